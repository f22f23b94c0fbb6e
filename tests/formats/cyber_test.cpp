#include "tests/support/cyber_tapes.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {

namespace {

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
  const Bytes w = w_records();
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
  const Opened opened(pfdump_tape());
  CHECK(opened.everything(".views/text") ==
        ".views/text.views/text/102.views/text/102/NOTES=TEXT\n");
  CHECK(format_time(opened.tree().resolve("102/NOTES")->status().modified.tv_sec) ==
        "1978-03-21T14:05:00Z");
}

TEST_CASE("program libraries give their active lines and actual-key files their records") {
  CHECK(Opened(modify_tape()).read("DECK") == "A   B\n");
  CHECK(Opened(update_tape()).read("CHECK/X") == "*DECK X\nA   B\n");
  CHECK(Opened(actual_key_tape()).read(".views/records/FILE0001/00000010") == "RECORD\n");
}

TEST_CASE("a block of a full size without a trailer is damage where it holds fewer words") {
  const Bytes start = i_tape({display("ONE~~")});
  const Bytes tape =
      Bytes(start.begin(), start.end() - 4) + TapeImage().block(Bytes(3840, 1)).mark().simh();
  CHECK_THAT(Opened(tape).problems(), Contains("trailer"));
}

}  // namespace

}  // namespace legacyfs::test
