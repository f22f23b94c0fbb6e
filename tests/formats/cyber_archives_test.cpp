#include "tests/support/cyber_tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {

namespace {

TEST_CASE("a PFDUMP shows files by user index and hides passwords") {
  const Opened opened(pfdump_tape());
  CHECK(opened.everything(".views/text") ==
        ".views/text.views/text/102.views/text/102/NOTES=TEXT\n");
  CHECK(format_time(opened.tree().resolve("102/NOTES")->status().modified.tv_sec) ==
        "1978-03-21T14:05:00Z");
}

TEST_CASE("each catalog entry of a PFDUMP starts a file with or without the label") {
  const Bytes both = dumped_file("AAA", 2, "OF A~~") + dumped_file("BBB", 3, "OF B~~");
  const Opened opened(i_tape({both, display("README, NOT DUMPED~~")}));
  CHECK(opened.names() == Names{"102", "103", "README"});
  CHECK(opened.read("102/AAA") == "OF A\n");
  CHECK(opened.read("103/BBB") == "OF B\n");
  CHECK(Opened(i_tape({both}), "nesting=0").names() == Names{"AAA"});
}

TEST_CASE("a file of a PFDUMP that breaks off at the end of a reel is damaged") {
  Bytes cut = dumped_file("AAA", 2, "TEXT~~");
  put(cut, 178, Bytes{0});
  put(cut, cut.size() - 3, Bytes{4, 0});
  CHECK_FAILS(Opened(i_tape({cut})).read("102/AAA"), damaged, "breaks off");
  CHECK(Opened(i_tape({cut}), "salvage").read("102/AAA") == "TEXT\n");
}

TEST_CASE("the first deck of an UPDATE library gives its control character") {
  const Opened opened(i_tape({display("CHECK") + word60(1) + display("X") +
                              update_lines({coded("cdc64", "/DECK X"), coded("cdc64", "*DECK NO"),
                                            coded("cdc64", "/DECK Y")})}));
  CHECK(opened.names("CHECK") == Names{"X", "Y"});
}

TEST_CASE("an actual-key record behind more moved ones than there are slots is not dropped") {
  Bytes headers = actual_key_header(10, 2, 3);
  for (uint64_t slot = 9; slot > 0; --slot) append(headers, word60(uint64_t{1} << 59 | slot));
  const Bytes tape =
      cyber_reel(i_blocks({Bytes(630, 1), actual_key_block(display("ONE") + display("TEN"),
                                                           headers + actual_key_header(0, 1, 3))}));
  CHECK_FAILS(Opened(tape).read("DATA"), damaged, "slots=");
  CHECK(Opened(tape, "slots=16").read("DATA") == "ONE\nTEN\n");
}

TEST_CASE("text of the sizes of an AAM file may start with an empty line") {
  Bytes lines(10);
  while (lines.size() < 630) append(lines, display("SOME TEXT OF IT.~~"));
  const Bytes tape = cyber_reel(i_blocks({lines, lines}));
  CHECK(Opened(tape).names("DATA").size() == 2);
  const Bytes numbers = cyber_reel(i_blocks({Bytes(630, 1), Bytes(630, 1)}));
  CHECK_THAT(Opened(numbers).attribute("DATA", "note"), Contains("fo=sq"));
  CHECK(Opened(numbers, "fo=sq").names("DATA").size() == 2);
}

TEST_CASE("a cut record of a PFDUMP costs only its own file") {
  Bytes cut = dumped_file("AAA", 2, "SOME WORDS OF TEXT, AND MORE~~");
  cut.resize(cut.size() - 20);
  const Bytes tape = i_tape({cut, dumped_file("BBB", 3, "OF B~~")});
  CHECK_THAT(Opened(tape).problems(), Contains("the dump of AAA"));
  CHECK(Opened(tape).read("103/BBB") == "OF B\n");
}

TEST_CASE("a DUMPF shows the words in use of each file under its owner") {
  const Opened opened(dumpf_tape());
  CHECK(opened.names("DATA") == Names{"SMITH", "JONES"});
  const std::string text = opened.read("DATA/SMITH/LONGNAME123");
  CHECK(text.size() == 64 * 5 + 4);
  CHECK(text.ends_with("LINE\nEND\n"));
  CHECK(opened.read("DATA/JONES/TWO/B") == "B\n");
  CHECK(opened.attribute("DATA/SMITH/LONGNAME123", "cycle") == "3");
  CHECK(format_date(opened.tree().resolve("DATA/JONES/TWO")->status().modified.tv_sec) ==
        "1984-01-02");
  CHECK_THAT(opened.everything(".views/text"), !Contains("SECRET"));
  CHECK(opened.problems().empty());
}

TEST_CASE("a MODIFY deck gives its active lines in its own character set") {
  const auto [set, line, text] = GENERATE(table<uint64_t, Bytes, std::string>({
      {064, {1, 0, 2, 2, 0, 1, 063}, "A   B:%"},
      {0, {1, 0, 1, 2, 063}, "A  B:"},
      {064, {1, 0, 077, 0, 1, 2}, "A" + std::string(66, ' ') + "B"},
      {0164, {1, 076, 2, 074, 4, 063}, "Ab:%"},
      {0100, {1, 076, 2, 074, 4, 0, 1, 063}, "Ab%  :"},
  }));
  CHECK(Opened(i_tape({modify_deck(line, set)})).read("DECK") == text + "\n");
}

TEST_CASE("a sequential UPDATE library is a directory of decks") {
  CHECK(Opened(update_tape()).read("CHECK/X") == "*DECK X\nA   B\n");
  const Bytes lines = update_lines({coded("cdc64", "*DECK X"), Bytes{1, 0, 1, 063}});
  const Bytes tape =
      cyber_reel(i_blocks({display("CHECKA3") + word60(1) + display("X") + lines + word60(01234)}));
  CHECK(Opened(tape).read("DATA/X") == "*DECK X\nA  :\n");
}

TEST_CASE("each logical record of a random UPDATE library is a deck") {
  const Opened opened(random_update_tape());
  CHECK(opened.read("FILE0001") == "*DECK X\nA   B\n");
  CHECK(opened.attribute("FILE0002", "deck") == "Y");
  CHECK(opened.read("FILE0002") == "*COMDECK,Y\nA:B\n");
  CHECK_THAT(opened.attribute("FILE0002", "note"), Contains("codepage=cdc63"));
  CHECK(Opened(random_update_tape(), "codepage=cdc63").read("FILE0002") == "*COMDECK,Y\nA  B\n");
}

TEST_CASE("dumps and libraries are only read") {
  CHECK_FAILS(Opened(modify_tape(), "rw").write("DECK", "TEXT\n"), not_permitted, "only read");
  CHECK_FAILS(Opened(pfdump_tape(), "rw").write("102/NOTES", "TEXT\n"), read_only, "only read");
}

TEST_CASE("actual-key records come at their keys past gaps and from overflow") {
  const Opened opened(actual_key_tape());
  CHECK(opened.names(".views/records/FILE0001") ==
        Names{"00000008", "00000009", "00000011", "00000016"});
  CHECK(opened.read("FILE0001") == "ONE\nGUEST\nTHREE\nLATER\n");
}

TEST_CASE("an actual-key block is read before its checksum and never in part without a word") {
  const Bytes records = display("ONE") + display("TWO");
  const auto tape = [&](const Bytes& headers) {
    return i_tape({Bytes(630, 1),
                   actual_key_block(display("FIRST"), actual_key_header(0, 1, 5) + word60(0777)),
                   actual_key_block(records, headers + word60(uint64_t{05252} << 48))});
  };
  const Bytes moved_first = tape(actual_key_header(1, 1, 3) + word60(uint64_t{1} << 59));
  CHECK(Opened(moved_first).read("FILE0001") == "FIRST\nONE\n");
  CHECK_FAILS(Opened(moved_first, "rw").write(".views/records/FILE0001/00000017", "TEN\n"),
              not_permitted, "checksums");
  const Bytes with_junk =
      tape(actual_key_header(2, 2, 3) + display("JUNK WORDS") + actual_key_header(0, 1, 3));
  CHECK_FAILS(Opened(with_junk).read("FILE0001"), damaged, "block 2: its record headers");
  const Opened stray(tape(actual_key_header(0, 1, 13, 2)));
  CHECK_THAT(stray.attribute("FILE0001", "note"), Contains("keep their back pointers"));
}

TEST_CASE("an actual-key record is rewritten at its length and nothing else changes") {
  Opened opened(actual_key_tape(), "rw");
  opened.write(".views/records/FILE0001/00000009", "GHOST\n");
  opened.write("FILE0001", "TEN\nGHOST\nTHREE\nLATEX\n");
  std::string expected = str(actual_key_tape());
  for (const auto& [before, after] :
       {std::pair("GUEST", "GHOST"), {"ONE", "TEN"}, {"LATER", "LATEX"}}) {
    const std::string wanted = str(coded("cdc64", after));
    expected.replace(expected.find(str(coded("cdc64", before))), wanted.size(), wanted);
  }
  CHECK(opened.image() == asc(expected));
  CHECK_FAILS(opened.write(".views/records/FILE0001/00000008", "LONGER\n"), not_permitted,
              "own length");
  CHECK_FAILS(opened.remove(".views/records/FILE0001/00000008"), not_permitted, "own length");
  CHECK_FAILS(opened.append("FILE0001", "MORE\n"), not_permitted, "own length");
}

TEST_CASE("text is not taken for an AAM file for its sizes") {
  const auto lines = [](const std::string& name, size_t count) {
    Bytes text;
    while (count-- > 0) append(text, display(name + "~~"));
    return text;
  };
  CHECK(Opened(i_tape({lines("JOB", 70), lines("DATA", 63)})).names() == Names{"JOB", "DATA"});
  CHECK(Opened(i_tape({Bytes(630, 1), Bytes(630, 2)})).attribute("FILE0001", "dsorg") == "AAM");
}

}  // namespace

}  // namespace legacyfs::test
