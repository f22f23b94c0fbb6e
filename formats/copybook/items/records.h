#pragma once

#include "formats/copybook/items/data_item.h"
#include "formats/copybook/items/storage.h"
#include "formats/copybook/source/source.h"

namespace legacyfs::cobol {

// An 01 or a 77, or the entries of a copybook that leaves the 01 to its program.
struct Record {
  DataItem item;
  std::string file;      // the name of its FD, or empty
  size_t file_size = 0;  // of the longest record, if the FD gives it
  bool is_level_77 = false;
  std::optional<Error> fault;  // if set, `item` has only its name
  std::string doubt;           // why it may lack items at its end

  // Throws the fault.
  const DataItem& sound_item() const {
    if (fault) throw Error(*fault);
    return item;
  }
};

// Those of a copybook, or of the data division of a program.
std::vector<Record> parse_records(const Source& source, const Storage& storage);

}  // namespace legacyfs::cobol
