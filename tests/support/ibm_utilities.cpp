#include "tests/support/ibm_utilities.h"

#include "tests/support/fixtures.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {

Bytes moved_item(int flags, const Bytes& data) {
  return be(data.size(), 2) + be(flags, 1) + Bytes((flags & 0x80) != 0 ? 3 : 0) + data;
}

std::vector<Bytes> moved(const Bytes& format1, const std::vector<Bytes>& items) {
  Bytes stream = moved_item(0x0E, ebc("THIS IS AN UNLOADED DATA SET", 75)) +
                 moved_item(0, padded(format1, 197));
  for (const Bytes& item : items) append(stream, item);
  append(stream, moved_item(0x01, {}));
  stream.resize(round_up(stream.size(), 78), 0xEE);
  std::vector<Bytes> blocks;
  for (size_t card = 0; card < stream.size() / 78; ++card) {
    if (card % 10 == 0) blocks.emplace_back();
    append(blocks.back(), be(card + 1, 2) + to_bytes(slice(stream, {card * 78, 78})));
  }
  return blocks;
}

std::vector<Bytes> moved_library() {
  std::vector<Bytes> items = {moved_item(0xC8, ebc("ALPHA", 8) + hex("000003 00"))};
  for (const Bytes& block : numbered_cards(25, 10)) items.push_back(moved_item(0xE0, block));
  items.push_back(moved_item(0xC8, ebc("BETA", 8) + hex("000003 80")));
  items.push_back(moved_item(0xC8, ebc("OMEGA", 8) + hex("000201 00")));
  for (const Bytes& block : numbered_cards(3, 1)) items.push_back(moved_item(0xE0, block));
  return moved(PackImage().library({}).labels.back(), items);
}

std::vector<Bytes> dumped(const PackImage& pack, uint32_t buffer) {
  std::vector<Bytes> blocks = {Bytes(4) + PackImage::cchh(80) + Bytes(4) +
                               hex("F47006016663B24D F0 01 0000")};
  for (uint32_t track = 0; track < 80; ++track) {
    Bytes program = Bytes(16) + hex("070032AA40000006");
    Bytes image(8);
    size_t number = 0;
    for (const auto& [key, data] : pack.records_on(track)) {
      append(program, hex("1D") + be(buffer + image.size(), 3) + hex("6000") +
                          be(data.empty() ? 0xFFFF : 8 + key.size() + data.size(), 2));
      append(image, PackImage::cchh(track) + be(++number, 1) + be(key.size(), 1) +
                        be(data.size(), 2) + key + data);
    }
    if (number > 0) blocks.insert(blocks.end(), {program, image});
  }
  blocks.push_back(padded(hex("FFFFFFFE"), 24));
  return blocks;
}

Bytes tape_of(const std::vector<Bytes>& blocks) {
  return TapeImage::ibm()
      .file({.format = 'U', .attribute = ' ', .lrecl = 0, .blksize = 8000}, blocks)
      .mark()
      .aws();
}

namespace {

const AddFixtures utility_tapes("utilities",
                                {{"iehmove.aws", "", [] { return tape_of(moved_library()); }},
                                 {"iehdasdr.aws", "",
                                  [] { return tape_of(dumped(sample_pack())); }}});

}  // namespace

}  // namespace legacyfs::test
