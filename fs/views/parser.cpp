#include "fs/views/parser.h"

#include "devices/base/limits.h"
#include "formats/records/blocking/descriptors.h"
#include "formats/text/accents.h"
#include "formats/text/charset.h"
#include "formats/text/unicode.h"
#include "formats/text/user_text.h"
#include "fs/views/json_record.h"

namespace legacyfs {
namespace {

// Leaves half a character, or half a pair of them, in `rest`.
std::optional<std::string> take_wide_text(std::string& rest, const std::string& encoding) {
  size_t size = rest.size() - rest.size() % 2;
  if (size > 0 && (rest[size - (encoding == "UTF-16LE" ? 1 : 2)] & 0xFC) == 0xD8) size -= 2;
  auto text = convert_to_utf8(rest.substr(0, size), encoding);
  rest.erase(0, size);
  return text;
}

bool has_long_codes(const Charset& charset) { return charset.double_bytes() != nullptr; }

class ParsedFile final : public RecordFile {
 public:
  ParsedFile(const ImageFile& bytes, uint64_t offset, Encoding encoding, FileInfo info)
      : RecordFile(std::move(info)),
        bytes_(bytes),
        offset_(offset),
        encoding_(std::move(encoding)) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark&) const override {
    return std::make_unique<Cursor>(*this);
  }

 private:
  class Cursor final : public RecordCursor {
   public:
    // A short line can become a long record, so the step is smaller where that may happen.
    explicit Cursor(const ParsedFile& file)
        : file_(file),
          parser_(file.encoding_, RecordParser::Mode::keeps_records),
          offset_(file.offset_),
          piece_(std::clamp<size_t>((4 << 20) / (file.info().format.lrecl + 1), 64, 128 << 10)) {}

    Bookmark bookmark() const override { return {}; }

   private:
    bool fill(RecordBatch& batch) override {
      if (is_finished_) return false;
      const size_t count = file_.bytes_.read_some(offset_, piece_);
      offset_ += count;
      is_finished_ = count == 0;
      is_finished_ ? parser_.finish() : parser_.feed(slice(piece_, {0, count}));
      parser_.take_records(batch.records);
      return true;
    }

    const ParsedFile& file_;
    RecordParser parser_;
    uint64_t offset_;
    Bytes piece_;
    bool is_finished_ = false;
  };

  const ImageFile& bytes_;
  uint64_t offset_;
  Encoding encoding_;
};

}  // namespace

RecordParser::RecordParser(Encoding encoding, Mode mode)
    : encoding_(std::move(encoding)), keeps_records_(mode == Mode::keeps_records) {
  shape_.kind = encoding_.view == View::text  ? Shape::Kind::text
                : encoding_.view == View::raw ? Shape::Kind::bytes
                                              : Shape::Kind::records;
  if (encoding_.pattern) pattern_ = encoding_.pattern->scan();
}

void RecordParser::feed(ByteView bytes) {
  if (encoding_.has_lines()) return feed_text(as_text(bytes));
  encoding_.view == View::raw ? feed_raw(bytes) : feed_described(bytes);
}

void RecordParser::finish() {
  if (encoding_.has_lines() && !wide_encoding_) feed_utf8(std::exchange(wide_rest_, {}));
  if (encoding_.has_lines())
    unfinished_.shrink_to(as_text(unfinished_.view()).find_last_not_of(control_z) + 1);
  if (encoding_.view == View::raw && is_between_records()) {
    while (next_known_length() == 0U) add({});
  }
  if (is_between_records()) return;
  const bool is_cut_anywhere =
      encoding_.view == View::raw && !(encoding_.format && encoding_.format->is_fixed());
  if (encoding_.has_lines() && wide_rest_.empty()) {
    add_line(as_text(unfinished_.view()), nullptr);
  } else if (is_cut_anywhere) {
    add(unfinished_.view());
  } else {
    throw HalfRecord(ErrorKind::bad_record,
                     fmt::format("the data ends inside record {}", shape_.records + 1));
  }
  unfinished_.clear();
}

