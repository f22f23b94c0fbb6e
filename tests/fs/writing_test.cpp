#include "tests/support/diskettes.h"
#include "tests/support/os3_packs.h"
#include "tests/support/packs.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("a change in the middle of a tape keeps the other files and their labels") {
  const TapeImage tape = sample_tape();
  Opened opened(
      GENERATE_REF(tape.aws(), tape.aws(30, 2), tape.simh(), tape.simh(false), tape.tpc()), "rw");
  opened.write("CARDS", "ONE\n");
  opened.append("NOTES", "more\n");
  opened.remove("PACKED");
  opened.rename("EMPTY", "VOID");
  opened.write("NEW", "x\n");
  const std::string before = opened.everything();
  opened.reopen();
  CHECK(opened.everything() == before);
  CHECK(opened.names() == Names{"CARDS", "NOTES", "REPORT", "VOID", "NEW"});
  CHECK(opened.read("NOTES") == "A\nPAYROLL  \n\nlast\nmore\n");
  CHECK(opened.attribute("NOTES", "block_count") == "000003");
  CHECK(opened.attribute("REPORT", "sequence") + opened.attribute("NEW", "sequence") == "00030005");
  CHECK(opened.attribute("CARDS", "system") == "TESTS");
  CHECK(opened.problems().empty());
}

TEST_CASE("a tape that has been emptied is as a new one") {
  const Bytes blank =
      created(GENERATE("ibm-tape", "ansi-tape", "unlabeled-tape"), GENERATE("aws", "het", "simh"));
  Opened opened(blank, "rw");
  opened.write("FILE0001", "ONE\n");
  opened.reopen("rw");
  opened.write("FILE0002", "TWO\n");
  opened.remove("FILE0001");
  CHECK(Opened(opened.image()).names().size() == 1);
  CHECK(opened.read("FILE0002") == "TWO\n");
  opened.remove("FILE0002");
  CHECK(opened.image() == blank);
}

TEST_CASE("blocks are written as the standards have them") {
  const auto [format, options, text, blocks] =
      GENERATE(table<std::string, std::string, std::string, Bytes>({
          {"ibm-tape", "recfm=FB,lrecl=2,blksize=4", "A\nBB\nC\n", hex("C140C2C2 C340")},
          {"ibm-tape", "recfm=VB,lrecl=20", "A\n\n", hex("000D0000 00050000C1 00040000")},
          {"ibm-tape", "recfm=VBS,blksize=16", "AAAAAAAAAB\n",
           hex("00100000 000C0100 C1C1C1C1C1C1C1C1 000A0000 00060200 C1C2")},
          {"ansi-tape", "recfm=D,lrecl=20", "AB\nCDEF\n", asc("0006AB0008CDEF^^^^")},
          {"ansi-tape", "recfm=S,blksize=18", "0123456789ABCDE\n",
           asc("100180123456789ABC30007DE^^^^^^^^^^^")},
      }));
  Opened opened(created(format, "simh"), "rw," + options);
  opened.write("DATA", text);
  CHECK(Opened(opened.image(), "format=unlabeled-tape").raw("FILE0002") == blocks);
}

TEST_CASE("text in any usual form gives the same records") {
  const std::string text = GENERATE(
      as<std::string>(), "é1\n\nB\n", "é1\r\n\r\nB", "\xEF\xBB\xBFé1\r\rB\r",
      str(hex("FFFE E900 3100 0D00 0A00 0A00 4200")), str(hex("00E9 0031 000A 000A 0042")));
  Opened opened(sample_tape().aws(), "rw");
  opened.write("NOTES", text);
  CHECK(opened.read(".views/rdw/NOTES") == str(hex("00060000 51F1 00040000 00050000 C2")));
}

TEST_CASE("what cannot be stored exactly is refused and the image stays") {
  const Bytes image = sample_tape().aws();
  Opened opened(image, "rw");
  CHECK_FAILS(opened.write("CARDS", "ok\n" + std::string(81, 'x') + "\n"), too_long,
              "line 2 has 81 characters and the records hold 80");
  CHECK_FAILS(opened.append("NOTES", std::string(81, 'x')), too_long, "cannot write NOTES");
  CHECK_FAILS(opened.write("CARDS", "5 €\n"), bad_character, "code page 037 lacks");
  CHECK_FAILS(opened.write("NEW", "caf\xE9\n"), bad_character, "not UTF-8");
  CHECK_FAILS(opened.write("PACKED", "1234"), bad_record, "ends inside record 1");
  CHECK_FAILS(opened.write(".views/rdw/PACKED", str(described(Bytes(4)))), bad_record,
              "has 4 bytes");
  CHECK_FAILS(opened.write(".views/raw/NOTES", "123"), bad_record, "write the rdw view");
  CHECK_FAILS(opened.write(".views/print/CARDS", "x"), read_only, "print");
  CHECK_FAILS(opened.write("A.NAME.THAT.IS.TOO.LONG", "x"), bad_name, "17 characters");
  CHECK(opened.read("CARDS") == numbered_lines(2500));
  CHECK(opened.names().size() == 5);
  CHECK(opened.image() == image);
}

