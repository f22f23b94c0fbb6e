#include "tests/support/os3_packs.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("an OS/3 pack and its dump show libraries and records and partitions") {
  const Opened opened(GENERATE(sample_os3_pack(), sample_os3_dump()));
  CHECK(opened.names() == Names{"$Y$SRC", "CARDS", "CUSTOMER"});
  CHECK(opened.names("$Y$SRC") == Names{"PROG", "PROG~2", "PHASE00"});
  CHECK(opened.read("$Y$SRC/PROG") == numbered_lines(20));
  CHECK(format_time(opened.tree().resolve("$Y$SRC/PROG")->status().modified.tv_sec) ==
        "1978-03-21T14:05:00Z");
  CHECK(opened.read("$Y$SRC/PROG~2") == "         PROC  X\n");
  CHECK(opened.raw("$Y$SRC/PHASE00") == hex("90 00000000 13"));
  CHECK(opened.read("CARDS") == numbered_lines(120));
  CHECK(opened.names("CUSTOMER") == Names{"PARTITION1", "PARTITION2"});
  CHECK(opened.raw("CUSTOMER/PARTITION1").size() == 13 * 768);
  CHECK(opened.problems().empty());
}

TEST_CASE("OS/3 labels on a count-key-data pack are not taken for IBM's") {
  const Opened opened(sample_os3_keyed_pack());
  CHECK(opened.system() == "os3-pack");
  CHECK(opened.read("CARDS") == numbered_lines(30));
}

TEST_CASE("a library block with the wrong number and a lace that is no order are damage") {
  Bytes pack = sample_os3_pack();
  pack[os3_text_block(4) + 2] = 9;
  CHECK_FAILS(Opened(pack).read("$Y$SRC/PROG"), damaged, "block 4 carries the number 9");
  pack[42 * 256 + 43] = 0;
  CHECK_FAILS(Opened(pack).read("$Y$SRC"), damaged, "adjustment 0");
}

TEST_CASE("OS/3 printer control") {
  const Opened opened(hex("02C1 10C2 01C3 5240 17C4 00C5 01C6"),
                      "recfm=FB,lrecl=2,control=os3,view=print");
  CHECK(opened.read("image") == "A\n\nB\rC\n\n\nD\n\fF\n");
}

TEST_CASE("fixed records in blocks with slack show with an option") {
  const Bytes pack = os3_pack_with_slack();
  CHECK(Opened(pack).raw("CARDS/PARTITION1").size() == 40 * 256);
  CHECK_THAT(Opened(pack).attribute("CARDS/PARTITION1", "note"), Contains("lrecl=80"));
  const Opened opened(pack, "lrecl=80");
  CHECK(opened.read("CARDS/PARTITION1") == numbered_lines(120));
  CHECK_THAT(opened.attribute("CARDS/PARTITION1", "note"), Contains("last 16 bytes"));
  CHECK(opened.raw("CUSTOMER/PARTITION1").size() == 13 * 768);
  CHECK_THAT(Opened(pack, "lrecl=100").attribute("CARDS/PARTITION1", "note"),
             Contains("records of 80 bytes, and not 100"));
  CHECK(Opened(pack, "lrecl=300").raw("CARDS/PARTITION1").size() == 40 * 256);
}

TEST_CASE("records are overwritten and their slack stays") {
  Bytes pack = os3_pack_with_slack();
  std::string lines = numbered_lines(120);
  lines.replace(lines.find("LINE 4"), 4, "CARD");
  CHECK_FAILS(Opened(pack, "rw").write(".views/rdw/CARDS/PARTITION1", str(described(Bytes(256)))),
              not_permitted, "not decoded");
  Opened opened(pack, "rw,lrecl=80");
  CHECK_FAILS(opened.write("CARDS/PARTITION1", numbered_lines(119)), not_permitted, "shrink");
  opened.write("CARDS/PARTITION1", lines);
  put(pack, size_t{401} * 256, ebc("CARD"));
  CHECK(opened.image() == pack);
}

TapeImage varied_tape() {
  return TapeImage::ibm()
      .file({.name = "CARDS"}, numbered_cards(25, 10))
      .file({.name = "NOTES", .format = 'V', .lrecl = 84, .user_labels = {"UHL1HELLO"}},
            {described(described(ebc("A")) + described(ebc("BC"))), described(described(ebc("D")))})
      .file({.name = "BLOCKS", .format = 'U'}, {ebc("THE ONE"), ebc("THE OTHER")})
      .file({.name = "TRIPLES", .lrecl = 3}, {ebc("ONETWO")})
      .file({.name = "EMPTY"}, {})
      .mark();
}

TEST_CASE("a block-numbered tape reads as it would without the numbers") {
  const Opened plain(varied_tape().simh());
  const Bytes image =
      GENERATE(varied_tape().number_blocks().simh(), varied_tape().number_blocks().aws());
  CHECK(Opened(image).everything() == plain.everything());
  CHECK(Opened(image, "prefix=3").everything() == plain.everything());
  CHECK(Opened(image).problems().empty());
  CHECK(Opened(image).attribute("NOTES", "uhl1") == "HELLO");
  CHECK_THAT(Opened(image).attribute("CARDS", "note"), Contains("prefix=0"));
  CHECK(Opened(image, "prefix=0").raw("TRIPLES") == hex("000018") + ebc("ONETWO"));
  CHECK_FAILS(Opened(image, "rw"), read_only, "block-numbered");
}

TEST_CASE("blocks that have no numbers under labels that have lose no bytes") {
  const Opened opened(varied_tape().number_blocks(/*only_labels=*/true).simh());
  CHECK(opened.read("CARDS") == numbered_lines(25));
  CHECK(opened.read("NOTES") + opened.read("BLOCKS") == "A\nBC\nD\nTHE ONE\nTHE OTHER\n");
  CHECK_THAT(opened.attribute("CARDS", "note"), Contains("prefix=3"));
}

TEST_CASE("block-numbered reels form a set") {
  const auto reel = [](size_t section, const char* trailer, const char* line) {
    return TapeImage::ibm(fmt::format("VOL00{}", section))
        .file({.section = section, .trailer = trailer}, {ebc(line, 80)})
        .mark()
        .number_blocks()
        .simh();
  };
  const Bytes one = reel(1, "EOV", "ONE"), two = reel(2, "EOV", "TWO"),
              last = reel(3, "EOF", "END");
  CHECK(Opened(std::vector{last, one, two}).read("DATA") == "ONE\nTWO\nEND\n");
  CHECK_FAILS(Opened(std::vector{last, one}).read("DATA"), damaged, "reel 2 of the set");
  CHECK(Opened(last, "salvage").read("DATA") == "END\n");
}

TEST_CASE("without labels block numbers need an option and are not written") {
  const Bytes tape =
      TapeImage().blocks(numbered_cards(25, 10)).mark().mark().number_blocks().simh();
  CHECK_THAT(Opened(tape).attribute("FILE0001", "note"), Contains("prefix=3"));
  const Opened opened(tape, "rw,prefix=3,lrecl=80");
  CHECK(opened.read("FILE0001") == numbered_lines(25));
  CHECK_FAILS(opened.write("FILE0002", "NEW\n"), not_permitted, "meaning is unknown");
  CHECK_FAILS(opened.append("FILE0001", "NEW\n"), not_permitted, "meaning is unknown");
}

}  // namespace
}  // namespace legacyfs::test