void RecordParser::take_records(std::vector<ByteView>& records) {
  size_t at = 0;
  for (const size_t size : sizes_)
    records.push_back(records_.view().subspan(std::exchange(at, at + size), size));
  sizes_.clear();
  records_.clear();
}

void RecordParser::feed_text(std::string_view text) {
  if (wide_encoding_ == "") return feed_utf8(text);
  wide_rest_ += text;
  const bool is_first = !wide_encoding_;
  if (is_first) {
    if (wide_rest_.size() < utf8_byte_order_mark.size() &&
        wide_rest_.find('\n') == std::string::npos)
      return;
    wide_encoding_ = wide_encoding_of(wide_rest_);
  }
  const auto utf8 = wide_encoding_->empty() ? std::exchange(wide_rest_, {})
                                            : take_wide_text(wide_rest_, *wide_encoding_);
  if (!utf8)
    fail(ErrorKind::bad_character, "the text starts as UTF-16, but is not valid after line {}",
         shape_.records);
  feed_utf8(std::string_view(*utf8).substr(
      is_first && utf8->starts_with(utf8_byte_order_mark) ? utf8_byte_order_mark.size() : 0));
}

// A real carriage return is shown as its picture, so one that is written ends a line.
void RecordParser::feed_utf8(std::string_view text) {
  while (!text.empty()) {
    if (std::exchange(follows_return_, false) && text[0] == '\n') text.remove_prefix(1);
    const size_t end = std::min(text.size(), text.find('\r'));
    add_lines(text.substr(0, end));
    follows_return_ = end < text.size();
    if (follows_return_) add_lines("\n");
    text.remove_prefix(std::min(text.size(), end + 1));
  }
}

void RecordParser::add_lines(std::string_view lines) {
  const uint8_t* const encoded = encoded_lines_.room_for(lines.size());
  const bool is_encoded =
      encoding_.charset->encode_bytewise(lines, encoded_lines_.room_for(lines.size()));
  size_t at = 0;
  for (size_t end = 0; (end = lines.find('\n', at)) != std::string_view::npos; at = end + 1) {
    const std::string_view line = lines.substr(at, end - at);
    if (unfinished_.size() == 0) {
      add_line(line, is_encoded ? encoded + at : nullptr);
    } else {
      unfinished_.append(as_bytes(line));
      add_line(as_text(unfinished_.view()), nullptr);
      unfinished_.clear();
    }
  }
  unfinished_.append(as_bytes(lines.substr(at)));
  // A line that is too long already need not wait for its end.
  const std::string_view started = as_text(unfinished_.view());
  if (started.size() <= (encoding_.layout ? 4 * limits::record_size : encoding_.longest)) return;
  const std::string_view used =
      started.substr(0, started.find_last_not_of(std::string{' ', control_z}) + 1);
  const size_t characters = count_letters(used);
  const size_t most = encoding_.charset->most_characters_in(encoding_.longest);
  if (characters > most || started.size() > 4 * limits::record_size) {
    fail(ErrorKind::too_long, "line {} has {} characters or more and the records hold {}{}",
         shape_.records + 1, characters, most, has_long_codes(*encoding_.charset) ? " bytes" : "");
  }
}

