#include "formats/systems/cyber/record_writer.h"

#include "formats/systems/cyber/lines.h"
#include "formats/systems/cyber/option_keys.h"
#include "formats/systems/cyber/record_reader.h"

namespace legacyfs::cyber {
namespace {

// Whether each record is one block of the tape.
bool is_unblocked(const RecordRules& rules, TapeFormat format) {
  return format.has_plain_blocks() && (rules.type == 'S' || rules.type == 'U');
}

void require_writable(const RecordRules& rules, TapeFormat format) {
  if (rules.has_whole_records_in_blocks() && !format.has_plain_blocks())
    fail(ErrorKind::usage, "K and E blocks are only for S and L tapes");
  if (rules.type == 'W' ? rules.has_whole_records_in_blocks() : rules.blocking == 'I')
    fail(ErrorKind::usage, "W records go in I or C blocks, and no others go in I blocks");
  if (rules.type == 'T' && rules.count.end() > rules.length)
    fail(ErrorKind::usage, "the count field of a T record lies within its header of lrecl=");
  if (format.kind == TapeFormat::Kind::s && rules.block_size > pru_size) {
    fail(ErrorKind::too_long, "the blocks of an S tape have at most {} characters; see tape=l",
         pru_size);
  }
  if (rules.type == 'W' && rules.block_size > 0 && rules.block_size < 3 * word_size)
    fail(ErrorKind::usage, "a block of W records has at least 30 characters");
}

RecordRules rules_on_tape(const Options& options, TapeFormat format) {
  RecordRules rules = RecordRules::from_options(options);
  if (!format.has_plain_blocks()) rules.block_size = 0;
  require_writable(rules, format);
  return rules;
}

// Puts framed records into C, K or E blocks. PRUs are the tape format's own work.
class Blocker {
 public:
  Blocker(BlockWriter& writer, const RecordRules& rules)
      : writer_(writer), rules_(rules), size_(block_size(rules, writer.format())) {
    const size_t fitting = rules.type == 'F' && rules.block_size > 0 ? size_ / rules.length : 1;
    most_records_ = rules.blocking != 'K'     ? SIZE_MAX
                    : rules.block_records > 0 ? rules.block_records
                                              : fitting;
  }

  // 0 where the characters run on without blocks.
  static size_t block_size(const RecordRules& rules, TapeFormat format) {
    if (rules.blocking == 'I') return pru_size;
    if (!format.has_plain_blocks()) return 0;
    const bool is_open = format.kind == TapeFormat::Kind::l &&
                         (rules.blocking == 'K' || is_unblocked(rules, format));
    const size_t size = rules.block_size > 0 ? rules.block_size : is_open ? SIZE_MAX : pru_size;
    return rules.type == 'W' ? size - size % word_size : size;
  }

  void add(ByteView record) {
    written_ += record.size();
    if (size_ == 0) return writer_.add(record);
    const bool is_alone = is_unblocked(rules_, writer_.format());
    if (rules_.has_whole_records_in_blocks() || rules_.type == 'S') {
      if (rules_.blocking == 'E' && block_.size() + record.size() > size_) flush();
      if (block_.size() + record.size() > size_)
        fail(ErrorKind::too_long, "it does not fit a block of {} characters; see blksize=", size_);
    }
    while (block_.size() + record.size() > size_) {
      const size_t taken = size_ - block_.size();
      append(block_, record.first(taken));
      record = record.subspan(taken);
      flush();
    }
    append(block_, record);
    if (is_alone && block_.empty()) fail(ErrorKind::bad_record, "a block cannot be empty");
    if (is_alone || ++records_ == most_records_) flush();
  }

  void flush() {
    if (!block_.empty()) writer_.add(block_);
    block_.clear();
    records_ = 0;
  }

  uint64_t written() const { return written_; }

 private:
  BlockWriter& writer_;
  const RecordRules& rules_;
  size_t size_;
  size_t most_records_;
  Bytes block_;
  size_t records_ = 0;
  uint64_t written_ = 0;
};

// Puts each record behind a control word, and in pieces where a block ends.
class WFramer {
 public:
  WFramer(Blocker& blocker, const RecordRules& rules, size_t block_size, BlockWord first)
      : blocker_(blocker),
        has_block_words_(rules.blocking == 'I'),
        block_size_(block_size),
        next_(first) {}

