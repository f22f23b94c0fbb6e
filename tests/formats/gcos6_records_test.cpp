#include "tests/support/gcos6_volumes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

// The entries of foreign_gcos6_volume, from 0.
size_t entry_at(size_t slot) { return gcos6_sector(11) + 32 * slot; }

std::string hex_at(const Bytes& image, size_t offset, size_t size) {
  return to_hex(slice(image, {offset, size}));
}

Bytes volume_with_sequential_file(const Bytes& interval) {
  Bytes image = foreign_gcos6_volume();
  put(image, entry_at(0) + 16, hex("000001"));
  put(image, gcos6_sector(20), padded(interval, 256));
  return image;
}

TEST_CASE("records of odd length are padded as the volume or align= shows") {
  const auto written = [](const Bytes& image, const std::string& options) {
    Opened opened(image, "rw," + options);
    opened.write("NEW", "odd\nxx\n");
    return str(opened.image());
  };
  const std::string packed = str(hex("10000007") + asc("odd") + hex("10000006"));
  const std::string padded_text = str(hex("10000007") + asc("odd") + hex("00 10000006"));
  CHECK_THAT(
      written(volume_with_sequential_file(hex("001400EC 00000001 10000005 4100 10000006 4242")),
              ""),
      Contains(padded_text));
  CHECK_THAT(
      written(volume_with_sequential_file(hex("001300ED 00000001 10000005 41 10000006 4242")), ""),
      Contains(packed));
  CHECK_THAT(written(foreign_gcos6_volume(), "align=byte"), Contains(packed));
  CHECK_FAILS(written(foreign_gcos6_volume(), ""), not_permitted, "align=word");
}

TEST_CASE("relative slots of odd size may be padded") {
  Bytes image = foreign_gcos6_volume();
  put(image, entry_at(1) + 14, hex("004B"));
  CHECK(Opened(image, GENERATE("", "align=byte")).read(".views/records/REL/00000011") ==
        "ELEVEN\n");
}

TEST_CASE("a simple key is an interval and a line and outlasts changes to other records") {
  Opened opened(volume_with_sequential_file(
                    hex("001A00E6 00000001 10000006 4141 10000006 4141 10000006 4343")),
                "rw");
  opened.remove(".views/records/SEQ/00000001");
  opened.write(".views/records/SEQ/00000003", "cc\n");
  opened.append("SEQ", std::string(300, 'D') + "\nEE\n");
  CHECK(hex_at(opened.image(), gcos6_sector(20), 30) ==
        "0100000600000001"
        "000000064141"
        "100000064141"
        "100000066363"
        "100040E6");

  opened.reopen("rw,simplekeys,view=records");
  CHECK(opened.names("SEQ") == Names{"00000101", "00000102", "00000103", "00000201"});
  CHECK(opened.read("REL/00000401") == "ELEVEN\n");
  opened.write("SEQ/103", std::string(300, 'd') + "\n");
  opened.remove("SEQ/00000101");
  opened.write("REL/00000100", "ONE\n");
  CHECK_FAILS(opened.write("SEQ/00000102", "longer\n"), not_permitted, "at its length");
  CHECK_FAILS(opened.write("SEQ/00000100", "AA\n"), not_permitted, "to the end of the file");
  CHECK_FAILS(opened.write("REL/00000103", "NO\n"), bad_name, "interval and line");
  CHECK(Opened(opened.image()).read("SEQ") == "cc\n" + std::string(300, 'd') + "\nEE\n");
  opened.remove("SEQ/00000103");
  CHECK(opened.names("SEQ") == Names{"00000102", "00000201"});
  CHECK(Opened(opened.image()).read("REL") == "ONE\nELEVEN\n");
  CHECK(Opened(opened.image()).problems().empty());
}

TEST_CASE("a deletable fixed-relative file takes the headers that options give") {
  Opened opened(created("gcos6-disk", ""), "rw,dsorg=fixed-relative,lrecl=2,live=FFFF,dead=8");
  opened.write("DEL", "AA\nBB\n");
  opened.remove(".views/records/DEL/00000001");
  opened.write(".views/records/DEL/00000004", "DD\n");
  CHECK(opened.attribute("DEL", "type") == "0F85");
  CHECK_THAT(str(opened.image()), Contains(str(hex("00084141 FFFF4242 00080000 FFFF4444"))));
  CHECK(Opened(opened.image(), GENERATE("live=FFFF", "dead=8")).read("DEL") == "BB\nDD\n");
  opened.write("COPY", opened.read("DEL"), opened.tree().resolve("DEL")->attributes());
  CHECK(opened.names(".views/records/COPY") == Names{"00000002", "00000004"});
  CHECK_FAILS(Opened(opened.image(), "live=FFFF,dead=0").read("DEL"), damaged,
              "0008, which is neither");
  CHECK_FAILS(Opened(opened.image(), "rw,live=FFFF").remove(".views/records/DEL/00000002"),
              not_permitted, "dead=");
}

TEST_CASE("lrecl= cuts a fixed-relative file whose entry cannot be right") {
  Bytes image = foreign_gcos6_volume();
  CHECK(Opened(image, "lrecl=2").read("FIXED") == "ONE\nTWO\n");
  put(image, entry_at(2) + 14, hex("0005"));
  CHECK_FAILS(Opened(image).read("FIXED"), damaged, "lrecl=");
  CHECK(Opened(image, "lrecl=4").read("FIXED") == "ONE\nTWO\n");
}

std::string long_keyed_lines(size_t count, size_t digits) {
  std::string text;
  for (size_t i = 0; i < count; ++i) text += fmt::format("{:0{}}\n", 2 * i, digits);
  return text;
}

