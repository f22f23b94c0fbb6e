#include "formats/systems/cyber/record_types.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/records/access/keyed_file.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/cyber/logical_record.h"
#include "formats/systems/cyber/option_keys.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {
namespace {

struct Rules {
  char type = 'Z';
  char blocking = 'C';
  size_t length = 0;  // of an F record, or of the header of a T record
  size_t trailer_length = 0;
  Field count{};  // in a D or T record
  uint8_t mark = 062;
  std::optional<uint8_t> pad;
};

struct Cut {
  size_t taken;
  std::optional<ByteView> record;
};

bool has_odd_parity(uint64_t word) { return std::popcount(word) % 2 == 1; }

// A line ends in the first word whose last two characters are zeros.
std::optional<Cut> cut_line(ByteView rest, size_t searched = 0) {
  for (size_t end = searched - searched % word_size + word_size; end <= rest.size();
       end += word_size) {
    if ((rest[end - 1] | rest[end - 2]) != 0) continue;
    size_t size = end - 2;
    while (size > 0 && rest[size - 1] == 0) --size;
    // The blank after a last colon only keeps it from being taken for the end.
    if (size > 1 && rest[size - 1] == blank && rest[size - 2] == 0) --size;
    return Cut{end, rest.first(size)};
  }
  return std::nullopt;
}

// A batch is the records that end in one block. A bookmark is the block in which the next record
// starts, and its offset there.
class Cursor final : public RecordCursor {
 public:
  Cursor(const BlockSource& source, const Rules& rules, Bookmark from)
      : rules_(rules),
        next_(from),
        skipped_(std::exchange(from.offset, 0)),
        blocks_(source.blocks(from)) {}

  Bookmark bookmark() const override { return next_; }

 private:
  bool fill(RecordBatch& batch) override {
    pending_.erase(pending_.begin(),
                   pending_.begin() + static_cast<ptrdiff_t>(std::exchange(taken_, 0)));
    joined_.clear();
    const Bookmark start = blocks_->bookmark();
    const auto block = blocks_->next();
    if (!block) return finish(batch);
    try {
      if (!block->fault.empty()) batch.damage = damage("{}", block->fault);
      const size_t skipped = std::max(std::exchange(skipped_, 0),
                                      rules_.blocking == 'I' ? check_block(block->data) : 0);
      const size_t before = pending_.size();
      append(pending_, slice_from(block->data, std::min(skipped, block->data.size())));
      const bool ends_records = rules_.blocking == 'K' || rules_.blocking == 'E';
      while (taken_ < pending_.size() &&
             !(ends_records && rules_.pad &&
               is_filled_with(slice_from(pending_, taken_), *rules_.pad))) {
        const auto next = cut(slice_from(pending_, taken_), taken_ == 0 ? before : 0);
        if (!next) break;
        if (next->record) batch.records.push_back(*next->record);
        taken_ += next->taken;
      }
      // Nine-track frames may leave up to three stray characters.
      const ByteView rest = slice_from(pending_, taken_);
      if (ends_records && rest.size() > 3 && !is_filled_with(rest, rest[0]))
        throw damage("it ends inside a record");
      if (ends_records) taken_ = pending_.size();
      if (rest.size() > limits::record_size)
        throw damage("a record is longer than the limit of {}", limits::record_size);
      if (taken_ >= before) {
        next_ = start;
        next_.offset = skipped + taken_ - before;
      }
    } catch (const Error& error) {
      if (!batch.damage) batch.damage = error.within(blocks_->place());
    }
    if (batch.damage) taken_ = pending_.size();
    if (taken_ == pending_.size()) next_ = blocks_->bookmark();
    return true;
  }

  // The last word is filled out. Text may lack its last end of line.
  bool finish(RecordBatch& batch) {
    taken_ = pending_.size();
    next_ = blocks_->bookmark();
    if (pending_.empty() ||
        (rules_.type != 'S' && rules_.type != 'Z' && pending_.size() < word_size))
      return false;
    if (rules_.type != 'S' && rules_.type != 'Z') throw damage("the data ends inside a record");
    batch.records.push_back(ByteView(pending_).first(
        rules_.type == 'S' ? pending_.size() : as_text(pending_).find_last_not_of('\0') + 1));
    return true;
  }

