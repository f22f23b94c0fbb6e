#include "formats/charset/six_bit.h"
#include "formats/words/words.h"
#include "tests/support/faults.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

using WordList = std::vector<uint64_t>;

Bytes frames36(const WordList& words) { return pack_words(words, 36); }
Bytes coded(const char* code, std::string_view text) {
  return vendor_page(code)->from_latin1(text);
}

TEST_CASE("words and six-bit codes agree with the published vectors") {
  CHECK(to_hex(frames36({0272520200600, 0002022634320})) == "5D54101800104B38D0");
  CHECK(to_hex(frames36({0777777777777})) == "FFFFFFFFF0");
  CHECK(vendor_page("gbcd")->to_utf8(to_characters(WordList{0272520200600, 0002022634320}, 36)) ==
        "GE  600 BTL ");
  CHECK(vendor_page("bcl")->to_utf8(hex("30 23 11 12 15 23 30 30")) == " LABEL  ");
  CHECK(find_vendor_charset("cdc612")->to_utf8(Bytes{010, 076, 011, 074, 04, 074, 01}) == "Hi:@");
  CHECK(find_vendor_charset("cdc812")->to_utf8(Bytes{01, 050, 01, 051, 01}) == "hi@");
  CHECK(vendor_page("cdc63")->to_utf8(Bytes{063}) == ":");
}

const WordList text_block = {0000001000040,
                             0000024001000,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0000007400600,
                             0056163157040,
                             0152141147141,
                             0162144156145,
                             0162057056056,
                             0057146141163,
                             0163155141143,
                             0056164177177,
                             0000001200600,
                             0177177177177,
                             0000000170000};

