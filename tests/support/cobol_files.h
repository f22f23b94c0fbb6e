#pragma once

#include <map>

#include "tests/support/data.h"
#include "tests/support/memory_host.h"

// The files of COBOL runtimes, laid out byte by byte.
namespace legacyfs::test {

// Files that belong together, by what follows "image" in their names. "" is the one to open.
using FileGroup = std::map<std::string, Bytes>;
MemoryHost host_with(const FileGroup& files);

// Groups of each kind, for the damage test and the fuzzer: a fixture is one file only.
std::vector<FileGroup> file_groups();
// One of those, with `bytes` in place of one of its files.
FileGroup group_with(const Bytes& bytes, size_t choice);

// "xx00007OSLO ITEM 7    ": a prime key at 2:5, and a town at 7:4.
Bytes stock_record(unsigned number, std::string_view town, size_t size = 22);
// Numbers 1 to `count`, in three towns.
std::vector<Bytes> stock_records(unsigned count);

// A Berkeley DB btree: leaves under one inner page, or a lone leaf.
struct Btree {
  std::vector<std::pair<Bytes, Bytes>> pairs;  // in order
  bool allows_duplicates = false;
  bool is_big_endian = false;
  unsigned version = 9;

  static constexpr size_t page_size = 512;
  Bytes build() const;
};
Btree btree_of_records(const std::vector<Bytes>& records, Field key = {2, 5});
// Of stock records, with the town as alternate key 1.
FileGroup gnucobol_group(const std::vector<Bytes>& records, bool is_big_endian = false);

struct IsamPart {
  Field place;
  uint8_t type = 0;
};

struct IsamKey {
  std::vector<IsamPart> parts;
  bool repeats = false;
};

// An empty record stands for a deleted one.
FileGroup c_isam_group(const std::vector<Bytes>& slots, const std::vector<IsamKey>& keys);

struct MicroFocusFile {
  unsigned organization = 2;
  unsigned index_format = 8;
  size_t shortest = 22;
  size_t longest = 22;
  // With their types. One of type 7 or 8 is the target of the pointer, type 6, before it.
  std::vector<std::pair<unsigned, Bytes>> records;
  std::vector<IsamKey> keys = {{{{{2, 5}}}}, {{{{7, 4}}}, true}};

  FileGroup build() const;
};
// Stock records 3, 1, 4, 5 and 2, one of each live type, among records of the other types.
MicroFocusFile microfocus_stock(unsigned index_format, size_t longest = 40);

}  // namespace legacyfs::test
