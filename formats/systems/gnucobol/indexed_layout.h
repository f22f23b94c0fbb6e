#pragma once

#include "formats/records/indexed/description.h"
#include "formats/systems/gnucobol/key_search.h"
#include "formats/systems/gnucobol/pages.h"

namespace legacyfs::gnucobol {

// NAME.N maps an alternate key to prime keys, each with a sequence number if it allows duplicates.
constexpr size_t sequence_number_size = 4;

struct AlternateFile {
  std::optional<Pages> pages;
  std::string why_absent;
  bool is_fault = false;  // its absence is, and `check` fails on it
};

// The btrees of one indexed file.
struct IndexedFiles {
  Pages records;
  std::vector<AlternateFile> alternates;
};

// What a program declares, worked out from the records and the options.
struct IndexedLayout {
  FileInfo info;
  std::optional<FoundKey> prime;
  std::vector<std::optional<FoundKey>> alternates;
  // Else the records are only scanned, and any order is made from them.
  bool is_found_by_key = false;
  std::optional<Error> fault;  // that a scan does not meet
  std::string why_only_read;
};

// Looks at the first records. Throws ErrorKind::unsupported if another program wrote the btree.
void require_keys_in_records(const Pages& records);
// Whether the first value of `index` could be a key of `records`.
bool is_index_of(const Pages& index, const Pages& records);

// Scans all the records.
IndexedLayout find_layout(const IndexedFiles& files, const Options& options);

// A fault for each alternate key whose entries are not those of the records.
std::vector<Error> compare_alternates(const IndexedFiles& files, const IndexedLayout& layout);

}  // namespace legacyfs::gnucobol
