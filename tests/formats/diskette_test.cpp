#include "tests/support/diskettes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("an exchange diskette reads alike flat and as ImageDisk") {
  const Opened opened(GENERATE(sample_diskette().flat, sample_diskette().imd()));
  CHECK(opened.names() == Names{"CARDS"});
  CHECK(opened.read("CARDS") == numbered_lines(30));
  CHECK(format_date(opened.tree().resolve("CARDS")->status().modified.tv_sec) == "1978-03-21");
  CHECK(Opened(sample_diskette().flat, "extent").raw("CARDS").size() == 52 * 128);
}

TEST_CASE("each diskette label has its own code and deleted ones are passed over") {
  DisketteImage diskette = sample_diskette();
  diskette.sector(0, 9, ebc("DDR1 OLD", 80))
      .sector(0, 20, asc(DisketteImage::file_label("TEXT", 5, 3001, 3001, 3002)))
      .sector(3, 1, asc("HELLO WORLD"));
  CHECK(Opened(diskette.flat).names() == Names{"CARDS", "TEXT"});
  CHECK(Opened(diskette.flat).read("TEXT") == "HELLO\n");
}

TEST_CASE("a missing or bad sector fails only the reads that touch it") {
  const Bytes image =
      sample_diskette().imd({{DisketteImage::number_of(1, 30), GENERATE(-1, 0, 5)}});
  CHECK_FAILS(Opened(image).read("CARDS"), damaged, "cylinder 2 head 0 sector 4");
  CHECK_THAT(Opened(image, "salvage").read("CARDS"), Catch::StartsWith(numbered_lines(29)));
}

TEST_CASE("a sector marked as deleted is no record") {
  DisketteImage diskette = sample_diskette();
  diskette.sector(1, 2, ebc("D"));
  CHECK_THAT(Opened(diskette.imd({{DisketteImage::number_of(1, 2), 3}})).read("CARDS"),
             Catch::StartsWith("LINE 1\nLINE 3\n"));
}

TEST_CASE("blocked and spanned and variable records on a diskette") {
  DisketteImage diskette = sample_diskette();
  const Bytes cards = numbered_cards(3, 3)[0];
  diskette
      .sector(0, 9,
              ebc(DisketteImage::file_label("SPANNED", 128, 3001, 3026, 3003,
                                            {{27, "R"}, {43, "E"}, {53, "008000016"}})))
      .sector(3, 1, cards)
      .sector(0, 10, ebc(DisketteImage::file_label("VARIABLE", 128, 4001, 4026, 4002)))
      .sector(4, 1, hex("0007FFFF") + ebc("ONE"));
  CHECK(Opened(diskette.flat).read("SPANNED") == numbered_lines(3));
  CHECK(Opened(diskette.flat, "recfm=V").read("VARIABLE") == "ONE\n");
}

TEST_CASE("variable records on a diskette are told by their lengths") {
  const auto file = [](const std::vector<Bytes>& sectors) {
    return diskette_part("", sectors, 128).flat;
  };
  const Bytes variable = file({hex("0007FFFF") + ebc("ONE"), hex("00040000"),
                               hex("00800000") + ebc(std::string(124, 'W'))});
  CHECK(Opened(variable).read("BIG") == "ONE\n\n" + std::string(124, 'W') + "\n");
  CHECK_THAT(Opened(variable).attribute("BIG", "note"), Contains("lrecl=128"));
  CHECK(Opened(variable, "lrecl=128").raw("BIG").size() == 3 * 128);
  // Data past the length, a length past the sector, and numbers that only zeros follow.
  for (const char* second : {"00050000C1C2", "00810000C1", "00300000C1"}) {
    const Opened fixed(file({hex("00200000C1"), hex(second)}));
    CHECK(fixed.attribute("BIG", "recfm") == "F");
  }

  Opened written(variable, "rw");
  written.write("BIG", "TWO \n");
  CHECK(Opened(written.image(), "lrecl=128").raw("BIG") ==
        padded(hex("00080000") + ebc("TWO "), 128));
  const std::string longest = std::string(124, 'W') + "\n";
  written.write("NEW", longest, {{"user.recfm", "V"}});
  CHECK(Opened(written.image()).read("NEW") == longest);
}

TEST_CASE("fixed records that would be taken for variable ones need an option") {
  const std::string record = str(padded(hex("00050000C1"), 80));
  const Bytes image = sample_diskette().flat;
  CHECK_FAILS(Opened(image, "rw").write(".views/raw/CARDS", record), not_permitted, "read back");
  Opened told(image, "rw,lrecl=80");
  told.write(".views/raw/CARDS", record);
  CHECK(str(told.raw("CARDS")) == record);
}

