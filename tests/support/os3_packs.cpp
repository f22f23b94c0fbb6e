#include "tests/support/os3_packs.h"

#include <utility>

#include "tests/support/fixtures.h"
#include "tests/support/packs.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {
namespace {

constexpr size_t track_size = 40 * 256;

Bytes cchh(uint32_t track) { return be(track / 7, 2) + be(track % 7, 2); }

Bytes format1(const std::string& name, const char* type_and_partitions, const Bytes& extent,
              const Bytes& format2) {
  Bytes label = padded(ebc(name, 44) + hex("F1") + ebc("REL042") + hex("0001 4E0050 000000 01 00") +
                           hex(type_and_partitions),
                       140);
  put(label, 105, extent);
  put(label, 135, format2);
  return label;
}

// Each partition has one track, from `first` on.
Bytes format2(uint32_t first, uint32_t partitions) {
  Bytes label = padded(hex("02"), 140);
  for (uint32_t i = 0; i < partitions; ++i)
    put(label, 48 + size_t{4} * i, be((i + 1) << 29 | (first + i) << 16 | 1, 4));
  return label;
}

Bytes library_block(size_t number, const Bytes& content) {
  return be(number, 3) + be(content.size(), 1) + hex("5A") + content;
}
Bytes text_record(int type, const Bytes& data) { return be(data.size(), 1) + be(type, 1) + data; }

Bytes source_header(int type, const std::string& name) {
  return text_record(type, Bytes(12) + ebc(name, 8) + hex("780321 1405 00") + ebc("A COMMENT", 30));
}

void add_library(Bytes& pack) {
  const auto entry = [](const std::string& name, const char* rest) {
    return ebc(name, 8) + hex(rest);
  };
  put(pack, 7 * track_size,
      library_block(1, entry("PROG", "A4 000001 05") + entry("GONE", "00 000001 05") +
                           entry("PROG", "A3 000015 05") + entry("PHASE00", "90 000016 05") +
                           entry("ENDLIB", "A1 000000 00")));
  put(pack, os3_text_block(1),
      library_block(1, source_header(0xA4, "PROG") + text_record(0x24, ebc("LINE 1"))));
  for (size_t number = 2; number <= 20; ++number) {
    put(pack, os3_text_block(number),
        library_block(number, text_record(0x24, ebc("LINE " + std::to_string(number)))));
  }
  put(pack, os3_text_block(21),
      library_block(21, source_header(0xA3, "PROG") +
                            text_record(0x25, hex("0309") + ebc("PROC") + hex("0002") + ebc("X"))));
  put(pack, os3_text_block(22),
      library_block(22,
                    text_record(0x90, Bytes(4)) + text_record(0x13, {}) + text_record(0x12, {})));
}

}  // namespace

// A lace factor of 18 with an adjustment of 20.
size_t os3_text_block(size_t number) {
  constexpr size_t slots[] = {1,  19, 37, 15, 33, 11, 29, 7, 25, 3, 21,
                              39, 17, 35, 13, 31, 9,  27, 5, 23, 2, 20};
  return 8 * track_size + (slots[number - 1] - 1) * 256;
}

Bytes sample_os3_pack() {
  Bytes pack(21 * track_size);
  put(pack, 512, ebc("VOL1VOL1REL0420") + cchh(1) + hex("01"));
  const auto extent = [](uint32_t first, uint32_t last) {
    return hex("0100") + cchh(first) + cchh(last);
  };
  Bytes format4 = padded(Bytes(44, 4) + hex("F4"), 140);
  put(format4, 62, be(404, 2) + be(7, 2));
  put(format4, 74, hex("2828"));
  put(format4, 105, extent(1, 1));
  Bytes laced = format2(7, 3);
  put(laced, 28, be(18, 4) + be(20, 4) + be(18, 4) + be(20, 4) + hex("F100 0028"));
  laced[134] = 0x30;
  size_t at = track_size;
  for (const Bytes& label :
       {format4,
        format1("$Y$SRC", "03 0200 0100010000 0100010000 0100010000", extent(7, 9),
                cchh(1) + hex("03")),
        laced, format1("CARDS", "01 2000 00F0005000", extent(10, 10), cchh(1) + hex("05")),
        format2(10, 1),
        format1("CUSTOMER", "02 8000 02FF005000 0100000000", extent(11, 12), cchh(1) + hex("07")),
        format2(11, 2)}) {
    put(pack, std::exchange(at, at + 256), label);
  }
  add_library(pack);
  at = 10 * track_size;
  for (const Bytes& block : numbered_cards(120, 3)) put(pack, std::exchange(at, at + 256), block);
  return pack;
}

Bytes os3_pack_with_slack() {
  Bytes pack = sample_os3_pack();
  put(pack, track_size + size_t{3} * 256 + 64, be(256, 2));
  for (size_t block = 0; block < 40; ++block)
    put(pack, 10 * track_size + block * 256 + 240, Bytes(16, 0xE7));
  return pack;
}

Bytes sample_os3_dump() {
  const Bytes pack = sample_os3_pack();
  TapeImage tape = TapeImage().block(Bytes(80, 1)).block(Bytes(80, 2));
  for (uint32_t track = 0; track < 11; ++track) {
    const Bytes sectors = to_bytes(slice(pack, {track * track_size, track_size}));
    if (is_filled_with(sectors, 0)) continue;
    const Bytes record = padded(be(50 + track_size, 2) + Bytes(5) + hex("280000") +
                                    be(track % 7, 1) + Bytes(1) + be(track / 7, 2),
                                50) +
                         sectors;
    tape.block(to_bytes(slice(record, {0, 6000}))).block(to_bytes(slice_from(record, 6000)));
  }
  return tape.mark().simh();
}

Bytes sample_os3_keyed_pack() {
  PackImage pack;
  pack.labels.push_back(format1("CARDS", "01 2000 00F0005000", PackImage::extent(10, 10),
                                PackImage::cchh(1) + hex("04")));
  pack.labels.push_back(format2(10, 1));
  for (const Bytes& block : numbered_cards(30, 3)) pack.tracks[10].push_back({{}, block});
  return pack.cckd(1);
}

namespace {

const AddFixtures os3_fixtures("os3", {
                                          {"os3.8416", "", sample_os3_pack},
                                          {"os3-slack.8416", "lrecl=80", os3_pack_with_slack},
                                          {"os3-dump.tap", "", sample_os3_dump},
                                          {"os3.cckd", "", sample_os3_keyed_pack},
                                      });

}  // namespace
}  // namespace legacyfs::test
