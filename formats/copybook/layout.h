#pragma once

#include "formats/copybook/record_types.h"
#include "formats/copybook/values.h"
#include "formats/model/record_file.h"

namespace legacyfs::cobol {

// The options of a bare file whose records are as long as their fields need.
constexpr std::string_view measured_by_copybook = "recfm=V,rdw=none";

// A copybook as it applies to one file: its record types, and how their values are coded.
// Thread-safe.
class Layout {
 public:
  // A line of a text file, less what only frames it: a byte-order mark, a CR, and DOS's end mark.
  struct Line {
    ByteView lead;
    ByteView content;
    ByteView ending;
    bool is_record = true;  // false for an end mark alone
  };

  // Throws ErrorKind::usage if the options do not fit the file.
  Layout(const Options& options, const FileInfo& file);

  const Copybook& copybook() const { return *chosen_.copybook; }
  const Dialect& dialect() const { return chosen_.dialect; }
  const ValueCodec& codec() const { return codec_; }
  const std::vector<DataItem>& types() const { return chosen_.types; }
  size_t largest_size() const { return chosen_.largest_size; }
  // Whether a record ends with its own type, though a longer item redefines that.
  bool is_measured() const { return is_measured_; }
  // Whether a record may have lost its trailing blanks.
  bool has_lines() const { return has_lines_; }
  // Whether the records may be blocks, for want of labels.
  bool has_blocks() const { return has_blocks_; }

  // In any other file than one of lines, the content is the record.
  Line unframe(ByteView record) const {
    return has_lines_ ? unframe_line(record) : Line{.content = record};
  }

  // The field whose value chooses the type; it has no name if there is only one.
  const DataItem& selector() const { return chosen_.selector; }
  // A value that no when= names throws ErrorKind::damaged.
  const DataItem& type_of(ByteView content) const;
  const DataItem& type_for(std::string_view value) const;
  // Gives a blank selector the value that stands for `type`.
  void mark_as(const DataItem& type, ByteSpan content) const;

 private:
  void require_known_coding(const DataItem& item) const;
  void require_fit(const FileInfo& file, const Options& options) const;
  Line unframe_line(ByteView record) const;

  RecordTypes chosen_;
  ValueCodec codec_;
  bool has_lines_;
  bool has_blocks_;
  bool is_measured_;
};

}  // namespace legacyfs::cobol