Bytes part(const std::string& place, const std::string& line,
           const std::map<size_t, std::string>& more = {}) {
  return diskette_part(place, {ebc(line, 80)}, 80, more).flat;
}

TEST_CASE("diskettes join in any order and any file may go on") {
  // NEXT starts on the third diskette, after BIG, and ends on the fourth, after WHOLE.
  DisketteImage third = diskette_part("L03", {ebc("THREE", 80)});
  third.sector(0, 9, ebc(DisketteImage::file_label("NEXT", 80, 2001, 2001, 2002, {{44, "C01"}})))
      .sector(0, 10, ebc(DisketteImage::file_label("EMPTY", 80, 3001, 3001, 3001)))
      .sector(2, 1, ebc("A", 80));
  DisketteImage fourth = sample_diskette();
  fourth.sector(0, 9, ebc(DisketteImage::file_label("NEXT", 80, 5001, 5001, 5002, {{44, "L02"}})))
      .sector(5, 1, ebc("B", 80));
  std::vector set = {part("C01", "ONE"), diskette_part("C02", {ebc("TWO", 80)}).imd(), third.flat,
                     fourth.flat};
  std::ranges::sort(set);
  do {
    const Opened opened(set);
    CHECK(opened.names() == Names{"BIG", "NEXT", "EMPTY", "CARDS"});
    CHECK(opened.read("BIG") + opened.read("NEXT") == "ONE\nTWO\nTHREE\nA\nB\n");
    CHECK(opened.tree().images().volume().oddities.empty());
  } while (std::ranges::next_permutation(set).found);
  CHECK(Opened(set).attribute("BIG", "diskettes") == "3");
  CHECK(Opened(set).attribute("BIG", "continuation").empty());
  CHECK_FAILS(Opened(set, "rw"), read_only, "several images");
}

TEST_CASE("a missing diskette is named and one alone shows its part") {
  const Bytes one = part("C01", "ONE"), two = part("C02", "TWO"), three = part("L03", "THREE");
  CHECK_FAILS(Opened(std::vector{three, two}).read("BIG"), damaged, "is its diskette 2");
  CHECK_FAILS(Opened(std::vector{three, one}).read("BIG"), damaged, "diskette 2 is missing");
  CHECK_FAILS(Opened(std::vector{two, one}).read("BIG"), damaged, "diskette 3 is missing");
  CHECK(Opened(std::vector{three, one}, "salvage").read("BIG") == "ONE\nTHREE\n");
  CHECK(Opened(two).read("BIG") == "TWO\n");
  CHECK_THAT(Opened(two).attribute("BIG", "note"), Contains("part 02"));
  const std::vector with_gaps = {part("L05", "FIVE"), part("C03", "THREE"), one};
  CHECK(Opened(with_gaps, "salvage").read("BIG") == "ONE\nTHREE\nFIVE\n");
}

TEST_CASE("a diskette of another recording is not joined in silence") {
  const Bytes one = part("C01", "ONE");
  CHECK_FAILS(Opened(std::vector{one, part("L02", "A"), part("L02", "B")}), usage,
              "the same diskette");
  CHECK_FAILS(Opened(std::vector{one, diskette_part("L02", {ebc("TWO", 96)}, 96).flat}), usage,
              "records of 96 bytes");
  const Opened later(std::vector{one, part("L02", "TWO", {{47, "790101"}})});
  CHECK_THAT(later.tree().images().volume().oddities.at(0), Contains("dated 1979-01-01"));
}

TEST_CASE("parts without numbers join in the order given") {
  const Opened opened(std::vector{part("L", "THREE"), part("C", "ONE"), part("C", "TWO")});
  CHECK(opened.read("BIG") == "ONE\nTWO\nTHREE\n");
  CHECK_THAT(opened.attribute("BIG", "note"), Contains("order given"));
}

TEST_CASE("a spanned record runs from one diskette to the next") {
  const Bytes cards = numbered_cards(4, 4)[0];
  const auto piece = [&](const char* place, Field bytes, const char* unused) {
    return diskette_part(place, {to_bytes(slice(cards, bytes))}, 128,
                         {{27, "R"}, {43, "E"}, {53, "0080"}, {57, unused}})
        .flat;
  };
  const Bytes one = piece("C01", {0, 128}, "00000"), two = piece("C02", {128, 100}, "00028"),
              three = piece("L03", {228, 92}, "00036");
  CHECK(Opened(std::vector{two, three, one}).read("BIG") == numbered_lines(4));
  CHECK_THAT(Opened(std::vector{one, three}, "salvage").read("BIG"), Catch::EndsWith("\nLINE 4\n"));
  CHECK_FAILS(Opened(three).read("BIG"), damaged, "begins on the diskette before");
}

}  // namespace
}  // namespace legacyfs::test