  static size_t check_block(ByteView block) {
    if (!has_odd_parity(word_in(block, 0))) throw damage("its control word has the wrong parity");
    return word_size;
  }

  // Nothing if more characters are needed. The first `searched` are known to hold no record's end.
  std::optional<Cut> cut(ByteView rest, size_t searched) {
    const auto first = [&](size_t size) {
      return size <= rest.size() ? std::optional(Cut{size, rest.first(size)}) : std::nullopt;
    };
    switch (rules_.type) {
      case 'Z': return cut_line(rest, searched);
      case 'W': return cut_control_word(rest);
      case 'F': return first(rules_.length);
      case 'R':
        return first(
            std::min(rest.size(), as_text(rest).find(static_cast<char>(rules_.mark), searched)) +
            1);
      case 'S': return std::nullopt;
      default: break;
    }
    if (rest.size() < std::max(rules_.count.end(), word_size)) return std::nullopt;
    const auto count = parse_number(vendor_page("cdc64")->to_latin1(slice(rest, rules_.count)));
    if (!count || (rules_.type == 'D' && count < rules_.count.end()))
      throw damage("a record's count field is no usable number");
    return first(rules_.type == 'D' ? *count : rules_.length + *count * rules_.trailer_length);
  }

  std::optional<Cut> cut_control_word(ByteView rest) {
    enum Piece : unsigned { whole, first, middle, last };
    std::vector<ByteView> pieces;
    for (size_t at = 0; at + word_size <= rest.size();) {
      const uint64_t word = word_in(rest.subspan(at), 0);
      const uint64_t piece = bits_of(word, 43, 42);
      const size_t size = bits_of(word, 17, 0) * word_size;
      if (!has_odd_parity(word) || (at == 0) != (piece == whole || piece == first) ||
          bits_of(word, 23, 18) / 6 > size) {
        throw damage("the control word {:020o} fails its check", word);
      }
      if (at + word_size + size > rest.size()) break;
      pieces.push_back(rest.subspan(at + word_size, size - bits_of(word, 23, 18) / 6));
      at += word_size + size;
      if (piece != whole && piece != last) continue;
      // Deleted records and the ends of sections and partitions are no data.
      if (bits_of(word_in(rest, 0), 58, 57) != 0) return Cut{at, std::nullopt};
      Bytes& record = joined_.emplace_back();
      for (const ByteView bytes : pieces) append(record, bytes);
      return Cut{at, record};
    }
    return std::nullopt;
  }

  const Rules& rules_;
  Bookmark next_;
  size_t skipped_;
  std::unique_ptr<BlockCursor> blocks_;
  Bytes pending_;
  size_t taken_ = 0;
  std::vector<Bytes> joined_;
};

class TypedFile final : public RecordFile {
 public:
  TypedFile(FileInfo info, std::shared_ptr<const BlockSource> characters, const Rules& rules)
      : RecordFile(std::move(info)), characters_(std::move(characters)), rules_(rules) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*characters_, rules_, from);
  }

 private:
  std::shared_ptr<const BlockSource> characters_;
  Rules rules_;
};

bool is_first_control_word(uint64_t word, size_t words) {
  return has_odd_parity(word) && bits_of(word, 58, 43) == 0 && bits_of(word, 41, 24) == 0 &&
         bits_of(word, 17, 0) > 0 && bits_of(word, 17, 0) < std::max(words, pru_words) &&
         bits_of(word, 23, 18) < word_bits;
}

// Lines are short, and have few zeros inside.
bool is_text(ByteView block) {
  size_t zeros = 0;
  size_t characters = 0;
  for (std::optional<Cut> line; (line = cut_line(block)); block = block.subspan(line->taken)) {
    zeros += std::ranges::count(*line->record, 0);
    characters += line->record->size();
  }
  return block.size() < 60 * word_size && zeros * 8 <= characters + 8;
}

