#include "tests/support/level66_media.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("a GFRC disk file gives its lines and its damage") {
  WordList words = gfrc_text_block();
  CHECK(Opened(padded(frames36(words), 1440)).read("image") == ".so jagardner/../fassmac.t\n\n");
  words[23] |= 0400;
  CHECK(Opened(frames36(words)).attribute("image", "view") == "rdw");

  CHECK_FAILS(Opened(TapeImage()
                         .block(frames36({0000001000002, 0000001200600, 0101177177177}))
                         .block(frames36({0000003000001, 0}))
                         .mark()
                         .simh())
                  .read("FILE0001"),
              damaged, "serial number 3");
}

TEST_CASE("GFRC slews and reports and the Page Printing variant") {
  const Bytes tape = gfrc_print_tape();
  CHECK(Opened(tape, "view=print").read("FILE0001") == "A\n\nB\n\f  C\n");
  CHECK(Opened(tape, "view=print,report=73").read("FILE0001") == "B\n\f");
  CHECK(Opened(TapeImage().block(hex("00010002 0001073C 41420B01")).mark().simh(), "view=print")
            .read("FILE0001") == "AB\n");
}

TEST_CASE("a GFRC tape is written with the manual's labels and control words") {
  Opened opened(created("gfrc-tape", "simh"), "rw");
  opened.write("TEXT", "AB\n\n");
  const Opened blocks(opened.image(), "format=unlabeled-tape");
  CHECK(to_hex(blocks.raw("FILE0001")).starts_with("5D54101800104B38D0"));
  CHECK(blocks.raw("FILE0002") ==
        frames36({0000001000004, 0000001400600, 0101102177177, 0000001200600, 0177177177177}));
  CHECK(to_hex(blocks.raw("FILE0003")).starts_with("415996410000000001410410"));
}

TEST_CASE("a Series 2000 tape shows its banner and record length by its counts") {
  const Opened opened(series2000_tape());
  CHECK(opened.read("PAYROLL") == "ONE\nTWO\nSIX\n");
}

TEST_CASE("UFF intervals are found by their numbers and take rewrites and deletes") {
  WordList words = uff_relative_file();
  words[87] |= 0400;
  Opened opened(frames36(words), "rw,lrecl=8,view=records");
  CHECK(opened.read("image/00000003") == "AAAAA2\n");
  opened.write("image/00000003", "BBBBB2\n");
  opened.remove("image/00000001");
  CHECK_FAILS(opened.write("image/00000005", "CCCCCC\n"), damaged, "ninth bit");
  const Bytes changed = opened.image();
  CHECK(Words(changed, 36)[77] == 0102102102102);
  CHECK(Words(changed, 36)[66] == 6);
}

TEST_CASE("ISP pages give their records") {
  CHECK(Opened(frames36(isp_file()), "key=0:2").read("image") == "A1    \nB2    \n");
}

TEST_CASE("UFF sequential and indexed intervals give their records") {
  CHECK(Opened(frames36(uff_sequential_file())).read("image") == "REC1\nREC2\nREC3\n");
  CHECK(Opened(frames36(uff_indexed_file()), "key=0:4").read("image") == "KEY7\nKEY8\nKEY9\n");
}

TEST_CASE("an archived file has its owner and path and is not silently short") {
  CHECK(Opened(waterloo_file(gfrc_text_block())).read("OWNER/A/B") ==
        ".so jagardner/../fassmac.t\n\n");
  Bytes image = waterloo_file(WordList(4000, 1));
  CHECK(Opened(image).raw("OWNER/A/B").size() == 4000 * 36 / 8);
  image[divide_up((13 + 12 * 320) * 36, 8)] ^= 0x40;
  CHECK_FAILS(Opened(image).raw("OWNER/A/B"), damaged, "block 2 of the archiver");
}

}  // namespace
}  // namespace legacyfs::test
