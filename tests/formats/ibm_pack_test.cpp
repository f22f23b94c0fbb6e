#include "devices/disk/device_type.h"
#include "tests/support/packs.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("each pack container gives the same data sets") {
  const PackImage pack = sample_pack();
  const Opened opened(
      GENERATE_REF(pack.ckd(), pack.cckd(0), pack.cckd(1), pack.cckd(2), pack.cckd(1, true)));
  CHECK(opened.system() == "ibm-pack");
  CHECK(opened.read("CARDS") == numbered_lines(100));
  CHECK(opened.read("LIB/ALPHA") == numbered_lines(25));
  CHECK(opened.read("LIB/EMPTY").empty());
  CHECK(opened.tree().images().space().free_bytes == 62 * 3625);
}

TEST_CASE("track capacities are those that real format 4 labels state") {
  const auto [code, labels, blocks] = GENERATE(table<uint8_t, size_t, size_t>({{0x14, 25, 17},
                                                                               {0x30, 39, 28},
                                                                               {0x50, 47, 36},
                                                                               {0x75, 51, 43},
                                                                               {0x80, 53, 46},
                                                                               {0x90, 50, 45}}));
  const DeviceType& type = *find_device_type(code);
  CHECK(type.records_per_track(44, 96) == labels);
  CHECK(type.records_per_track(8, 256) == blocks);
  CHECK(type.records_per_track(0, type.largest_block) == 1);
  CHECK(type.records_per_track(0, type.largest_block + 1) == 0);
}

TEST_CASE("aliases are hard links and ISPF statistics are times and attributes") {
  const Opened opened(sample_pack().ckd());
  const NodePtr alpha = opened.tree().resolve("lib/alpha");
  CHECK(alpha->inode() == opened.tree().resolve("LIB/BETA")->inode());
  CHECK(alpha->status().links == 2);
  CHECK(format_time(alpha->status().modified.tv_sec) == "2021-03-09T14:05:30Z");
  CHECK(opened.attribute("LIB/ALPHA", "ispf.user") == "HERC01");
  CHECK(opened.attribute("LIB/ALPHA", "ispf.created") == "1999-12-31");
}

TEST_CASE("extents in a format 3 and tracks in a shadow are found") {
  PackImage pack;
  pack.sequential({.extents = {{30, 30}, {12, 13}, {50, 50}, {9, 9}, {41, 41}}},
                  numbered_cards(180, 10));
  const Bytes base = pack.cckd(1);
  CHECK(Opened(base).read("DATA") == numbered_lines(180));

  Opened opened(base);
  pack.tracks[9][0].data = ebc("OLDER", 80);
  pack.tracks[41][0].data = ebc("KEPT", 80);
  opened.host().create("shadow_1", {})->write(0, pack.cckd(1, /*is_64_bit=*/false, {9, 41}));
  pack.tracks[9][0].data = ebc("NEWER", 80);
  opened.host().create("shadow_2", {})->write(0, pack.cckd(2, /*is_64_bit=*/false, {9}));
  opened.reopen("shadow=shadow_*");
  CHECK_THAT(opened.read("DATA"), Contains("LINE 120\nNEWER\nLINE 131") && Contains("KEPT"));
  CHECK_FAILS(Opened(opened.host().bytes("shadow_1")), unsupported, "open its base");
}

