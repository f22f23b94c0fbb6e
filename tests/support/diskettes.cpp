#include "tests/support/diskettes.h"

#include <fmt/core.h>

#include "tests/support/fixtures.h"

namespace legacyfs::test {

DisketteImage& DisketteImage::sector(int cylinder, int sector, const Bytes& data) {
  put(flat, number_of(cylinder, sector) * 128, data);
  return *this;
}

std::string DisketteImage::file_label(const std::string& name, size_t block_length, int first,
                                      int last, int end_of_data,
                                      const std::map<size_t, std::string>& more) {
  std::string label = fmt::format("HDR1 {:<17}{:05} {:05} {:05}{:8}780321{:21}{:05} ", name,
                                  block_length, first, last, "", "", end_of_data);
  for (const auto& [offset, text] : more) label.replace(offset, text.size(), text);
  return label;
}

Bytes DisketteImage::imd(const std::map<size_t, int>& types) const {
  Bytes image = asc("IMD 1.18: 21/03/1978 00:00:00\r\nA comment\x1A");
  for (int cylinder = 0; cylinder < 77; ++cylinder) {
    Bytes numbers, records;
    for (int sector = 26; sector >= 1; --sector) {
      const size_t number = number_of(cylinder, sector);
      const ByteView data = slice(flat, {number * 128, 128});
      const int type = types.contains(number)          ? types.at(number)
                       : is_filled_with(data, data[0]) ? 2
                                                       : 1;
      if (type < 0) continue;
      numbers.push_back(sector);
      records.push_back(type);
      append(records, data.first(type == 0 ? 0 : type % 2 == 0 ? 1 : 128));
    }
    append(image, Bytes(1) + be(cylinder, 1) + Bytes(1) + be(numbers.size(), 1) + Bytes(1) +
                      numbers + records);
  }
  return image;
}

DisketteImage sample_diskette() {
  DisketteImage diskette;
  diskette.sector(0, 7, ebc("VOL1IBMIRD", 80))
      .sector(0, 8, ebc(DisketteImage::file_label("CARDS", 80, 1001, 2026, 2005)));
  int sector = 0;
  for (const Bytes& card : numbered_cards(30, 1)) diskette.sector(1, ++sector, card);
  return diskette;
}

DisketteImage diskette_part(const std::string& part, const std::vector<Bytes>& blocks,
                            size_t block_length, std::map<size_t, std::string> more) {
  DisketteImage diskette;
  more[44] = part;
  int sector = 1;
  for (const Bytes& block : blocks) diskette.sector(1, sector++, block);
  return diskette.sector(0, 7, ebc("VOL1IBMIRD", 80))
      .sector(0, 8,
              ebc(DisketteImage::file_label("BIG", block_length, 1001, 1026, 1000 + sector, more)));
}

namespace {

Bytes variable_part() { return diskette_part("L02", {hex("0007FFFF") + ebc("ONE")}).flat; }

Bytes spanned_part() {
  return diskette_part("C01", {ebc("ONE", 64) + ebc("TWO", 64)}, 128,
                       {{27, "R"}, {43, "E"}, {53, "0064"}})
      .flat;
}

const AddFixtures diskettes("diskette",
                            {{"exchange.img", "", [] { return sample_diskette().flat; }},
                             {"variable-part.img", "", variable_part},
                             {"spanned-part.img", "", spanned_part}});
const AddFixtures imagedisks("imd", {{"exchange.imd", "", [] { return sample_diskette().imd(); }}});
const AddFixtures decks("cards",
                        {
                            {"deck.h16", "", [] { return padded(hex("0090 0048"), 160); }},
                            {"deck.h80", "", [] { return padded(hex("900480"), 120); }},
                            {"deck.txt", "", [] { return asc("ONE\nTWO\n/*\n"); }},
                            {"wide.txt", "", [] { return asc("ONE", 96) + asc("\n/*\n\n"); }},
                        });

}  // namespace
}  // namespace legacyfs::test
