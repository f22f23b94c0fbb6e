#include "tests/support/gfrc_tapes.h"
#include "tests/support/level66_media.h"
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

TEST_CASE("an archived file has its owner and path and is not silently short") {
  CHECK(Opened(waterloo_file(gfrc_text_block())).read("OWNER/A/B") ==
        ".so jagardner/../fassmac.t\n\n");
  Bytes image = waterloo_file(WordList(4000, 1));
  CHECK(Opened(image).raw("OWNER/A/B").size() == 4000 * 36 / 8);
  image[divide_up((13 + 12 * 320) * 36, 8)] ^= 0x40;
  CHECK_FAILS(Opened(image).raw("OWNER/A/B"), damaged, "block 2 of the archiver");
}

Bytes gfrc_tape_of(const std::vector<WordList>& blocks) { return gfrc_file({}, blocks).simh(); }

// The words of each block between the nth pair of marks.
WordList words_between_marks(const Bytes& image, size_t number) {
  const Bytes frames = Opened(image, "format=unlabeled-tape").raw(fmt::format("FILE{:04}", number));
  const Words words(frames, 36);
  return words.part({0, words.size()});
}

TEST_CASE("media 0 is ASCII or BCD by its content and codepage= overrides that") {
  const Bytes ascii = gfrc_tape_of(
      {gfrc_block(1, gfrc_record(0, ascii_words("Plain text")) + gfrc_record(0, {0101102177177}))});
  CHECK(Opened(ascii).read("F") == "Plain text  \nAB\n");
  CHECK_THAT(Opened(ascii).attribute("F", "note"), Contains("codepage=gbcd"));
  CHECK(Opened(ascii, "codepage=gbcd").raw("F").size() == 24);

  const Bytes zeroed =
      gfrc_tape_of({gfrc_block(1, gfrc_record(0, {0101102103104, 0105000000000}))});
  CHECK(Opened(zeroed).read("F") == "ABCDE\n");
  CHECK(Opened(zeroed, "pad=177").raw("F").size() == 8);

  const Bytes bcd = gfrc_tape_of({gfrc_block(1, gfrc_record(0, bcd_words("PLAIN TEXT 1")))});
  CHECK(Opened(bcd).read("F") == "PLAIN TEXT 1\n");
  CHECK_THAT(Opened(bcd).attribute("F", "note"), Contains("codepage=ascii"));
  CHECK_THAT(Opened(bcd, "codepage=ascii").attribute("F", "note"), Contains("36-bit words"));

  const Bytes cards = gfrc_tape_of({gfrc_block(1, gfrc_record(0200, bcd_words("CARD")))});
  CHECK(Opened(cards, "codepage=ascii").read("F") == "CARD\n");
}

TEST_CASE("a GFRC tape file may lack either control word or both") {
  const WordList records = gfrc_record(0, bcd_words("ONE LINE")) + gfrc_record(0, bcd_words("TWO"));
  CHECK(Opened(gfrc_tape_of({records})).read("F") == "ONE LINE\nTWO\n");
  CHECK(Opened(gfrc_tape_of({gfrc_block(1, ascii_words("one..two.."))}), "lrecl=5").read("F") ==
        "one..\ntwo..\n");
  CHECK(Opened(gfrc_tape_of({WordList(2), bcd_words("SECOND BLOCK")}), "lrecl=12,codepage=gbcd")
            .read("F") == "000000000000\nSECOND BLOCK\n");

  Opened bare(gfrc_tape_of({records}), "rw");
  bare.write("F", "NEW LINE\n");
  CHECK(words_between_marks(bare.image(), 2) == gfrc_record(0, bcd_words("NEW LINE")));
}

TEST_CASE("fixed GFRC records are packed or start on words") {
  const auto read = [](std::string_view block, const char* options) {
    return Opened(gfrc_tape_of({gfrc_block(1, bcd_words(block))}), options).read("F");
  };
  CHECK(read("A 1 B 2 C 3 ", "lrecl=4") == "A 1\nB 2\nC 3\n");
  CHECK(read("A 1 ..B 2 ..", "lrecl=4,align=word") == "A 1\nB 2\n");
  CHECK(read("FIRST 1     SECOND 2    THIRD 3     ", "lrecl=10") == "FIRST 1\nSECOND 2\nTHIRD 3\n");
  CHECK_THAT(Opened(gfrc_tape_of({gfrc_block(1, bcd_words("A 1   B 2   "))}), "lrecl=4")
                 .attribute("F", "note"),
             Contains("align=word"));
  CHECK_FAILS(read("A B C D E F G H I J K L ", "lrecl=13"), damaged,
              "no whole number of records of 13");
}

