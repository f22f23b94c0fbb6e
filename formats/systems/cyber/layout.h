#pragma once

#include "formats/systems/cyber/logical_record.h"

namespace legacyfs::cyber {

// What lies between two ends of file.
struct Partition {
  enum class Ending {
    none,
    empty_pru,     // of level 17
    mark,          // on an S or L tape, and between the files of a DUMPF
    control_word,  // the last of its W records, on an S or L tape
  };

  std::vector<LogicalRecord> records;
  Ending ending = Ending::none;
  Spot begin, records_end, end;

  // What our own labels say of it.
  std::string given_name;
  bool is_directory = false;
};

// The partitions of a CYBER file. One that has a single logical record shows as a file, and any
// other as a directory.
struct Layout {
  // What shows in its directory, where that does not follow from how many there are.
  enum class Shows { by_count, records, partitions };

  std::vector<Partition> partitions;  // at least one
  Shows shows = Shows::by_count;
};

}  // namespace legacyfs::cyber