TEST_CASE("a fine index entry has the key that its volume's conventions give it") {
  const auto [version, bound] = GENERATE(table<char, std::string>({{'1', "0056"}, {'2', "0058"}}));
  Bytes blank = created("gcos6-disk", "");
  CHECK(str(blank).starts_with("legacyfs gcos6 conventions 2"));
  blank[27] = version;
  Opened opened(blank, "rw,key=0:4");
  std::string lines = long_keyed_lines(90, 4);
  opened.write("KEYED", lines);
  CHECK(str(opened.image()).find(bound + str(hex("00000001"))) != std::string::npos);
  for (const char* key : {"0056", "0058"})
    opened.remove(fmt::format(".views/records/KEYED/{}", key));
  for (const std::string key : {"0057", "0058", "0056"})
    opened.write(".views/records/KEYED/" + key, key + "\n");
  CHECK(Opened(opened.image()).read("KEYED") == lines.insert(lines.find("0058"), "0057\n"));
  CHECK(Opened(opened.image()).problems().empty());
  CHECK(opened.image()[27] == version);
}

TEST_CASE("an index has at most four levels") {
  Opened opened(created("gcos6-disk", "", "cartridge"), "rw,key=0:100,lrecl=100");
  opened.write("KEYED", long_keyed_lines(1500, 100));
  const Bytes image = opened.image();
  const size_t index = as_text(image).find(str(asc("KEYED", 12) + hex("4FB4")));
  CHECK(image[index + 19] == 3);
  CHECK(hex_at(image, as_text(image).rfind(str(hex("FFFD")), index + 128) + 20, 2) == "0004");
  CHECK(Opened(image).problems().empty());
}

TEST_CASE("the high line of an interval holds a record") {
  Opened opened(created("gcos6-disk", ""), "rw,key=0:4");
  opened.write("KEYED", "KEY1\nKEY2\nKEY3\n");
  for (const char* key : {"KEY2", "KEY3"})
    opened.remove(fmt::format(".views/records/KEYED/{}", key));
  const Bytes image = opened.image();
  CHECK(hex_at(image, as_text(image).find("KEY1") - 20, 4) == "00000001");
}

TEST_CASE("a MOD 200 profile ends a chain and is shown without its password") {
  Bytes image = foreign_gcos6_volume();
  put(image, entry_at(0) + 28, hex("0009 0000"));
  const Bytes profile =
      padded(hex("8002 0141 0242 0343 00000000") + asc("WORD") + hex("05 06 0A0B"), 32);
  put(image, entry_at(9), profile);
  Opened opened(image, "rw");
  CHECK(opened.attribute("SEQ", "profile") == "user");
  CHECK(opened.attribute("SEQ", "write_lock") + opened.attribute("SEQ", "highest_lfn") +
            opened.attribute("SEQ", "read_key") ==
        "024260A0B");
  for (const auto& [name, value] : opened.tree().resolve("SEQ")->attributes())
    CHECK_THAT(value, !Contains("WORD") && !Contains("574F5244"));

  std::string text;
  for (int line = 0; line < 40; ++line) text += std::string(200, 'x') + "\n";
  opened.write("SEQ", text);
  CHECK(std::stoi(opened.attribute("SEQ", "extents")) > 2);
  CHECK(Opened(opened.image()).read("SEQ") == text);
  CHECK(Opened(opened.image()).attribute("SEQ", "profile") == "user");
  CHECK(hex_at(opened.image(), entry_at(9), 32) == to_hex(profile));
}

TEST_CASE("an I-D-S/II area gives its record types and keys and CALC headers") {
  const Opened opened(gcos6_volume_with_area());
  CHECK(opened.attribute("AREA", "record_type.7") ==
        "records=1-40 calc_headers=13 key=C:8:2,U:20:5");
  CHECK(opened.attribute("AREA", "record_type.9") == "records=41-80");
  CHECK(opened.attribute("AREA", "pointer_size") == "2");
  CHECK(opened.problems().empty());
  CHECK(Opened(gcos6_volume_with_area(), "rectype=4000").raw("AREA") == hex("0FA00008 0002 0002"));
  CHECK(Opened(gcos6_volume_with_area(), "rectype=7").names(".views/records/AREA") ==
        Names{"00001001"});

  Bytes image = gcos6_volume_with_area();
  image[gcos6_sector(54) + 21] = 8;
  CHECK_THAT(Opened(image).problems(),
             Contains("record 1001 has the type 8, which no descriptor gives"));
}

TEST_CASE("Hollerith-ASCII cards end with a group separator") {
  Bytes deck;
  for (const auto& card : std::vector<std::vector<uint64_t>>{
           {0x900, 0xB00, 0x806, 0x882, 0x282}, {0x300, 0x422}, {0x413}}) {
    Bytes columns;
    for (const uint64_t punches : card) append(columns, le(punches << 4, 2));
    append(deck, padded(columns, 160));
  }
  CHECK(Opened(deck, "punch=ascii").read("image") == "Aa![\\\n/*\n");
  CHECK_THAT(Opened(deck).attribute("image", "note"), Contains("punch=ascii"));
  CHECK(Opened(deck + deck, "punch=ascii").read("image") ==
        Opened(deck, "punch=ascii").read("image"));
  CHECK_THAT(Opened(deck + deck, "punch=ascii").attribute("image", "note"),
             Contains("3 cards follow"));
}

TEST_CASE("a record that is removed by key= leaves the simple keys of the others") {
  Opened opened(volume_with_sequential_file(
                    hex("001A00E6 00000001 10000006 4242 10000006 4141 10000006 4343")),
                "rw,simplekeys,key=0:2");
  opened.remove(".views/records/SEQ/AA");
  CHECK(Opened(opened.image(), "simplekeys").names(".views/records/SEQ") ==
        Names{"00000100", "00000102"});
}

}  // namespace
}  // namespace legacyfs::test