TEST_CASE("each GFRC record is printed by its own media code") {
  const WordList listing =
      gfrc_record(0301, bcd_words("PLAIN!1")) + gfrc_record(01102, bcd_words("07CODED!2")) +
      gfrc_record(0203, bcd_words("CARD?")) + gfrc_record(0203, bcd_words("END"));
  const Bytes bcd = gfrc_tape_of({gfrc_block(1, listing)});
  CHECK(Opened(bcd, "view=print").read("F") == "PLAIN\nCODED\n\nCARD?\nEND\n");
  CHECK(Opened(bcd, "view=print,report=3").read("F") == "CARD?\nEND\n");
  const Bytes mixed =
      gfrc_tape_of({gfrc_block(1, gfrc_record(01504, ascii_words("xxin\v\1")) + listing)});
  CHECK(Opened(mixed, "view=print").read("F") == "in\nPLAIN\nCODED\n\nCARD?\nEND\n");
}

TEST_CASE("new GFRC files take a media code and a report code") {
  const auto [options, text, printed, words] =
      GENERATE(table<std::string, std::string, std::string, WordList>({
          {"media=7,report=74",
           "AB\n␌\nC\n",
           "AB\n\n\fC\n",
           {0000001000006, 0000001000774, 0101102013001, 0000001000774, 0014000177177,
            0000001000774, 0103013001177}},
          {"media=3", "A?\n", "A?\n", {0000001000002, 0000001000300, 0217777177701}},
          {"media=0",
           "Hello\n",
           "Hello\n",
           {0000001000003, 0000002000000, 0110145154154, 0157177177177}},
          {"media=12,report=5", "Card\n", "Card\n", {0000001000002, 0000001001205, 0103141162144}},
      }));
  Opened tape(created("gfrc-tape", "simh"), "rw," + options);
  tape.write(".views/text/F", text);
  CHECK(words_between_marks(tape.image(), 2) == words);
  CHECK(Opened(tape.image(), options + ",view=text").read("F") == text);
  CHECK(Opened(tape.image(), "view=print").read("F") == printed);
}

TEST_CASE("what a GFRC record would not keep is refused") {
  const auto write = [](const std::string& options, const std::string& text) {
    Opened(created("gfrc-tape", "simh"), "rw," + options).write(".views/text/F", text);
  };
  CHECK_FAILS(write("codepage=gbcd", numbered_lines(9000) + "END \n"), bad_record, "record 9001");
  CHECK_FAILS(write("media=7", "A\tB\n"), bad_character, "expand tabs");
  CHECK_FAILS(write("media=0", "AB␡\n"), bad_record, "taken for fill");
  CHECK_FAILS(Opened(gfrc_print_tape(), "rw").write("FILE0001", "A\n"), not_permitted,
              "has labels");
}

TEST_CASE("a copy of a GFRC file keeps its codes and user words") {
  const Opened source(gfrc_tape_of({gfrc_block(1, gfrc_record(0774, {0101102013002}))}));
  Opened copy(created("gfrc-tape", "simh"), "rw");
  copy.write("F", source.read("F"), source.tree().resolve("F")->attributes());
  CHECK(words_between_marks(copy.image(), 2) ==
        WordList{0000001000002, 0000001000774, 0101102013002});
  CHECK(copy.attribute("F", "user_words") == "KEEP DRY");
  CHECK(copy.attribute("F", "trailer_user_words") == "SUM 42");
}

TEST_CASE("GFRC labels give their user words and sequence and density and next reel") {
  const Opened opened(gfrc_file({.next_serial = "22222"}, {}).simh());
  for (const auto& [name, value] : Attributes{{"user_words", "KEEP DRY"},
                                              {"trailer_user_words", "SUM 42"},
                                              {"sequence", "0"},
                                              {"header_sequence", "1"},
                                              {"density", "6250"},
                                              {"next_reel", "22222"}})
    CHECK(opened.attribute("F", name) == value);
}

TEST_CASE("new GFRC labels are complete and follow those of their reel") {
  Opened fresh(created("gfrc-tape", "simh"), "rw");
  for (const char* name : {"A", "B", "C"}) fresh.write(name, "x\n");
  fresh.remove("A");
  const WordList second = words_between_marks(fresh.image(), 4);
  CHECK(second[7] == bcd_words("D  000")[0]);
  CHECK(WordList(second.begin() + 14, second.end()) == WordList{2, 1, 0, 9, 0, 0});
  CHECK(words_between_marks(fresh.image(), 3)[12] == bcd_words("D")[0]);
  CHECK(words_between_marks(fresh.image(), 7)[16] == 1);

  const WordList line = gfrc_block(1, gfrc_record(0600, ascii_words("LINE")));
  Opened from_zero(gfrc_tape_of({line}), "rw");
  from_zero.write("G", "x\n");
  CHECK(from_zero.attribute("G", "sequence") + from_zero.attribute("G", "density") +
            from_zero.attribute("G", "installation") ==
        "16250SITE");
  Opened older(gfrc_file({.words = 14}, {line}).simh(), "rw");
  older.write("G", "x\n");
  CHECK(words_between_marks(older.image(), 4).size() == 14);
  CHECK(words_between_marks(older.image(), 6).size() == 14);
}

