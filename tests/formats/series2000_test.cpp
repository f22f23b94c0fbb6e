#include "tests/support/level66_media.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("a Series 2000 tape shows its banner and record length by its counts") {
  const Opened opened(series2000_tape());
  CHECK(opened.read("PAYROLL") == "ONE\nTWO\nSIX\n");
}

Bytes hbcd(std::string_view text, size_t width = 0) {
  return padded(coded("hbcd", text), std::max(width, text.size()), 015);
}
Bytes pads(size_t count, uint8_t pad = 077) { return Bytes(count, pad); }

Bytes series2000_reel(const std::vector<Bytes>& blocks, size_t counted_blocks, size_t records,
                      const std::string& serials = "1111111111-001", const char* trailer = "1EOF") {
  return TapeImage()
      .block(hbcd("1HDR " + serials + " F         78080-000", 80))
      .blocks(blocks)
      .block(hbcd(fmt::format("{} {:05}{:010}", trailer, counted_blocks, records), 80))
      .block(hbcd("1ERI", 80))
      .simh();
}

TEST_CASE("pad records are not data wherever they are") {
  const auto read = [](const std::vector<Bytes>& blocks, size_t records, const char* options = "") {
    return Opened(series2000_reel(blocks, blocks.size(), records), options).read("F");
  };
  CHECK(read({hbcd("ONE ") + pads(36)}, 1) == "ONE\n");
  CHECK(read({hbcd("ONE ") + pads(8), hbcd("TWO SIX ") + pads(4)}, 3) == "ONE\nTWO\nSIX\n");
  CHECK(read({hbcd("ONE TWO ") + pads(8, 011)}, 2) == "ONE\nTWO\n");
  CHECK(read({hbcd("ONE ") + pads(4, 040) + hbcd("TWO ")}, 2, "lrecl=4,pad=40") == "ONE\nTWO\n");
  // The trailer counts the first record of nines.
  CHECK(read({hbcd("ONE 9999") + pads(8, 011)}, 2, "lrecl=4") == "ONE\n9999\n");
  // Without the banner, three records of 89 would give the count too.
  CHECK(read({hbcd("JA", 81) + hbcd("B", 80) + hbcd("C", 80) + pads(560)}, 3) == "A\nB\nC\n");
}

TEST_CASE("checkpoints are passed over whether or not the trailer counts them") {
  const std::vector<Bytes> blocks = {hbcd("<RERUN"), hbcd("JONE TWO "), hbcd("<RERUN"),
                                     hbcd("JSIX ") + pads(4)};
  const Opened opened(series2000_reel(blocks, GENERATE(2, 4), 3));
  CHECK(opened.read("F") == "ONE\nTWO\nSIX\n");
  CHECK_THAT(opened.attribute("F", "note"), Contains("2 blocks without that banner"));
  CHECK_FAILS(Opened(series2000_reel(blocks, 3, 3)).read("F"), damaged, "block count of 3");
}

TEST_CASE("a first letter that may be a banner stays and has a note") {
  const Bytes tape = series2000_reel({hbcd("JAM"), hbcd("JARS")}, 2, 2);
  CHECK(Opened(tape).read("F") == "JAM\nJARS\n");
  CHECK_THAT(Opened(tape).attribute("F", "note"), Contains("banner=yes"));
  CHECK(Opened(tape, "banner=yes").read("F") == "AM\nARS\n");
}

TEST_CASE("banner= keeps one banner or writes it") {
  const Bytes tape = series2000_reel({hbcd("JONE"), hbcd("KTWO")}, 2, 2);
  CHECK(Opened(tape, "banner=42").read("F") == "TWO\n");
  CHECK_FAILS(Opened(tape, "rw,banner=42").write("F", "SIX\n"), not_permitted, "several banners");
  Opened fresh(created("series2000-tape", "simh"), "rw,banner=43,pad=11,lrecl=4,blksize=12");
  fresh.write("F", "ONE\n");
  CHECK_THAT(str(fresh.image()), Contains(str(hbcd("LONE 99999999"))));
}

TEST_CASE("a Series 2000 file of one line comes back as that line") {
  Opened opened(created("series2000-tape", "p7b"), "rw");
  opened.write("F", "HELLO\n");
  CHECK(Opened(opened.image()).read("F") == "HELLO\n");
}

TEST_CASE("Series 2000 reels join and need no labels") {
  const Bytes one = series2000_reel({hbcd("ONE TWO ")}, 1, 2, "1111111111-001", "1EOR");
  const Bytes two = series2000_reel({hbcd("SIX ") + pads(4)}, 1, 1, "2222211111-002");
  CHECK(Opened(std::vector{two, one}).read("F") == "ONE\nTWO\nSIX\n");
  CHECK_FAILS(Opened(two).read("F"), damaged, "its start is missing");
  CHECK_FAILS(Opened(one, "rw").write("G", "X\n"), not_permitted, "no proper end");
  CHECK_FAILS(Opened(std::vector{one, series2000_reel({}, 0, 0, "2222233333-002")}), usage,
              "began on reel 33333");

  const std::vector<Bytes> bare = {TapeImage().block(hbcd("JA B C D E F G H I J ")).simh(),
                                   TapeImage().block(hbcd("JK ") + pads(18)).simh()};
  CHECK(Opened(bare, "format=series2000-tape,join").read("FILE0001") ==
        "A\nB\nC\nD\nE\nF\nG\nH\nI\nJ\nK\n");
}

TEST_CASE("a run of one character is padding only where the counts leave nothing likelier") {
  CHECK(Opened(series2000_reel({hbcd("ONE ") + pads(36, 011)}, 1, 1)).read("F") == "ONE\n");
  CHECK(Opened(series2000_reel({hbcd("ABCDEFGH"), hbcd("XXXXXXXX")}, 2, 4)).read("F") ==
        "ABCD\nEFGH\nXXXX\nXXXX\n");
  CHECK_THAT(Opened(series2000_reel({hbcd("ONE ") + pads(8, 011)}, 1, 0), "lrecl=4")
                 .attribute("F", "note"),
             Contains("pad=11"));
  CHECK_THAT(Opened(series2000_reel({hbcd("ONE TWO ")}, 1, 9), "lrecl=4").attribute("F", "note"),
             Contains("counts 9 records"));
}

}  // namespace
}  // namespace legacyfs::test