TEST_CASE("a file written back in any view is not rewritten") {
  Opened opened(sample_tape().aws(), "rw");
  for (const std::string view : {"auto", "text", "raw", "rdw"}) {
    for (const std::string& name : opened.names()) {
      const std::string path = ".views/" + view + "/" + name;
      opened.write(path, opened.read(path));
    }
  }
  CHECK(opened.host().bytes_written == 0);
}

TEST_CASE("a new file takes attributes and then options and then what holds it") {
  Opened opened(created(GENERATE("ibm-tape", "ibm-pack"), "", "3390"), "rw");
  const std::string long_line = std::string(40'000, 'x') + "\n";
  const std::string binary = str(hex("00FF0A25")) + std::string(70'000, '\1');
  for (const auto& [name, bytes, recfm] :
       std::vector<std::array<std::string, 3>>{{"SHORT", "a\n", "FB"},
                                               {"BLANKS", "a \n", "VB"},
                                               {"LONG", long_line, "VBS"},
                                               {"BINARY", binary, "U"}}) {
    opened.write(name, bytes);
    CHECK(Opened(opened.image()).read(name) == bytes);
    CHECK(opened.attribute(name, "recfm") == recfm);
  }
  opened.append("SHORT", long_line);
  CHECK(Opened(opened.image()).read("SHORT") == "a\n" + long_line);
  opened.reopen("rw,lrecl=5");
  opened.write("OPTION", "a\n");
  opened.write("COPY", "1234567\n", {{"user.recfm", "VBA"}, {"user.lrecl", "137"}});
  CHECK(opened.attribute("OPTION", "lrecl") + opened.attribute("COPY", "recfm") == "5VBA");
}

TEST_CASE("a change that would hide the other files from the next mount is refused") {
  const Bytes image = TapeImage().block(ebc("ONE")).mark().block(ebc("TWO")).mark().mark().aws();
  const std::string label = fmt::format("{:<80}\n", "VOL1ABCDEF");
  Opened tape(image, "rw");
  CHECK_FAILS(tape.write("FILE0001", label), not_permitted, "taken for ibm-tape");
  CHECK(tape.image() == image);
  tape.reopen("rw,format=unlabeled-tape");
  tape.write("FILE0001", label);
  CHECK(tape.read("FILE0001") == label);
}

TEST_CASE("an empty file stays on a tape without labels when its neighbours go") {
  const Bytes image =
      TapeImage().block(ebc("ONE")).mark().mark().block(ebc("TWO")).mark().block(ebc("CUT")).aws();
  const Opened tape(image, "rw");
  CHECK_FAILS(tape.remove("FILE0001"), not_permitted, "empty file");
  CHECK_FAILS(tape.remove("FILE0003"), not_permitted, "empty file");
}

TEST_CASE("a tape with a damaged label is only read") {
  Bytes image = sample_tape().simh();
  image[2 * 88 - 1] ^= 1;  // in the length word that closes HDR1
  CHECK_FAILS(Opened(image, "rw"), read_only, "not sure where its files begin and end");
}

TEST_CASE("a directory without its end of file is not written on into the members") {
  PackImage pack = sample_pack();
  pack.tracks[20][1].data = ebc("NO END", 80);
  Opened opened(pack.ckd(), "rw");
  CHECK_FAILS(opened.write("LIB/NEW", "A\n"), damaged, "runs on into other data");
  CHECK(opened.image() == pack.ckd());
}

TEST_CASE("an unexpired file needs force") {
  const Bytes image =
      TapeImage::ibm().file({.expires = GENERATE(" 99365", "099001")}, {}).mark().aws();
  CHECK_FAILS(Opened(image, "rw").remove("DATA"), not_permitted, "-o force");
  CHECK_FAILS(Opened(image, "rw").write("DATA", "x\n"), not_permitted, "expire");
  CHECK_NOTHROW(Opened(image, "rw,force").remove("DATA"));
}

TEST_CASE("a data set grows into further extents and gives tracks back") {
  Opened opened(created("ibm-pack", GENERATE("ckd", "cckd", "cckd64"), "2311"), "rw");
  const uint64_t free = opened.tree().images().space().free_bytes;
  std::string text;
  for (int i = 0; i < 20; ++i) {
    opened.append("GROWS", numbered_lines(50));
    text += numbered_lines(50);
    opened.write("WEDGE" + std::to_string(i), "x\n");
    if (i == 5) CHECK(opened.attribute("GROWS", "extents") > "3");
  }
  CHECK_FAILS(opened.write("GROWS", numbered_lines(5000)), no_space, "GROWS");
  opened.reopen("rw");
  CHECK(opened.read("GROWS") == text);
  CHECK(opened.problems().empty());
  opened.write("GROWS", "x\n");
  for (int i = 0; i < 20; ++i) opened.remove("WEDGE" + std::to_string(i));
  CHECK(opened.tree().images().space().free_bytes == free - 3625);
}

TEST_CASE("a full library is compacted and its directory enlarged") {
  PackImage pack = sample_pack();
  pack.sequential({.name = "REST", .extents = {{3, 9}, {35, 79}}}, {});
  Opened opened(pack.ckd(), "rw");
  for (size_t i = 0; i < 40; ++i) opened.write("LIB/SAVED", numbered_lines(100 + i));
  for (const char* name : {"Z9", "A1", "$X", "M", "AA", "B", "C", "D"})
    opened.write(std::string("LIB/") + name, name);
  opened.write("LIB/ALPHA", "new\n");
  CHECK_FAILS(opened.write("LIB/BIG", numbered_lines(600)), no_space, "LIB/BIG");
  opened.reopen();
  CHECK(opened.names("LIB") ==
        Names{"$X", "AA", "ALPHA", "A1", "B", "BETA", "C", "D", "EMPTY", "M", "SAVED", "Z9"});
  CHECK(opened.read("LIB/SAVED") == numbered_lines(139));
  CHECK(opened.read("LIB/BETA") == "new\n");
  CHECK(opened.attribute("LIB/ALPHA", "ispf.version") +
            opened.attribute("LIB/ALPHA", "ispf.lines") ==
        "01.031");
  CHECK(opened.problems().empty());
}

TEST_CASE("writes to a pack with a shadow go to the shadow") {
  const Bytes base = sample_pack().cckd(1);
  Opened opened(base);
  opened.host().create("shadow", {})->write(0, sample_pack().cckd(1, /*is_64_bit=*/false, {0}));
  opened.reopen("rw,shadow=shadow");
  opened.write("NEW", "x\n");
  opened.reopen("shadow=shadow");
  CHECK(opened.read("NEW") + opened.read("LIB/ALPHA") == "x\n" + numbered_lines(25));
  CHECK(opened.image() == base);
}

TEST_CASE("a diskette file moves when it outgrows its place") {
  Opened opened(GENERATE(sample_diskette().flat, sample_diskette().imd()), "rw");
  opened.write("NEXT", "x\n");
  opened.write("CARDS", numbered_lines(60));
  opened.rename("NEXT", "LAST");
  CHECK_FAILS(opened.append("LAST", numbered_lines(1800)), no_space, "LAST");
  opened.reopen();
  CHECK(opened.attribute("CARDS", "first_sector") + opened.attribute("CARDS", "end_of_data") ==
        "0300205010");
  CHECK(opened.read("CARDS") + opened.read("LAST") == numbered_lines(60) + "x\n");
}

TEST_CASE("a diskette file that takes in the labels is read and not written") {
  const Opened opened(
      sample_diskette().sector(0, 9, ebc(DisketteImage::file_label("INDEX", 80, 1, 26, 1001))).flat,
      "rw");
  CHECK(opened.raw("INDEX").size() == 26 * 80);
  CHECK_FAILS(opened.write(".views/raw/INDEX", std::string(800, 'x')), not_permitted,
              "takes in the labels");
}

TEST_CASE("a library with a misnumbered record is not written") {
  Bytes image = sample_pack().ckd();
  const Bytes end_of_directory = PackImage::cchh(20) + hex("02 00 0000");
  image[as_text(image).find(as_text(end_of_directory)) + 4] = 0;
  CHECK_FAILS(Opened(image, "rw").write("LIB/NEW", "A\n"), damaged, "record 2 has the number 0");
}

TEST_CASE("OS/3 files change in place only") {
  Opened opened(sample_os3_pack(), "rw");
  opened.write("CARDS", numbered_lines(119) + "LAST\n");
  opened.write("$Y$SRC/PROG", numbered_lines(19) + "END\n");
  opened.write("$Y$SRC/PROG~2", "          MEND\n");
  opened.remove("$Y$SRC/PHASE00");
  CHECK_FAILS(opened.append("CARDS", "MORE\n"), not_permitted, "free space is unknown");
  CHECK_FAILS(opened.write("$Y$SRC/PROG", "A LINE THAT IS LONGER\n"), too_long,
              "line 1 does not fit");
  CHECK_FAILS(opened.write("NEW", ""), not_permitted, "free space is unknown");
  opened.reopen();
  CHECK(opened.read("CARDS") == numbered_lines(119) + "LAST\n");
  CHECK(opened.read("$Y$SRC/PROG") + opened.read("$Y$SRC/PROG~2") ==
        numbered_lines(19) + "END\n          MEND\n");
  CHECK(opened.names("$Y$SRC").size() == 2);
}

TEST_CASE("a bare file keeps its framing") {
  Opened opened(hex("01000000 C1"), "rw,recfm=V,rdw=le32,rdwlength=exclusive");
  opened.append("image", "BC\n");
  CHECK(opened.image() == hex("01000000 C1 02000000 C2C3"));
}

}  // namespace
}  // namespace legacyfs::test