  void add(ByteView record, ControlWord::Kind kind = ControlWord::Kind::record) {
    using Piece = ControlWord::Piece;
    for (bool begins = true, ends = false; !ends; begins = false) {
      if (block_.empty() && has_block_words_) block_.resize(word_size);
      if (begins && own_.offset == 0)
        own_ = {.record = next_.record, .offset = block_.size() / word_size};
      next_.record += begins ? 1 : 0;
      const size_t most = ControlWord::most_words * word_size;
      const size_t room =
          block_size_ == 0 ? most : std::min(most, block_size_ - block_.size() - word_size);
      ends = record.size() <= room;
      const ControlWord word{.kind = kind,
                             .piece = begins ? (ends ? Piece::whole : Piece::first)
                                             : (ends ? Piece::last : Piece::middle),
                             .previous = previous_,
                             .size = std::min(room, record.size())};
      append(block_, to_characters(std::array{word.pack()}, word_bits));
      append(block_, record.first(word.size));
      block_.resize(round_up(block_.size(), word_size));
      record = record.subspan(word.size);
      previous_ = word.words() + 1;
      if (block_.size() >= block_size_) flush();
    }
  }

  // A deleted record of one word comes first, in I blocks and to keep a block from being noise.
  void add_boundary(ControlWord::Kind kind, bool has_plain_blocks) {
    if (has_block_words_ || has_plain_blocks) add(Bytes(word_size), ControlWord::Kind::deleted);
    add({}, kind);
  }

  void flush() {
    if (block_.empty()) return;
    own_.ordinal = next_.ordinal++;
    if (has_block_words_)
      write_bytes(block_, {0, word_size}, to_characters(std::array{own_.pack()}, word_bits));
    blocker_.add(block_);
    block_.clear();
    own_ = {};
  }

 private:
  Blocker& blocker_;
  bool has_block_words_;
  size_t block_size_;
  BlockWord next_;
  BlockWord own_;
  Bytes block_;
  uint64_t previous_ = 0;
};

// The types but W and Z add nothing to a record, so it must frame itself.
void require_own_framing(ByteView record, const RecordRules& rules) {
  if (rules.type == 'F' && record.size() != rules.length)
    fail(ErrorKind::bad_record, "it has {} characters, and not {}", record.size(), rules.length);
  if (rules.type == 'R' &&
      (record.empty() ||
       as_text(record).find(static_cast<char>(rules.recorded(rules.mark))) != record.size() - 1)) {
    fail(ErrorKind::bad_record,
         "an R record has its mark, {:o} in octal, at its end and only there", rules.mark);
  }
  if (rules.type != 'D' && rules.type != 'T') return;
  const auto size = rules.counted_size(record);
  if (!size) fail(ErrorKind::bad_record, "its count field is no usable number");
  if (size != record.size())
    fail(ErrorKind::bad_record, "it has {} characters, and its count field makes it {}",
         record.size(), *size);
}

class RecordFramer {
 public:
  RecordFramer(BlockWriter& writer, const RecordRules& rules, const RecordPlace& place)
      : rules_(rules),
        format_(writer.format()),
        is_twelve_bit_(rules.charset->name() == "cdc812"),
        blocker_(writer, rules),
        w_records_(blocker_, rules, Blocker::block_size(rules, format_), place.first_block) {}

  void add(ByteView record) {
    if (rules_.type == 'W') return w_records_.add(record);
    if (rules_.type == 'Z') {
      // The last line waits, since it may have to stay open.
      if (!line_.empty()) blocker_.add(line_);
      line_.clear();
      last_size_ = record.size();
      return append_line(record, is_twelve_bit_, line_);
    }
    require_own_framing(record, rules_);
    if (rules_.type == 'S' && !format_.has_plain_blocks() && blocker_.written() > 0)
      fail(ErrorKind::bad_record, "here an S record is a logical record; put each in a directory");
    if (is_unblocked(rules_, format_) && format_.recording == Recording::nine_track &&
        record.size() % 4 == 3) {
      fail(ErrorKind::bad_record, "nine tracks would add a stray character to its {}",
           record.size());
    }
    blocker_.add(record);
    if (rules_.is_word_addressable && rules_.type == 'F') fill_to(word_size);
  }

