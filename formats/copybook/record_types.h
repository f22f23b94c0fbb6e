#pragma once

#include "formats/copybook/copybook.h"
#include "formats/copybook/dialect.h"

namespace legacyfs::cobol {

// The records of a copybook that record=, select= and when= choose.
struct RecordTypes {
  // `compiler` stands for an absent cobol=. Throws ErrorKind::usage.
  RecordTypes(const Options& options, std::string_view compiler);

  std::shared_ptr<const Copybook> copybook;
  Dialect dialect;
  // Without select=, more than one means that nothing says which is meant.
  std::vector<DataItem> types;
  // Of the longest record that the same file could have, chosen or not.
  size_t largest_size = 0;
  bool has_file_entry = false;  // an FD gives that size
  DataItem selector;            // without select=, it has no name
  std::map<std::string, size_t, std::less<>> type_by_value;

 private:
  std::vector<const Record*> records_of_file(const Options& options) const;
  size_t add_type(const std::string& name, std::vector<const Record*> first_choices);
  void choose_by_value(const Options& options, const std::vector<const Record*>& records);
};

// Throws ErrorKind::usage for a fault in the source of a record that the options choose, and for a
// record= that names none.
void require_sound_records(Options options);

}  // namespace legacyfs::cobol
