#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("labels become names and times and attributes") {
  const Opened opened(
      TapeImage::ibm()
          .file({.name = ".A/B%", .user_labels = {"UHL1KEEP DRY"}}, numbered_cards(3, 2))
          .file({.name = "TWIN"}, {})
          .file({.name = "TWIN"}, {})
          .file({.name = ""}, {})
          .mark()
          .aws());
  CHECK(opened.names() == Names{"%2EA%2FB%25", "TWIN", "TWIN~2", "FILE0004"});
  CHECK(format_date(opened.tree().resolve("twin")->status().modified.tv_sec) == "1978-03-21");
  const std::string first = "%2EA%2FB%25";
  CHECK(opened.attribute(first, "recfm") == "FB");
  CHECK(opened.attribute(first, "lrecl") == "80");
  CHECK(opened.attribute(first, "records") == "3");
  CHECK(opened.attribute(first, "uhl1") == "KEEP DRY");
  CHECK(opened.attribute("", "owner") == "OWNER");
}

TEST_CASE("a wrong block count is damage after the last record") {
  const Bytes image = TapeImage::ibm().file({.block_count = 3}, numbered_cards(2, 1)).mark().aws();
  CHECK_FAILS(Opened(image).read("DATA"), damaged, "block count of 3, but 2");
  CHECK(Opened(image, "salvage").read("DATA") == numbered_lines(2));
}

TEST_CASE("older files past the logical end need salvage") {
  const Bytes image = TapeImage::ibm()
                          .file({.name = "NEW"}, {})
                          .mark()
                          .file({.name = "OLD"}, numbered_cards(1, 1))
                          .aws();
  CHECK(Opened(image).names() == Names{"NEW"});
  CHECK(Opened(image, "salvage").read("OLD") == "LINE 1\n");
}

TEST_CASE("ANSI record formats and the Honeywell variants") {
  const Opened opened(
      TapeImage::ansi("VOL001", 'H')
          .file({.name = "D", .format = 'D'}, {asc("0007ONE00040007TWO^^^")})
          .file({.name = "S", .format = 'S'}, {asc("00006A10006B"), asc("20006C"), asc("30006D^")})
          .file({.name = "F", .lrecl = 3, .blksize = 9}, {asc("ONE^^^^^^")})
          .file({.name = "V", .format = 'V', .prefix = 5},
                {asc("000010007ONE"), asc("000020007TWO^")})
          .mark()
          .simh());
  CHECK(opened.system() == "ansi-tape");
  CHECK(opened.read("D") == "ONE\n\nTWO\n");
  CHECK(opened.read("S") == "A\nBCD\n");
  CHECK(opened.read("F") == "ONE\n");
  CHECK(opened.read("V") == "ONE\nTWO\n");
}

TEST_CASE("a spanned record crosses reels given in any order") {
  const FileLabels spanned{.format = 'V', .attribute = 'R', .sequence = 1};
  const auto reel = [&](size_t section, uint8_t code, const char* text) {
    FileLabels labels = spanned;
    labels.section = section;
    labels.trailer = section == 3 ? "EOF" : "EOV";
    return TapeImage::ibm("VOL00" + std::to_string(section))
        .file(labels, {described(described(ebc(text), code))})
        .mark()
        .aws();
  };
  const Bytes one = reel(1, 1, "ONE "), two = reel(2, 3, "TWO "), three = reel(3, 2, "THREE");
  CHECK(Opened({three, one, two}).read("DATA") == "ONE TWO THREE\n");
  CHECK_FAILS(Opened(std::vector{one, three}).read("DATA"), damaged,
              "reel 2 of the set VOL001 is missing");
  CHECK_FAILS(Opened(three).read("DATA"), damaged, "its start is missing");
  CHECK_FAILS(Opened(std::vector{one, one}), usage, "the same reel");
}

TEST_CASE("an unlabeled tape may open with a mark and hold an empty file") {
  const Opened opened(TapeImage()
                          .mark()
                          .blocks(numbered_cards(3, 2))
                          .mark()
                          .mark()
                          .block(ebc("END", 80))
                          .mark()
                          .mark()
                          .aws(),
                      "lrecl=80");
  CHECK(opened.names() == Names{"FILE0001", "FILE0002", "FILE0003"});
  CHECK(opened.read("FILE0001") == numbered_lines(3));
  CHECK(opened.read("FILE0003") == "END\n");
}

}  // namespace
}  // namespace legacyfs::test
