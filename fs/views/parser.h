#pragma once

#include "devices/image/image_file.h"
#include "formats/copybook/layout.h"
#include "formats/model/new_file.h"
#include "fs/views/record_lengths.h"
#include "fs/views/view.h"

namespace legacyfs {

// How the bytes of a view become records.
struct Encoding {
  View view;  // text, raw, rdw or jsonl
  std::shared_ptr<const Charset> charset;
  std::optional<RecordFormat> format;  // absent while it is still to be chosen
  size_t longest = 0;                  // of the records that are accepted
  // For raw bytes: the file whose record lengths to keep, as far as it goes.
  // For jsonl: the record that each line changes.
  std::shared_ptr<const RecordFile> pattern;
  std::shared_ptr<const cobol::Layout> layout;  // for jsonl
  std::vector<RecordLengths::Run> lengths;      // for raw bytes, in place of a pattern
  bool has_block_descriptors = false;           // for rdw: the records come in blocks

  bool has_lines() const { return view == View::text || view == View::jsonl; }
};

// The bytes end inside a record, which further bytes may complete.
struct HalfRecord : Error {
  using Error::Error;
};

// Turns bytes into records piece by piece, and throws for the first that cannot be stored exactly.
class RecordParser {
 public:
  enum class Mode { checks, keeps_records };

  RecordParser(Encoding encoding, Mode mode);

  void feed(ByteView bytes);
  // Takes what is left as the last record. Throws HalfRecord if it is not one.
  void finish();

  const Shape& shape() const { return shape_; }
  bool parses_as(const Encoding& other) const {
    return encoding_.view == other.view && encoding_.charset == other.charset &&
           encoding_.format == other.format && !encoding_.pattern && !other.pattern &&
           encoding_.lengths.empty() && other.lengths.empty() && !other.has_block_descriptors;
  }
  // Whether a new parser could go on from here.
  bool may_hand_over() const {
    return is_between_records() && !follows_return_ && wide_encoding_.value_or("").empty() &&
           !encoding_.has_block_descriptors;
  }
  // The records since the last call. They are valid until more bytes come.
  void take_records(std::vector<ByteView>& records);

 private:
  bool is_between_records() const {
    return unfinished_.size() == 0 && wide_rest_.empty() && !is_in_segments_ && left_in_block_ == 0;
  }
  void feed_text(std::string_view text);
  void feed_utf8(std::string_view text);
  void add_lines(std::string_view lines);
  void add_line(std::string_view line, const uint8_t* encoded);
  void feed_raw(ByteView bytes);
  void feed_described(ByteView bytes);
  bool take_block_descriptor(ByteView& bytes);
  std::optional<size_t> next_known_length();
  size_t next_raw_length();
  std::optional<ByteView> next_of_pattern();
  void add_json(std::string_view line);
  void add(ByteView record);

  Encoding encoding_;
  bool keeps_records_;
  Shape shape_;
  Buffer unfinished_;
  Buffer line_;
  Buffer encoded_lines_;
  std::optional<std::string> wide_encoding_;  // empty for UTF-8; absent before the first bytes
  std::string wide_rest_;
  bool follows_return_ = false;
  bool is_in_segments_ = false;
  size_t left_in_block_ = 0;
  size_t raw_length_ = 0;
  size_t run_ = 0;  // in `encoding_.lengths`, whose counts go down as they are used
  std::unique_ptr<RecordCursor> pattern_;
  RecordBatch pattern_batch_;
  size_t pattern_index_ = 0;
  Buffer records_;
  std::vector<size_t> sizes_;
};

// The records in `bytes` from `offset` on. They are parsed anew for each scan.
std::unique_ptr<RecordFile> parsed_records(const ImageFile& bytes, uint64_t offset,
                                           Encoding encoding, FileInfo info);

// Whether the first bytes of a file are text in any encoding, rather than binary data.
bool is_user_text(ByteView start);

}  // namespace legacyfs
