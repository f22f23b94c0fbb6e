#include "tests/support/cyber_tapes.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {

namespace {

Bytes in_display(const std::string& text) { return coded("cdc64", text); }
Bytes s_block(const std::string& text) { return nine_track(in_display(text)); }

Bytes display_lines(size_t count) {
  Bytes lines;
  for (size_t line = 0; line < count; ++line) append(lines, display(fmt::format("L{}~~", line)));
  return lines;
}

std::string text_lines(size_t count) {
  std::string lines;
  for (size_t line = 0; line < count; ++line) lines += fmt::format("L{}\n", line);
  return lines;
}

TEST_CASE("logical records are named and ends of file part them") {
  const Opened opened(i_tape({display("ONE~~"), display(".PROC,TWO~~"), {}, display("THREE~~")}));
  CHECK(opened.names("FILE0001") == Names{"ONE", "TWO"});
  CHECK(opened.read("FILE0002") == "THREE\n");
}

TEST_CASE("each CYBER record type is cut as the manual says") {
  const Bytes w = w_records();
  const Bytes i_word = with_parity(uint64_t{1} << 42 | 1 << 18 | 1);
  const auto [options, data, text] = GENERATE_COPY(table<std::string, Bytes, std::string>({
      {"rt=f,lrecl=10", display("ONE       TWO       "), "ONE\nTWO\n"},
      {"rt=d,count=0:2", display("11ABCDEFGHI10ABCDEFGH04AB"), "11ABCDEFGHI\n10ABCDEFGH\n04AB\n"},
      {"rt=d,count=1:1,c1,view=text", display("XKCDEFGHIJKYCZ"), "XKCDEFGHIJK\nYCZ\n"},
      {"rt=t,lrecl=10,tl=2,count=9:1", display("HEADER   2AABB"), "HEADER   2AABB\n"},
      {"rt=r", display("ONE]TWO]"), "ONE]\nTWO]\n"},
      {"rt=s", display("ALL OF IT "), "ALL OF IT \n"},
      {"rt=f,lrecl=12,bt=k", display("TWELVE CHARS++++++++"), "TWELVE CHARS\n"},
      {"", display("RATE 5% ~~AT 12: ~~~AND ~~"), "RATE 5%\nAT 12:\nAND \n"},
      {"", w, "ONE\nABCDEFGHIJK\n"},
      {"rt=w", w, "ONE\nABCDEFGHIJK\n"},
      {"", i_word + w, "ONE\nABCDEFGHIJK\n"},
      {"rt=w", i_word + w, "ONE\nABCDEFGHIJK\n"},
      {"", with_parity(uint64_t{7} << 42 | 90 << 18 | 1) + w_section("LATER", 3, 1), "LATER\n"},
      {"", w_section("LATER", 3, 1), "LATER\n"},
      {"", w_section("LATER", 3, 9), "LATER\n"},
      {"", with_parity(1 << 24 | 1) + display("ONLY A ONE"), "ONLY A ONE\n"},
      {"", with_parity(600) + Bytes(6000, 1) + w_section("B", 3, 601),
       std::string(6000, 'A') + "\nB\n"},
      {"fo=wa,rt=f,lrecl=12", padded(display("TWELVE CHARS;;;;;;;;AND AS MANY."), 640),
       "TWELVE CHARS\nAND AS MANY.\n"},
      {"fo=wa",
       padded(with_parity(1) + display("TEN OF THE") + Bytes(20) + with_parity(1 | 54 << 18) +
                  display("M"),
              640, 033),
       "TEN OF THE\nM\n"},
  }));
  CAPTURE(options);
  const Opened opened(i_tape({data}), options);
  CHECK(opened.read(opened.names().at(0)) == text);
}

TEST_CASE("a control word that fails its parity is damage") {
  const Opened opened(i_tape({word60(3) + Bytes(30, 1)}), "rt=w");
  CHECK_FAILS(opened.read("FILE0001"), damaged, "block 1 (image offset 0): the control word");
  const Opened words(i_tape({word60(3) + Bytes(1270, 1)}), "fo=wa");
  CHECK_FAILS(words.read("FILE0001"), damaged, "word 1: the control word");
}

TEST_CASE("padding and stray characters on an S tape are no data") {
  using Blocks = std::vector<Bytes>;
  const auto [options, blocks, text] = GENERATE_COPY(table<std::string, Blocks, std::string>({
      {"rt=f,lrecl=10,bt=k",
       {s_block("ONE       ^^^^^^^^^^^^^"), s_block("TWO       ")},
       "ONE\nTWO\n"},
      {"rt=f,lrecl=10,bt=k,pad=45", {s_block("ONE       ++++++++++")}, "ONE\n"},
      {"rt=f,lrecl=12,bt=k", {s_block("^^^^^^^^^^12")}, "^^^^^^^^^^12\n"},
      {"rt=f,lrecl=10,bt=k", {s_block("ONE       ^^^^XY")}, "ONE\n"},
      {"rt=z,blksize=15",
       {s_block("A LINE OF TEXT."), s_block(":::::ONE:::::::")},
       "A LINE OF TEXT.\nONE\n"},
      {"rt=d,count=0:2,bt=e",
       {s_block("12ABCDEFGHIJ03X"), s_block("04YZ^^^^")},
       "12ABCDEFGHIJ\n03X\n04YZ\n"},
      {"rt=d,count=0:2", {s_block("12ABCDEFGHIJ03X")}, "12ABCDEFGHIJ\n03X\n"},
      {"rt=f,lrecl=10,blksize=15",
       {s_block("ABCDEFGHIJKLMNO"), s_block("PQRSTUVWXYZ0123")},
       "ABCDEFGHIJ\nKLMNOPQRST\nUVWXYZ0123\n"},
  }));
  CAPTURE(options);
  CHECK(Opened(cyber_reel(blocks), "tape=s," + options).read("DATA") == text);
}

TEST_CASE("a note names the block size where nine tracks may have added a character") {
  const Bytes tape = cyber_reel({s_block("ABCDEFGHIJKLMNO"), s_block("PQRSTUVWXYZ0123")});
  CHECK_THAT(Opened(tape, "tape=s,lrecl=10").attribute("DATA", "note"), Contains("blksize=15"));
  CHECK_FAILS(Opened(cyber_reel({s_block("ABCDEFGHIJKLMNOP")}), "tape=s,lrecl=10").read("DATA"),
              damaged, "ends inside a record");
}

TEST_CASE("short blocks without an end of line are no text") {
  const Opened opened(cyber_reel({s_block("A CARD OF 16 COL"), s_block("AND ONE MORE")}), "tape=s");
  CHECK(opened.attribute("DATA", "recfm") + opened.attribute("DATA", "records") == "U2");
}

TEST_CASE("a lost I block of an S tape is damage") {
  const auto block = [](uint64_t ordinal) {
    return nine_track(with_parity(ordinal << 42 | ordinal << 18 | 1) + with_parity(1) +
                      display("ONE RECORD"));
  };
  CHECK(Opened(cyber_reel({block(1), block(2)}), "tape=s").problems().empty());
  CHECK_THAT(Opened(cyber_reel({block(1), block(3)}), "tape=s").problems(),
             Contains("block 3 follows block 1"));
}

TEST_CASE("a note counts the words of a word-addressable file that are not shown") {
  const Bytes one = with_parity(1) + display("ONE RECORD");
  const auto note = [](const Bytes& words) {
    return Opened(cyber_reel(i_blocks({padded(words, 640)})), "fo=wa").attribute("DATA", "note");
  };
  CHECK(note(one).empty());
  CHECK_THAT(note(one + word60(3) + one), Contains("its last 62 words"));
}

TEST_CASE("marks and W records part the partitions of an S tape") {
  const Opened marked(cyber_reel({s_block("ONE       "), {}, {}, s_block("TWO       "), {}}),
                      "tape=s,lrecl=10");
  CHECK(marked.names("DATA") == Names{"FILE0001", "FILE0002", "FILE0003"});
  CHECK(marked.read("DATA/FILE0002").empty());
  CHECK(marked.read("DATA/FILE0003") == "TWO\n");
  CHECK(marked.problems().empty());

  const Opened flagged(
      cyber_reel({nine_track(w_section("ONE", 3, 0)), nine_track(w_section("TWO", 2, 1)),
                  nine_track(w_section("THREE", 2, 1))}),
      "tape=s");
  CHECK(flagged.read("DATA/FILE0001/FILE0002") == "TWO\n");
  CHECK(flagged.read("DATA/FILE0002") == "THREE\n");
}

TEST_CASE("coded tapes and labels are in External BCD") {
  const Bytes card = Bytes{061, 051, 031, 012, 011, 060, 073} + Bytes(13, 020);
  const Bytes tape = TapeImage().block(card).mark().mark().simh();
  CHECK(Opened(tape, "tape=s,lrecl=20,codepage=cdcbcd").read("FILE0001") == "ARZ09+.\n");
  CHECK(Opened(tape, "tape=s,lrecl=20").read("FILE0001") == "ARZ09+.\n");
  CHECK_THAT(Opened(tape, "tape=s").attribute("FILE0001", "note"), Contains("External BCD"));
  const Bytes counted =
      TapeImage().block(Bytes{012, 003, 061, 076, 076, 076, 076}).mark().mark().simh();
  CHECK(Opened(counted, "tape=s,rt=d,count=0:2,bt=e,codepage=cdcbcd").read("FILE0001") == "03A\n");

  const auto label = [](const std::string& text) {
    return coded("cdcbcd", fmt::format("{:<80}", text));
  };
  TapeImage labeled;
  labeled.block(label("VOL1SEVEN")).block(label("HDR1TEXT")).mark();
  labeled.blocks(i_blocks({display("HELLO~~")})).mark().block(label("EOF1TEXT")).mark().mark();
  CHECK(Opened(labeled.simh()).read("TEXT") == "HELLO\n");
}

TEST_CASE("the full blocks of an SI tape have 512 or 128 words and no trailer") {
  const size_t full = GENERATE(5120, 1280);
  const Bytes lines = display_lines(full / 10 + 2);
  const Opened opened(cyber_reel(
      {to_bytes(slice(lines, {0, full})), i_block(to_bytes(slice_from(lines, full)), 1)}));
  CHECK(opened.read("DATA") == text_lines(full / 10 + 2));
  CHECK(opened.attribute("", "tape_format") == "SI");
}

TEST_CASE("a reel of full SI blocks takes its system from the others of its set") {
  const Bytes lines = display_lines(514);
  std::vector reels = {cyber_reel({to_bytes(slice(lines, {0, 5120}))}, 1, "EOV"),
                       cyber_reel({}, 2, "EOV"),
                       cyber_reel({i_block(to_bytes(slice_from(lines, 5120)), 1)}, 3)};
  std::swap(reels[GENERATE(0, 1, 2)], reels[2]);
  CHECK(Opened(reels).read("DATA") == text_lines(514));
}

TEST_CASE("a CYBER tape is known though its first file is empty") {
  Bytes tape = cyber_reel({});
  tape.resize(tape.size() - 4);
  append(tape, slice_from(cyber_reel(i_blocks({display("HELLO~~")})), 88));
  CHECK(Opened(tape).read("DATA~2") == "HELLO\n");
}

TEST_CASE("a block of a full size without a trailer is damage where it holds fewer words") {
  const Bytes tape =
      TapeImage().blocks(i_blocks({display("ONE~~")})).block(Bytes(3840, 1)).mark().simh();
  CHECK_THAT(Opened(tape).problems(), Contains("trailer"));
}

TEST_CASE("a lost block of an I tape is damage") {
  std::vector<Bytes> blocks = i_blocks({display_lines(1100)});
  blocks.erase(blocks.begin() + 1);
  CHECK_FAILS(Opened(cyber_reel(blocks)).read("DATA"), damaged, "block 2 follows block 0");
}

TEST_CASE("a guess at lower case has a note") {
  const Opened power(i_tape({display(GENERATE("Y=X^N~~", "Y=X^N^M~~"))}));
  CHECK_THAT(power.attribute("Y", "note"), Contains("codepage=cdc64"));
  const Opened lower(i_tape({display("A^B^C^D~~")}));
  CHECK(lower.read("A") == "Abcd\n");
  CHECK(lower.attribute("A", "note").empty());
}

TEST_CASE("CYBER reels join with labels or without") {
  const std::vector<Bytes> blocks = i_blocks({display_lines(600)});
  const Bytes second = cyber_reel({blocks[1]}, 2);
  CHECK(Opened(std::vector{second, cyber_reel({blocks[0]}, 1, "EOV")}).read("DATA") ==
        text_lines(600));
  CHECK_FAILS(Opened(second).read("DATA"), damaged, "its start is missing");

  const auto unlabeled = [](const Bytes& block, const std::string& trailer, int section) {
    const std::string label = fmt::format("{}1{:<23}{:04}", trailer, "UNLABELED.", section);
    return TapeImage().block(block).mark().block(asc(label, 80)).mark().mark().simh();
  };
  const Bytes first = unlabeled(blocks[0], "EOV", 1);
  CHECK(
      Opened(std::vector{first, unlabeled(blocks[1], "EOF", 1)}, "format=cyber-tape").read("L0") ==
      text_lines(600));
  CHECK(Opened(std::vector{unlabeled(blocks[1], "EOF", 2), first}).read("L0") == text_lines(600));
  CHECK_FAILS(Opened(first).read("L0"), damaged, "is missing");
  CHECK_FAILS(
      Opened(std::vector{first, unlabeled(i_block(display("END~~"), 5), "EOF", 1)}).read("L0"),
      damaged, "block 5 follows block 0");

  const Opened closed(unlabeled(i_block(display("ONE~~"), 0), "EOV", 1));
  CHECK(closed.names() == Names{"ONE"});
  CHECK(closed.read("ONE") == "ONE\n");
  CHECK_THAT(closed.problems(), Contains("a reel is missing"));
}

TEST_CASE("unlabeled S tapes join only on request") {
  const auto reel = [](const std::string& text) {
    return TapeImage().block(s_block(text)).mark().mark().simh();
  };
  const std::vector reels = {reel("ONE       TW"), reel("O       ")};
  CHECK_FAILS(Opened(reels, "tape=s"), usage, "-o join");
  CHECK(Opened(reels, "tape=s,join,lrecl=10").read("FILE0001") == "ONE\nTWO\n");
}

}  // namespace

}  // namespace legacyfs::test
