#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("auto chooses by content and the other views are exact") {
  const Opened opened(sample_tape().aws());
  CHECK(opened.names() == Names{"CARDS", "NOTES", "PACKED", "REPORT", "EMPTY"});
  CHECK(opened.read("PACKED") == str(hex("000000315C 250000001D")));
  CHECK(opened.read(".views/text/PACKED") == "␀␀␀\u0091*\n␊␀␀␀␝\n");
  CHECK(opened.read(".views/rdw/PACKED") == str(hex("00090000 000000315C 00090000 250000001D")));
  CHECK(opened.raw("NOTES") == ebc("APAYROLL  last"));
}

TEST_CASE("carriage control stays in text and is carried out in print") {
  const Opened asa(sample_tape().aws());
  CHECK(asa.read("REPORT") == "1TITLE\n0BODY\n+____\n");
  CHECK(asa.read(".views/print/REPORT") == "\fTITLE\n\nBODY\r____\n");
  const Opened machine(hex("11C1 01C2 09C3 8B40 09C4"), "recfm=FBM,lrecl=2,view=print");
  CHECK(machine.read("image") == "A\n\nB\rC\n\fD\n");
}

TEST_CASE("reads at any offset and in any order agree with the whole") {
  const Opened opened(TapeImage::ibm().file({}, numbered_cards(60'000, 10)).mark().aws(65535, 1));
  const std::string whole = numbered_lines(60'000);
  const NodePtr file = opened.tree().resolve("DATA");
  std::mt19937 random(2);
  for (int i = 0; i < 200; ++i) {
    const size_t offset = random() % whole.size(), size = random() % 200'000;
    const Slices slices = file->read(offset, size);
    std::string part;
    for (const ByteView bytes : slices.views) part += as_text(bytes);
    REQUIRE(part == whole.substr(offset, size));
  }
}

TEST_CASE("rules give two files different code pages and names do not change") {
  const Scratch scratch;
  const std::string rules = scratch.write("rules", "\xEF\xBB\xBF[\"B*\"]\r\ncodepage = 500\r\n");
  const Opened opened(TapeImage::ibm()
                          .file({.name = "A$", .lrecl = 2}, {hex("4A5B")})
                          .file({.name = "B$", .lrecl = 2}, {hex("4A5B")})
                          .mark()
                          .aws(),
                      "codepage=285,rules=" + rules);
  CHECK(opened.read("A$") == "$£\n");
  CHECK(opened.read("B$") == "[$\n");
}

TEST_CASE("wrong options and rules are named with the nearest right one") {
  const Scratch scratch;
  CHECK_FAILS(options_of("codpage=037"), usage, "did you mean codepage");
  CHECK_FAILS(options_of("view=txt"), usage, "did you mean text");
  CHECK_FAILS(options_of("lrecl=999999999"), usage, "limit");
  CHECK_FAILS(Opened(sample_tape().aws(), "rules=" + scratch.write("r", "[X]\nlrcl = 3\n")), usage,
              "line 2");
}

}  // namespace
}  // namespace legacyfs::test