// `encoded` is the line in the code page, or null.
void RecordParser::add_line(std::string_view line, const uint8_t* encoded) {
  if (encoding_.layout) return add_json(line);
  const bool is_fixed = encoding_.format && encoding_.format->is_fixed();
  if (line.ends_with(' ')) {
    shape_.has_trailing_blanks = true;
    if (is_fixed) line = line.substr(0, line.find_last_not_of(' ') + 1);
  }
  if (encoded == nullptr) {
    try {
      line_.clear();
      encoding_.charset->encode(line, line_);
    } catch (const Error& error) {
      throw error.within(fmt::format("line {}", shape_.records + 1));
    }
  }
  const ByteView record = encoded != nullptr ? ByteView(encoded, line.size()) : line_.view();
  if (record.size() > encoding_.longest) {
    if (has_long_codes(*encoding_.charset)) {
      fail(ErrorKind::too_long, "line {} takes {} bytes in code page {} and the records hold {}",
           shape_.records + 1, record.size(), encoding_.charset->name(), encoding_.longest);
    }
    fail(ErrorKind::too_long, "line {} has {} characters and the records hold {}",
         shape_.records + 1, encoding_.charset->most_characters_in(record.size()),
         encoding_.charset->most_characters_in(encoding_.longest));
  }
  const size_t start = records_.size();
  add(record);
  if (!is_fixed) return;
  shape_.bytes += encoding_.format->lrecl - record.size();
  if (keeps_records_)
    encoding_.charset->pad(records_, start, sizes_.back() = encoding_.format->lrecl);
}

void RecordParser::add_json(std::string_view line) {
  if (trim(line).empty()) return;
  const bool is_fixed = encoding_.format && encoding_.format->is_fixed();
  try {
    const Bytes record =
        record_from_json(*encoding_.layout, line, next_of_pattern().value_or(ByteView()),
                         is_fixed ? encoding_.format->lrecl : 0);
    if (record.size() > encoding_.longest)
      fail(ErrorKind::too_long, "it makes {} bytes and the records hold {}", record.size(),
           encoding_.longest);
    add(record);
  } catch (const Error& error) {
    throw error.within(fmt::format("line {}", shape_.records + 1));
  }
}

std::optional<ByteView> RecordParser::next_of_pattern() {
  while (pattern_ && pattern_index_ >= pattern_batch_.records.size()) {
    pattern_index_ = 0;
    if (!pattern_->next(pattern_batch_)) pattern_.reset();
  }
  return pattern_ ? std::optional(pattern_batch_.records[pattern_index_++]) : std::nullopt;
}

std::optional<size_t> RecordParser::next_known_length() {
  if (const auto record = next_of_pattern()) return record->size();
  if (run_ == encoding_.lengths.size()) return std::nullopt;
  RecordLengths::Run& run = encoding_.lengths[run_];
  if (--run.count == 0) ++run_;
  return run.length;
}

size_t RecordParser::next_raw_length() {
  constexpr size_t usual_block = 32760;
  if (const auto length = next_known_length()) {
    const bool is_fixed = encoding_.format && encoding_.format->is_fixed();
    if (is_fixed ? length != encoding_.longest : length > encoding_.longest) {
      fail(ErrorKind::not_permitted,
           "record {} had {} bytes and the records here hold {}; a copy without attributes cuts "
           "the bytes anew",
           shape_.records + 1, *length, encoding_.longest);
    }
    return *length;
  }
  const bool is_limited =
      encoding_.format && (encoding_.format->is_fixed() || encoding_.format->blksize > 0);
  return std::max<size_t>(
      1, std::min(encoding_.longest,
                  is_limited && !encoding_.format->is_variable() ? SIZE_MAX : usual_block));
}

void RecordParser::feed_raw(ByteView bytes) {
  while (!bytes.empty()) {
    if (unfinished_.size() == 0) raw_length_ = next_raw_length();
    const ByteView part = bytes.first(std::min(bytes.size(), raw_length_ - unfinished_.size()));
    bytes = bytes.subspan(part.size());
    unfinished_.append(part);
    if (unfinished_.size() < raw_length_) return;
    add(unfinished_.view());
    unfinished_.clear();
  }
}

// False unless one is due.
bool RecordParser::take_block_descriptor(ByteView& bytes) {
  if (!encoding_.has_block_descriptors || left_in_block_ > 0) return false;
  left_in_block_ = read_block_descriptor(bytes) - descriptor_size;
  if (left_in_block_ == 0) throw damage("its block is empty");
  bytes = bytes.subspan(descriptor_size);
  return true;
}

