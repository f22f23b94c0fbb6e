#include "tests/support/gcos6_volumes.h"

#include "tests/support/fixtures.h"
#include "tests/support/opened.h"

namespace legacyfs::test {

size_t gcos6_sector(size_t number) { return (number - 1) * 128; }

Bytes foreign_gcos6_volume() {
  Bytes disk(size_t{77} * 26 * 128);
  put(disk, gcos6_sector(7),
      asc("VOL1MYVOL1", 79) + asc("G") +
          hex("00004D 01 1A 01 0080 0014 0008 0080 0009 00FB 000B 0400"));
  const auto entry = [](const char* name, const char* rest) {
    return padded(asc(name, 12) + hex(rest), 32);
  };
  const auto record = [](const char* start) { return padded(hex(start), 32); };
  put(disk, gcos6_sector(11),
      entry("SEQ", "4FB1 012C 00000201 0014 0002 001E 0002") +
          entry("REL", "4FB2 004C 00000401 0028 0008") +
          entry("FIXED", "0702 0004 00000008 0032 0001") +
          entry("INDEXED", "4FB3 0004 00000101 0034 0002 00000000 0005 0000") + Bytes(32) +
          record("FFFD 0002 0000 0000 0006 0000 00 02 0000") + padded(hex("FFFA"), 30) +
          hex("0006") + entry("AREA", "4FBA 0010 00000101 0036 0002") +
          entry("SUB", "2620 0020 00000000 0038 0001"));
  put(disk, gcos6_sector(20),
      hex("01000000 00000001 1000000A") + asc("HELLO!") + hex("100040EE") + Bytes(234, 'A'));
  put(disk, gcos6_sector(30), hex("004E00B2 00000002 00008046") + Bytes(66, 'B'));
  put(disk, gcos6_sector(40) + 768, hex("00A80000 00000004"));
  put(disk, gcos6_sector(40) + 856, hex("1000000A") + asc("ELEVEN"));
  put(disk, gcos6_sector(50), asc("ONE TWO "));
  put(disk, gcos6_sector(52),
      padded(hex("01000000 00000001 0000 0002 00000008 00000102 0000000C 00000000") + asc("B2bb") +
                 hex("0000000C 00000101") + asc("A1aa"),
             250) +
          hex("0020 0014 000C"));
  put(disk, gcos6_sector(54),
      padded(hex("01000000 00000001 0000 0001 00070006 CAFE"), 252) + hex("000C 0000"));
  Bytes map(251, 0xFF);
  for (const auto& [first, count] : {std::pair(1, 21), {30, 2}, {40, 8}, {50, 1}, {52, 5}}) {
    for (int bit = first - 1; bit < first - 1 + count; ++bit) map[bit / 8] &= ~(1 << bit % 8);
  }
  put(disk, gcos6_sector(9), map);
  return disk;
}

Bytes gcos6_volume_with_area() {
  Bytes disk = foreign_gcos6_volume();
  const auto slot = [](size_t number) { return gcos6_sector(11) + 32 * (number - 1); };
  put(disk, slot(8) + 28, hex("0009 0000"));
  put(disk, slot(10),
      hex("FFFD 0002 0000 0000 0000 0000 02 14 00000000 00000001 03 01 0002 0002 000A 0028"));
  put(disk, slot(11),
      hex("FFFC 0007 0200 0000000D 00000001 00000028 00020008 70050014 0009 000B 0000"));
  put(disk, slot(12), hex("FFFC 00000000 00000029 00000050"));
  put(disk, gcos6_sector(54),
      padded(hex("01000000 00000001 0000 0001 0FA00008 0002 0002 0007000A 0001 0001 4B31"), 252) +
          hex("0014 000C"));
  return disk;
}

namespace {

// An indexed file with records in overflow, and each other organisation that we write.
Bytes written_gcos6_volume() {
  Opened disk(created("gcos6-disk", ""), "rw");
  const auto line = [](size_t key) { return fmt::format("{:06} record\n", key); };
  std::string lines;
  for (size_t key = 0; key < 6000; key += 100) lines += line(key);
  disk.write("KEYED", lines, {{"user.dsorg", "IS"}, {"user.legacyfs.key", "0:6"}});
  for (size_t key = 101; key < 130; ++key)
    disk.write(fmt::format(".views/records/KEYED/{:06}", key), line(key));
  disk.write("SLOTS", "a\nb\n", {{"user.dsorg", "RR"}});
  disk.make_directory("SUB");
  disk.write("SUB/TEXT", numbered_lines(100));
  return disk.image();
}

const AddFixtures gcos6_volumes("gcos6", {
                                             {"gcos6.img", "", foreign_gcos6_volume},
                                             {"gcos6-area.img", "simplekeys,rectype=7",
                                              gcos6_volume_with_area},
                                             {"gcos6-written.img", "", written_gcos6_volume},
                                         });

}  // namespace
}  // namespace legacyfs::test