  void finish(std::optional<ControlWord::Kind> boundary, bool leaves_line_open) {
    if (leaves_line_open && last_size_ > 0) line_.resize(last_size_);
    if (!line_.empty()) blocker_.add(line_);
    if (rules_.type == 'W' && boundary && !rules_.is_word_addressable)
      w_records_.add_boundary(*boundary, format_.has_plain_blocks());
    w_records_.flush();
    if ((rules_.type == 'S' || rules_.type == 'U') && !format_.has_plain_blocks() &&
        blocker_.written() % word_size != 0) {
      fail(ErrorKind::bad_record, "its {} characters are no whole number of words, which have 10",
           blocker_.written());
    }
    if (rules_.is_word_addressable && rules_.type != 'U') fill_to(disk_pru_words * word_size);
    blocker_.flush();
  }

 private:
  void fill_to(size_t unit) {
    blocker_.add(Bytes(round_up(blocker_.written(), unit) - blocker_.written()));
  }

  const RecordRules& rules_;
  TapeFormat format_;
  bool is_twelve_bit_;
  Blocker blocker_;
  WFramer w_records_;
  Bytes line_;
  size_t last_size_ = 0;
};

}  // namespace

FileInfo new_file_info(const Options& options, const Shape& shape, TapeFormat format) {
  Options own = options;
  const std::string recfm = options.text(option::recfm);
  // The attributes of a copy have no length for the header of a T record; its label will.
  if (!recfm.empty() && options.text(option::rt) == "t" && !options.has(option::lrecl))
    own.erase(option::rt);
  const bool names_type = named_type(own).has_value();
  if (!names_type && (recfm == "F" || recfm == "f")) own.set(option::rt, "f");
  if (!names_type && (recfm == "U" || recfm == "u" || shape.kind == Shape::Kind::bytes))
    own.set(option::rt, "u");
  const RecordRules rules = rules_on_tape(own, format);
  FileInfo info = rules.file_info(format.has_plain_blocks());
  if (info.format.kind == RecordFormat::Kind::undefined && shape.kind == Shape::Kind::bytes)
    info.format.blksize = rules.block_size > 0 ? rules.block_size : pru_size;
  return info;
}

RecordRules rules_for_writing(const NewFile& file, TapeFormat format) {
  const FileInfo& info = file.records.info();
  const FileInfo described = find_attribute(info.details, format_options_detail)
                                 ? info
                                 : new_file_info(file.options, {}, format);
  Options chosen = parse_format(*find_attribute(described.details, format_options_detail));
  // A copy brings its format, unless the user asks for another type.
  if (const auto label = file.label(format_options_detail)) {
    const Options own = parse_format(*label);
    if (file.options.text(option::rt, own.text(option::rt)) == own.text(option::rt)) chosen = own;
  }
  RecordRules rules = rules_on_tape(chosen, format);
  rules.charset = info.charset;
  return rules;
}

LogicalRecord write_records(BlockWriter& writer, const NewFile& file, const RecordPlace& place) {
  const RecordRules rules = rules_for_writing(file, writer.format());
  RecordFramer framer(writer, rules, place);
  uint64_t number = 0;
  for_each_record(file.records, [&](ByteView record) {
    try {
      ++number;
      framer.add(record);
    } catch (const Error& error) {
      throw error.within(fmt::format("{} {}", rules.type == 'Z' ? "line" : "record", number));
    }
  });
  const auto ends = file.label(boundary_attribute);
  framer.finish(!ends               ? place.boundary
                : ends == "section" ? ControlWord::Kind::end_of_section
                                    : ControlWord::Kind::end_of_partition,
                file.label(open_line_attribute).has_value());

  LogicalRecord record = writer.end_record(place.level);
  const RecordRules guessed = RecordRules::of(record, {});
  if (format_text(guessed.describe()) != format_text(rules.describe()))
    record.given_format = rules.describe();
  if (guessed.charset != rules.charset)
    record.given_format.set(option::codepage, rules.charset->name());
  return record;
}

}  // namespace legacyfs::cyber
