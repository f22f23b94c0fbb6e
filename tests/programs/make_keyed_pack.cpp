// Makes the large keyed files of the benchmarks.
#include <cstdio>
#include <cstdlib>

#include "tests/support/keyed_packs.h"

using namespace legacyfs;
using namespace legacyfs::test;

int main(int count, char** words) {
  if (count != 3) {
    std::fputs("usage: make-keyed-pack vsam|isam RECORDS > IMAGE\n", stderr);
    return 2;
  }
  const size_t records = std::strtoul(words[2], nullptr, 10);
  const PackImage pack =
      std::string_view(words[1]) == "isam"
          ? isam_pack({.records = records, .records_in_block = 25, .blocks_on_track = 5})
          : keyed_vsam_pack({.records = records,
                             .records_in_interval = 25,
                             .area_tracks = 10,
                             .first_data_track = 200});
  const Bytes image = pack.cckd(1);
  return std::fwrite(image.data(), 1, image.size(), stdout) == image.size() ? 0 : 1;
}