TEST_CASE("a GFRC disk file is written in llinks with its end-of-file mark") {
  Opened disk(created("gfrc-file", ""), "rw");
  disk.write("image", "AB\n");
  CHECK(disk.image() ==
        padded(frames36({0000001000003, 0000001400600, 0101102177177, 0000000170000}), 1440));
  disk.write("image", std::string(1272, 'x') + "\n");
  CHECK(Bytes(disk.image()).size() == 2880);
  CHECK(to_hex(disk.image()).substr(2880, 18) == to_hex(frames36({0000002000001, 0000000170000})));
  disk.write("image", std::string(248, 'x') + "\n");  // as long as the utilization record of ISP
  CHECK(Opened(disk.image()).system() == "gfrc-file");

  const Bytes real = padded(frames36(gfrc_text_block()), 1440);
  Opened edited(real, "rw");
  edited.write("image", "other\n");
  edited.write("image", ".so jagardner/../fassmac.t\n\n");
  CHECK(edited.image() == real);
  CHECK_FAILS(Opened(real + real, "rw").write("image", "x\n"), not_permitted,
              "another file starts in block 2");
}

TEST_CASE("small numbers in fixed records are no control words") {
  const auto read = [](std::string_view block, const char* options) {
    return Opened(gfrc_tape_of({gfrc_block(1, bcd_words(block))}), options).read("F");
  };
  CHECK(read("000100000101", "lrecl=6") == "000100\n000101\n");
  CHECK(read("001001001002001003001004", "recfm=F,lrecl=6,codepage=gbcd") ==
        "001001\n001002\n001003\n001004\n");
  CHECK(Opened(gfrc_tape_of({gfrc_block(1, gfrc_record(0200, bcd_words("CARD")))}),
               "recfm=FB,lrecl=80")
            .read("F") == "CARD\n");
}

TEST_CASE("later GFRC blocks are not lost or misread") {
  std::vector<WordList> blocks;
  for (uint64_t serial = 1; serial <= 40; ++serial)
    blocks.push_back(gfrc_block(
        serial, gfrc_record(serial < 40 ? 0600 : 0, ascii_words("line")) + WordList{0170000}));
  CHECK_THAT(Opened(gfrc_tape_of(blocks)).read("F"), Catch::Matches("(line\n){40}"));
  blocks.back() = gfrc_block(40, gfrc_record(0700, ascii_words("go\v\1")));
  CHECK_THAT(Opened(gfrc_tape_of(blocks), "view=print").read("F"), Catch::EndsWith("line\ngo\n"));

  const auto segment = [](uint64_t serial, uint64_t codes) {
    return gfrc_block(serial, gfrc_record(codes, ascii_words("part")));
  };
  CHECK_FAILS(
      Opened(gfrc_tape_of({segment(1, 02600), segment(2, 04001), segment(3, 06003)})).read("F"),
      damaged, "segment 3 of a partitioned record follows segment 1");
}

TEST_CASE("a GFRC file is read back to its end before it is kept") {
  const bool is_tape = GENERATE(true, false);
  const Opened volume(is_tape ? created("gfrc-tape", "simh") : created("gfrc-file", ""),
                      "rw,words");
  std::string records;
  for (int i = 0; i < 100; ++i)
    records += str(described(frames36(gfrc_record(0, WordList(300, 1)))));
  records +=
      str(described(frames36(gfrc_record(02000, {1}))));  // a first segment, without the rest
  CHECK_FAILS(volume.write(is_tape ? ".views/rdw/F" : ".views/rdw/image", records), not_permitted,
              "partitioned record");
}

TEST_CASE("a copy of packed words becomes those words again") {
  const WordList block = gfrc_block(1, gfrc_record(0100, {0777000000777, 0, 0400}));
  Opened copy(created("gfrc-tape", "simh"), "rw");
  copy.write(".views/rdw/F", Opened(gfrc_tape_of({block})).read("F"));
  CHECK(words_between_marks(copy.image(), 2) == block);
}

}  // namespace
}  // namespace legacyfs::test
