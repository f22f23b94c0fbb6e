#pragma once

#include <functional>

#include "formats/model/calendar.h"
#include "formats/model/options.h"
#include "formats/model/record_file.h"

namespace legacyfs {

class Entry;

// What is known of some content before a format is chosen for it.
struct Shape {
  enum class Kind { text, records, bytes };

  Kind kind = Kind::text;
  uint64_t records = 0;
  uint64_t bytes = 0;
  size_t longest = 0;
  bool has_trailing_blanks = false;
};

// A file to be stored. Its records fit their format, may be scanned more than once from the start,
// and do not come from the volume that is being changed.
struct NewFile {
  std::string name;  // as DirectoryWriter::stored_name gave it
  const RecordFile& records;
  Options options;
  Timestamp now = 0;
  std::optional<Timestamp> modified;  // if the user set it
  Attributes labels;                  // as Entry::attributes gave them for the file it is a copy of
  bool has_new_format = false;        // which `new_file` gave, and the replaced file did not have
  // Where the medium keeps an order: the entry that a file which replaces none goes before. Null
  // for the end.
  Entry* successor = nullptr;
  // Set where the other names of the replaced entry keep the old records.
  bool parts_from_aliases = false;

  Timestamp time() const { return modified.value_or(now); }
  std::optional<std::string> label(std::string_view label_name) const {
    return find_attribute(labels, label_name);
  }
};

// What a medium offers a new file.
struct FormatLimits {
  size_t usual_block;
  size_t largest_block;
  RecordFormat::Kind variable_kind = RecordFormat::Kind::variable;
};

// The format that options give, completed; else one that holds `shape` exactly.
RecordFormat choose_format(const Options& options, const Shape& shape, const FormatLimits& limits);

// Calls `visit` with each record of a file that has no damage; throws any damage.
void for_each_record(const RecordFile& file, const std::function<void(ByteView)>& visit);

// Upper-cases `name` and checks it. Throws ErrorKind::bad_name with `rule`.
std::string checked_name(std::string_view name, size_t longest, std::string_view rule,
                         bool (*is_legal)(std::string_view upper_case) = nullptr);

// Throws ErrorKind::not_permitted with `reason`, unless the option `force` is given.
void require_force(const Options& options, std::string_view reason);
// `expires` is a label's date; `is_permanent` stands for its code for "never".
void require_expired(const Options& options, std::optional<Timestamp> expires, bool is_permanent);

// For labels that give a number of days to keep the file.
std::optional<Timestamp> end_of_retention(std::optional<Timestamp> created, uint64_t days);

}  // namespace legacyfs