TEST_CASE("a GFRC disk file gives its lines and its damage") {
  WordList words = text_block;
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
  const Bytes block = frames36({0000001000007, 0000001000774, 0101013002177, 0000001000773,
                                0102014000177, 0000002000774, 0037002103013, 0001177177177});
  const Bytes tape = TapeImage().block(block).mark().simh();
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

TEST_CASE("each writer of these systems gives back seeded text and survives every fault") {
  const auto [format, container] =
      GENERATE(table<std::string, std::string>({{"gfrc-tape", "simh"},
                                                {"gfrc-tape", "p7b"},
                                                {"series2000-tape", "p7b"},
                                                {"burroughs-tape", "aws"},
                                                {"burroughs-library", "simh"},
                                                {"cyber-tape", "simh"}}));
  CAPTURE(format, container);
  std::mt19937 random(3);
  Opened opened(created(format, container), "rw");
  std::map<std::string, std::string> model;
  for (int step = 0; step < 30; ++step) {
    const std::string name = "F" + std::to_string(random() % 4);
    std::string text;
    for (size_t lines = 1 + random() % 200; lines > 0; --lines) {
      const size_t longest = format == "gfrc-tape" && lines == 7 ? 5000 : 80;
      text += std::string(1 + random() % longest, "AZ09*"[random() % 5]) + "\n";
    }
    opened.write(name, model[name] = text);
    if (step % 7 == 6) {
      opened.rename(name, "R");
      model["R"] = model.extract(name).mapped();
    }
    // Nothing says that BCD records of mostly zeros are text.
    opened.reopen(format == "gfrc-tape" && container == "p7b" ? "rw,codepage=gbcd" : "rw");
    REQUIRE(opened.system() == format);
    for (const auto& [own, expected] : model) REQUIRE(opened.read(own) == expected);
  }
  for (const auto& [name, text] : model) opened.remove(name);
  opened.reopen("rw");
  CHECK(opened.names().empty());
  opened.write("ONE", "A\n");
  CHECK(try_all_faults(opened.image(), "", [](Opened& tape) { tape.write("ONE", "B\nC\n"); }) > 5);
}

TEST_CASE("a Series 2000 tape shows its banner and record length by its counts") {
  const auto label = [](const char* text) { return padded(coded("hbcd", text), 80, 015); };
  const Opened opened(TapeImage()
                          .block(label("1HDR 0000100001-001 PAYROLL   78080-000"))
                          .block(coded("hbcd", "JONE TWO "))
                          .block(coded("hbcd", "JSIX ") + Bytes(4, 077))
                          .block(label("1EOF 000020000000003"))
                          .block(label("1ERI"))
                          .simh());
  CHECK(opened.read("PAYROLL") == "ONE\nTWO\nSIX\n");
}

TEST_CASE("UFF intervals are found by their numbers and take rewrites and deletes") {
  WordList words(64 + 3 * 10);
  for (uint64_t number = 1; number <= 3; ++number) {
    const WordList interval = {uint64_t{32} << 18,
                               number,
                               0200000000006,
                               0101101101101,
                               0101000000000 + ((060 + number) << 18),
                               0,
                               0,
                               0};
    std::ranges::copy(interval, words.begin() + 54 + 10 * number);
  }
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
  WordList words(320);
  std::ranges::copy(WordList{0000001000500, 0000076000000}, words.begin());
  std::ranges::copy(WordList{0000001000000, 0220220202020, 1, 0000001000000, 0210120202020, 1},
                    words.begin() + 64);
  CHECK(Opened(frames36(words), "key=0:2").read("image") == "A1    \nB2    \n");
}

// `text` in display code, with ~ for the zero character.
Bytes display(std::string text) {
  std::ranges::replace(text, '~', ':');
  return padded(coded("cdc64", text), round_up(text.size(), 10));
}

Bytes word60(uint64_t word) { return to_characters({&word, 1}, 60); }
Bytes with_parity(uint64_t word) {
  return word60(word | (std::popcount(word) % 2 == 0 ? uint64_t{1} << 59 : 0));
}

// An unlabeled 7-track I tape. An empty record stands for an end of file.
Bytes i_tape(const std::vector<Bytes>& records) {
  TapeImage tape;
  uint64_t number = 0;
  for (const Bytes& record : records) {
    tape.block(record + to_characters(WordList{(record.size() / 2 + 4) << 36 | number++ << 12 |
                                               (record.empty() ? 017 : 0)},
                                      48));
  }
  return tape.mark().simh(false);
}

TEST_CASE("I-format blocks are as the published vectors") {
  const Bytes hello = hex("20 53 0c 3c 00 00 00 00 09 00 00 00 00 00 00");
  CHECK(Opened(TapeImage().block(hello).mark().simh(false)).read("HELLO") == "HELLO\n");
  Opened opened(created("cyber-tape", "simh"), "rw");
  opened.write("TEXT", "HELLO\n");
  CHECK(Opened(opened.image(), "format=unlabeled-tape").raw("FILE0002") == hello);
  CHECK_FAILS(opened.write("TEXT", "lower\n"), bad_character, "cdc64 lacks");
  CHECK_FAILS(opened.write("TEXT", "12345678::X\n"), bad_record, "would not come back");
  opened.reopen("rw,codepage=cdc612");
  opened.write("TEXT", "lower case:\n");
  CHECK(Opened(opened.image()).read("TEXT") == "lower case:\n");
}

TEST_CASE("logical records are named and ends of file part them") {
  const Opened opened(i_tape({display("ONE~~"), display(".PROC,TWO~~"), {}, display("THREE~~")}));
  CHECK(opened.names("FILE0001") == Names{"ONE", "TWO"});
  CHECK(opened.read("FILE0002") == "THREE\n");
}

TEST_CASE("each CYBER record type is cut as the manual says") {
  const Bytes w = with_parity(1 | 42 << 18) + display("ONE") + with_parity(uint64_t{1} << 57 | 1) +
                  display("GONE") + with_parity(uint64_t{1} << 42 | 1) + display("ABCDEFGHIJ") +
                  with_parity(uint64_t{3} << 42 | 54 << 18 | 1) + display("K");
  const auto [options, data, text] = GENERATE_COPY(table<std::string, Bytes, std::string>({
      {"rt=f,lrecl=10", display("ONE       TWO       "), "ONE\nTWO\n"},
      {"rt=d,count=0:2", display("11ABCDEFGHI10ABCDEFGH"), "11ABCDEFGHI\n10ABCDEFGH\n"},
      {"rt=t,lrecl=10,tl=2,count=9:1", display("HEADER   2AABB"), "HEADER   2AABB\n"},
      {"rt=r", display("ONE]TWO]"), "ONE]\nTWO]\n"},
      {"rt=s", display("ALL OF IT "), "ALL OF IT \n"},
      {"rt=f,lrecl=12,bt=k", display("TWELVE CHARS++++++++"), "TWELVE CHARS\n"},
      {"", w, "ONE\nABCDEFGHIJK\n"},
      {"", with_parity(uint64_t{1} << 42 | 1 << 18 | 1) + w, "ONE\nABCDEFGHIJK\n"},
  }));
  const Opened opened(i_tape({data}), options);
  CHECK(opened.read(opened.names().at(0)) == text);
}

TEST_CASE("a control word that fails its parity is damage") {
  const Opened opened(i_tape({word60(3) + Bytes(30, 1)}), "rt=w");
  CHECK_FAILS(opened.read("FILE0001"), damaged, "block 1 (image offset 0): the control word");
}

TEST_CASE("a PFDUMP shows files by user index and hides passwords") {
  const auto control = [](uint64_t kind, uint64_t ending, uint64_t words) {
    return word60(kind << 12 | ending << 9 | words);
  };
  const Bytes catalog = padded(padded(coded("cdc64", "NOTES"), 7) + Bytes{0, 1, 2} + Bytes(24) +
                                   Bytes{8, 3, 21, 14, 5, 0} + Bytes(30) + display("SECRET"),
                               160);
  const Opened opened(
      i_tape({control(0, 1, 1) + display("PFDUMP"), control(1, 0, 16) + catalog + control(3, 1, 1) +
                                                        display("TEXT~~") + control(3, 3, 0)}));
  CHECK(opened.everything(".views/text") ==
        ".views/text.views/text/102.views/text/102/NOTES=TEXT\n");
  CHECK(format_time(opened.tree().resolve("102/NOTES")->status().modified.tv_sec) ==
        "1978-03-21T14:05:00Z");
}

TEST_CASE("program libraries give their active lines and actual-key files their records") {
  const Bytes line = padded(coded("cdc64", "A") + Bytes{0, 2} + coded("cdc64", "B"), 10);
  const Bytes modify = word60(uint64_t{07700} << 48 | uint64_t{1} << 36) + display("DECK") +
                       word60(uint64_t{07001} << 48) + word60(uint64_t{041} << 54) + line +
                       word60(uint64_t{1} << 54) + line;
  CHECK(Opened(i_tape({modify})).read("DECK") == "A   B\n");
  const Bytes header = word60(uint64_t{3} << 58 | uint64_t{1} << 36);
  CHECK(Opened(i_tape({display("CHECK") + word60(1) + display("X") + header + display("*DECK X") +
                       header + line}))
            .read("CHECK/X") == "*DECK X\nA   B\n");
  const Bytes block = padded(Bytes(10) + display("RECORD"), 620) +
                      word60(uint64_t{4} << 42 | 1 << 28 | 1 << 12 | 2);
  CHECK(Opened(i_tape({Bytes(630, 1), block})).read(".views/records/FILE0001/00000010") ==
        "RECORD\n");
}

}  // namespace
}  // namespace legacyfs::test