bool is_twelve_bit_text(ByteView block) {
  size_t plain = 0;
  for (size_t at = 0; at + 1 < block.size(); at += 2) plain += block[at] <= 1 ? 1 : 0;
  return plain == block.size() / 2 && !is_filled_with(block, 0) &&
         std::ranges::count_if(block, [](uint8_t c) { return c > 1; }) > 3;
}

void guess_type(ByteView first, Rules& rules) {
  const size_t words = first.size() / word_size;
  if (words >= 2 && has_odd_parity(word_in(first, 0)) &&
      bits_of(word_in(first, 0), 58, 0) == (uint64_t{1} << 42 | 1 << 18 | 1)) {
    rules = {.type = 'W', .blocking = 'I'};
  } else if (words >= 2 && is_first_control_word(word_in(first, 0), words)) {
    rules.type = 'W';
  } else if (words > 0 && (bits_of(word_in(first, 0), 59, 48) == 07700 ||
                           !(is_text(first) || is_twelve_bit_text(first)))) {
    rules.type = 'U';
  }
}

Rules rules_from(const Options& options, ByteView first) {
  Rules rules{.length = options.number(option::lrecl).value_or(0),
              .trailer_length = options.number(option::tl).value_or(0),
              .mark = static_cast<uint8_t>(options.number(option::rmk, 8).value_or(062)),
              .pad = options.number(option::pad, 8)};
  if (options.has(option::rt)) {
    rules.type = to_upper(options.text(option::rt))[0];
  } else if (rules.length > 0 && !options.has(option::recfm)) {
    rules.type = 'F';
  } else {
    guess_type(first, rules);
  }
  if (options.has(option::bt)) rules.blocking = to_upper(options.text(option::bt))[0];
  if (options.has(option::count)) rules.count = parse_key(options.text(option::count));
  if (((rules.type == 'F' || rules.type == 'T') && rules.length == 0) ||
      ((rules.type == 'D' || rules.type == 'T') && rules.count.size == 0)) {
    fail(ErrorKind::usage, "types F and T need lrecl=, and types D and T count=");
  }
  return rules;
}

}  // namespace

std::shared_ptr<RecordFile> open_records(std::shared_ptr<const BlockSource> characters,
                                         const Options& options) {
  const std::vector<Bytes> sample = sample_blocks(*characters, 1);
  const ByteView first = sample.empty() ? ByteView() : sample[0];
  const Rules rules = rules_from(options, first);
  // In 6/12, lower case is the escape 76 before a letter.
  size_t escapes = 0;
  for (size_t i = 1; i < first.size(); ++i)
    escapes += first[i - 1] == 076 && first[i] >= 1 && first[i] <= 032 ? 1 : 0;
  const char* code = rules.type != 'Z'                             ? "cdc64"
                     : is_twelve_bit_text(first)                   ? "cdc812"
                     : escapes > 0 && escapes * 100 > first.size() ? "cdc612"
                                                                   : "cdc64";
  FileInfo info{.format = {.kind = RecordFormat::Kind::variable, .spanned = true},
                .charset = find_vendor_charset(code),
                .collation = KeyOrder::cobol6};
  if (rules.type == 'F') info.format = {.kind = RecordFormat::Kind::fixed, .lrecl = rules.length};
  if (rules.type != 'U') return std::make_shared<TypedFile>(info, std::move(characters), rules);
  info.format = {};
  info.is_text = false;
  return std::make_shared<BlockedFile>(info, std::move(characters));
}

bool has_z_records(const BlockSource& characters) {
  const std::vector<Bytes> sample = sample_blocks(characters, 1);
  return rules_from({}, sample.empty() ? ByteView() : sample[0]).type == 'Z';
}

void append_line(ByteView line, Bytes& characters) {
  const size_t start = characters.size();
  append(characters, line);
  if (!line.empty() && line.back() == 0) characters.push_back(blank);
  characters.resize(start + round_up(characters.size() - start + 2, word_size));
  const auto back = cut_line(slice_from(characters, start));
  if (!same_bytes(*back->record, line) || (!line.empty() && line.back() == blank)) {
    fail(ErrorKind::bad_record,
         "it would not come back unchanged: it ends in a blank, or has two colons at the end of a "
         "word");
  }
}

}  // namespace legacyfs::cyber