void RecordParser::feed_described(ByteView bytes) {
  unfinished_.append(bytes);
  ByteView rest = unfinished_.view();
  while (rest.size() >= descriptor_size) {
    RecordDescriptor descriptor{};
    try {
      if (take_block_descriptor(rest)) continue;
      descriptor = read_binary_descriptor(rest);
      if (encoding_.has_block_descriptors && descriptor.length > left_in_block_)
        throw damage("it runs past the end of its block");
    } catch (const Error& error) {
      fail(ErrorKind::bad_record, "record {}: {}", shape_.records + 1, error.what());
    }
    if (descriptor.length > rest.size()) break;
    if (is_in_segments_ != (descriptor.piece == Piece::middle || descriptor.piece == Piece::last)) {
      fail(ErrorKind::bad_record, "the segments of record {} are out of order", shape_.records + 1);
    }
    if (!is_in_segments_) line_.clear();
    line_.append(rest.subspan(descriptor_size, descriptor.length - descriptor_size));
    rest = rest.subspan(descriptor.length);
    left_in_block_ -= std::min(left_in_block_, descriptor.length);
    is_in_segments_ = descriptor.piece == Piece::first || descriptor.piece == Piece::middle;
    const bool is_short = !is_in_segments_ && encoding_.format && encoding_.format->is_fixed() &&
                          line_.size() < encoding_.longest;
    if (line_.size() > encoding_.longest || is_short) {
      fail(is_short ? ErrorKind::bad_record : ErrorKind::too_long,
           "record {} has {} bytes and the records hold {}", shape_.records + 1, line_.size(),
           encoding_.longest);
    }
    if (!is_in_segments_) add(line_.view());
  }
  const Bytes kept = to_bytes(rest);
  unfinished_.clear();
  unfinished_.append(kept);
}

void RecordParser::add(ByteView record) {
  ++shape_.records;
  if (record.empty() && encoding_.format &&
      encoding_.format->kind == RecordFormat::Kind::undefined) {
    fail(ErrorKind::bad_record, "line or record {} is empty, which format U cannot hold",
         shape_.records);
  }
  shape_.bytes += record.size();
  shape_.longest = std::max(shape_.longest, record.size());
  if (!keeps_records_) return;
  records_.append(record);
  sizes_.push_back(record.size());
}

std::unique_ptr<RecordFile> parsed_records(const ImageFile& bytes, uint64_t offset,
                                           Encoding encoding, FileInfo info) {
  return std::make_unique<ParsedFile>(bytes, offset, std::move(encoding), std::move(info));
}

// Text in an old 8-bit encoding counts as text, so that it is refused rather than stored as it is.
bool is_user_text(ByteView start) {
  std::string text(as_text(start));
  if (const std::string encoding = wide_encoding_of(text); !encoding.empty()) {
    const auto converted = take_wide_text(text, encoding);
    if (!converted || converted->find_first_of("\n\r") == std::string::npos) return false;
    text = *converted;
  }
  if (text.find('\0') != std::string::npos) return false;
  std::string_view rest = text;
  while (take_utf8(rest)) {
  }
  const bool is_utf8 = rest.empty() || (rest.size() < 4 && text.size() > 1000);
  const auto is_control = [](char c) {
    return c > 0 && c < ' ' && std::string_view("\t\n\f\r\x1A").find(c) == std::string_view::npos;
  };
  const auto high_bytes =
      static_cast<size_t>(std::ranges::count_if(text, [](char c) { return (c & 0x80) != 0; }));
  return is_utf8 || (std::ranges::none_of(text, is_control) &&
                     (text.find('\n') != std::string::npos || high_bytes * 3 < text.size()));
}

}  // namespace legacyfs
