#pragma once

#include "tests/support/packs.h"

// IBM's keyed files, laid out byte by byte. Record N is "R K000000N" and filler, 20 bytes in all.
namespace legacyfs::test {

std::string ibm_keyed_line(size_t number);
std::string ibm_keyed_lines(size_t count);  // from 1

// A key-sequenced cluster. Its intervals and its areas lie in reverse order, apart from the first
// area, and each area has a free interval with an old record in it.
struct VsamShape {
  enum class Index { separate, imbedded, in_catalog };

  static constexpr uint32_t index_track = 10;   // of a separate index
  static constexpr uint32_t catalog_track = 4;  // intervals 0 to 5; the next has 6 to 11

  Index index = Index::separate;
  size_t records = 100;
  size_t records_in_interval = 3;
  uint32_t area_tracks = 2;
  uint32_t first_data_track = 20;
  std::string data_name = "KEYED.DATA";
  std::string index_name = "KEYED.INDEX";
};

// With a catalog, KEYED and the entry-sequenced ENTRIES lie in `vsam_space`. KEYED has the
// catalog's intervals 4 to 7: cluster, data, index, and an extension with the extents of the data.
PackImage keyed_vsam_pack(const VsamShape& shape = {});
constexpr const char* vsam_space = "Z9999992.VSAMDSPC.T1";

// ISAM, from cylinder 1. In each cylinder the track index shares head 0 with a block, heads 1 to 7
// are prime, and every third of them has a chain of two on head 8. A deleted record comes first.
struct IsamShape {
  enum class Format { blocked, variable, key_beside };

  Format format = Format::blocked;
  size_t records = 130;
  size_t records_in_block = 4;
  size_t blocks_on_track = 3;
};

PackImage isam_pack(const IsamShape& shape = {});

// DIRECT: keys B, A and B again, with a dummy after the first.
PackImage direct_pack();

}  // namespace legacyfs::test