TEST_CASE("a data set of over 65535 tracks is read to its end") {
  PackImage pack(6600);
  pack.sequential({.extents = {{10, 65'999}}}, {ebc("FIRST", 80)});
  pack.tracks[10 + 0x10002] = {{{}, ebc("LAST", 80)}, {{}, ebc("STALE", 80)}};
  put(pack.labels.back(), 98, hex("000201 0000 00 01"));
  CHECK(Opened(pack.cckd(1)).read("DATA") == "FIRST\nLAST\n");
}

TEST_CASE("a data set on two volumes is joined and a missing one is named") {
  const std::vector<Bytes> blocks = numbered_cards(40, 10);
  const Bytes one = PackImage()
                        .sequential({.extents = {{10, 10}}, .is_last_volume = false},
                                    {blocks.begin(), blocks.begin() + 3})
                        .ckd();
  const Bytes two = PackImage(8, "PACK02").sequential({.volume_sequence = 2}, {blocks[3]}).ckd();
  CHECK(Opened(std::vector<Bytes>{two, one}).read("DATA") == numbered_lines(40));
  CHECK_FAILS(Opened(one).read("DATA"), damaged, "volume 2 of the data set is missing");
  CHECK_FAILS(Opened(two).read("DATA"), damaged, "volume 1 of the data set is missing");
}

TEST_CASE("direct data sets give records and other organisations their blocks") {
  const std::vector<PackRecord> blocks = {
      {ebc("K1"), ebc("ONE", 80)}, {}, {ebc("K2"), ebc("TWO", 80)}};
  const Bytes image =
      PackImage()
          .data_set({.name = "DIRECT", .dsorg = 0x2000}, blocks)
          .data_set({.name = "ISAM", .dsorg = 0x8000, .extents = {{20, 20}}}, blocks)
          .ckd();
  CHECK(Opened(image).read("DIRECT") == "ONE\n");
  CHECK(Opened(image, "keys").raw("ISAM") == ebc("K1ONE", 82) + ebc("K2TWO", 82));
  CHECK_THAT(Opened(image).attribute("ISAM", "note"), Contains("its blocks"));
}

TEST_CASE("damage to one data set's labels leaves the others alone") {
  PackImage pack = sample_pack();
  pack.sequential({.name = "BAD", .extents = {{30, 30}, {31, 31}, {32, 32}, {33, 33}}},
                  numbered_cards(1, 1));
  const auto [offset, value, cause] = GENERATE(
      table<size_t, std::string, std::string>({{10, "7000", "outside the pack"},
                                               {135, "0000000106", "loops"},
                                               {135, "0007000001", "where none of them is"}}));
  put(pack.labels.back(), offset, hex(value));
  const Opened opened(pack.ckd());
  CHECK_FAILS(opened.read("BAD"), damaged, cause);
  CHECK(opened.read("CARDS") == numbered_lines(100));
}

TEST_CASE("a directory without an end lists what it has and then fails") {
  PackImage pack = sample_pack();
  pack.tracks[20][0].data[1] -= 12;
  const Opened opened(pack.ckd());
  CHECK_FAILS(opened.names("LIB"), damaged, "lacks the entry that ends it");
  CHECK(opened.read("LIB/ALPHA") == numbered_lines(25));
}

TEST_CASE("a track that does not inflate costs one file") {
  Bytes image = sample_pack().cckd(1);
  image[image.size() - 8] ^= 0xFF;
  const Opened opened(image);
  CHECK_FAILS(opened.read("LIB/EMPTY"), damaged,
              "cylinder 2 head 2: its zlib data does not inflate");
  CHECK(opened.read("LIB/ALPHA") == numbered_lines(25));
}

TEST_CASE("overlapping extents fail check and a pack without a VTOC says so") {
  CHECK_THAT(Opened(sample_pack().sequential({.extents = {{24, 26}}}, {}).ckd()).problems(),
             Contains("LIB and DATA both claim"));
  PackImage pack;
  pack.labels.clear();
  CHECK_FAILS(Opened(pack.ckd()), unsupported, "pack PACK01 has no VTOC");
}

std::vector<Bytes> unload_blocks() {
  std::vector<Bytes> blocks;
  for (const Bytes& record : sample_unload()) blocks.push_back(described(described(record)));
  return blocks;
}

TEST_CASE("an unload opens as a library wherever it is kept") {
  Bytes bare;
  for (const Bytes& record : sample_unload()) append(bare, described(record));
  const Bytes labeled =
      TapeImage::ibm().file({.format = 'V', .attribute = 'S'}, unload_blocks()).mark().aws();
  CHECK(Opened(labeled).read("DATA/BETA") == numbered_lines(25));
  CHECK(Opened(labeled).read("DATA/EMPTY").empty());
  CHECK(Opened(labeled, "nesting=0").attribute("DATA", "records") == "6");
  CHECK(Opened(TapeImage().blocks(unload_blocks()).mark().aws()).read("FILE0001/ALPHA") ==
        numbered_lines(25));
  CHECK(Opened(bare).read("ALPHA") == numbered_lines(25));
  CHECK(Opened(netdata("LIB", "IEBCOPY", sample_unload())).read("LIB/ALPHA") == numbered_lines(25));
}

TEST_CASE("damage in an unload costs the member that it touches") {
  std::vector<Bytes> blocks = unload_blocks();
  GENERATE(true, false) ? blocks.pop_back() : put(blocks[4], 4, hex("7FFF"));
  const Opened opened(TapeImage::ibm().file({.format = 'V'}, blocks).mark().aws());
  CHECK_FAILS(opened.read("DATA/ALPHA"), damaged, "DATA/ALPHA");
  CHECK(opened.read("DATA/EMPTY").empty());
}

TEST_CASE("a transmission opens in place in a data set of any organisation") {
  const uint16_t dsorg = GENERATE(0x4000, 0x2000, 0x0000);
  const Bytes sent = netdata("TEXT", "INMCOPY", numbered_cards(5, 2));
  const Opened opened(PackImage().sequential({.dsorg = dsorg}, {sent}).ckd());
  CHECK(opened.read("DATA/TEXT") == numbered_lines(5));
}

TEST_CASE("transmissions nest as deep as nesting allows") {
  Bytes image = netdata("TEXT", "INMCOPY", numbered_cards(5, 2));
  for (int i = 0; i < 5; ++i) image = netdata("X", "INMCOPY", {image});
  CHECK(Opened(image).tree().resolve("X/X/X/X/X")->type() == NodeType::file);
  CHECK(Opened(image, "nesting=5").read("X/X/X/X/X/TEXT") == numbered_lines(5));
  image = netdata("TEXT", "INMCOPY", numbered_cards(50, 2));
  image.resize(2000);
  CHECK_FAILS(Opened(image).read("TEXT"), damaged, "cut off");
}

}  // namespace
}  // namespace legacyfs::test
