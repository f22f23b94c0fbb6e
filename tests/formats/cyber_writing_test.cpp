#include "devices/base/strings.h"
#include "formats/text/six_bit.h"
#include "tests/support/cyber_tapes.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {

namespace {

using Blocks = std::vector<Bytes>;

// What lies between the marks of a tape, from the first.
std::vector<Blocks> sections_of(const Bytes& image) {
  const Opened opened(image, "format=unlabeled-tape");
  const auto reader = opened.tree().images().media().front().tape->reader();
  std::vector<Blocks> sections(1);
  for (TapeItem item = reader->read(); item.kind != TapeItem::Kind::end; item = reader->read()) {
    item.kind == TapeItem::Kind::mark ? void(sections.emplace_back())
                                      : sections.back().push_back(to_bytes(item.data));
  }
  return sections;
}

// On seven tracks a frame is a character.
Bytes new_seven_track_tape() { return created("cyber-tape", "simh", "7"); }
Bytes as_written(const std::string& text) { return coded("cdc64", text); }

TEST_CASE("I-format blocks are as the published vectors") {
  const Bytes hello = hex("20 53 0c 3c 00 00 00 00 09 00 00 00 00 00 00");
  CHECK(Opened(TapeImage().block(hello).mark().simh(false)).read("HELLO") == "HELLO\n");
  Opened opened(created("cyber-tape", "simh"), "rw");
  opened.write("TEXT", "HELLO\n");
  CHECK(sections_of(opened.image())[1] == Blocks{hello});
  CHECK(sections_of(opened.image())[2].size() == 1);
  CHECK_FAILS(opened.write("TEXT", "lower\n"), bad_character, "cdc64 lacks");
  CHECK_FAILS(opened.write("TEXT", "12345678::X\n"), bad_record, "would not come back");
  opened.reopen("rw,codepage=cdc612");
  opened.write("TEXT", "lower case:\n");
  CHECK(Opened(opened.image()).read("TEXT") == "lower case:\n");
}

TEST_CASE("a replaced file keeps the records to a K block and the room of an E block") {
  const auto rewritten = [](const std::string& blocking, const Blocks& old, const char* text) {
    Opened tape(cyber_reel(old), "rw,force,tape=s,rt=r,bt=" + blocking);
    tape.write("DATA", text);
    return sections_of(tape.image())[1];
  };
  const Bytes pair = as_written("A]B]");
  CHECK(rewritten("k", {pair, pair}, "LONGER]\nTOO]\nC]\n") ==
        Blocks{as_written("LONGER]TOO]"), as_written("C]")});
  CHECK(rewritten("e", {pair, pair, pair, pair, as_written("LONGER]")}, "LONGER]\nC]\n") ==
        Blocks{as_written("LONGER]"), as_written("C]")});
}

TEST_CASE("a copy of a file of one logical record keeps its level") {
  const Bytes block = i_block(display("TEXT~~"), 0, 5);
  CHECK(Opened(cyber_reel({block})).attribute("DATA", "level") == "5");
  Opened copy(new_seven_track_tape(), "rw");
  copy.write("DATA", "TEXT\n", {{"user.legacyfs.level", "5"}});
  CHECK(sections_of(copy.image())[1] == Blocks{block});
}

TEST_CASE("each record type is written as the manual says and needs no option afterwards") {
  const Bytes w = with_parity(1 | 42 << 18) + display("ONE") + with_parity(2 << 24) +
                  with_parity(1 << 24 | 2 | 54 << 18) + display("ABCDEFGHIJK");
  const auto [options, text, data] = GENERATE_COPY(table<std::string, std::string, Bytes>({
      {"", "5%\nAT 12:\nAND \n", display("5% ~~~~~~~AT 12: ~~~AND ~~")},
      {"", "Y=X^N\n", display("Y=X^N~~")},
      {"rt=w,bt=c", "ONE\n\nABCDEFGHIJK\n", w},
      {"rt=w", "ONE\n\nABCDEFGHIJK\n", with_parity(uint64_t{1} << 42 | 1 << 18 | 1) + w},
      {"lrecl=12", "ONE\nTWO\n", display("ONE         TWO         ")},
      {"rt=d,count=0:2", "05ONE\n04AB\n", display("05ONE04AB")},
      {"rt=d,count=0:1,c1", "CAB\nDXYZ\n", display("CABDXYZ")},
      {"rt=t,lrecl=3,tl=2,count=2:1", "AB2XXYY\nCD0\n", display("AB2XXYYCD0")},
      {"rt=r,rmk=77", "ONE;\nTWO;\n", display("ONE;TWO;")},
      {"rt=s", "TEN OF THE\n", display("TEN OF THE")},
      {"fo=wa,lrecl=12", "ONE\nTWO\n",
       padded(display("ONE         ") + display("TWO         "), 640)},
      {"fo=wa", "ONE\n\nABCDEFGHIJK\n", padded(w, 640)},
  }));
  CAPTURE(options);
  Opened opened(new_seven_track_tape(), "rw," + options);
  opened.write("NEW", text);
  CHECK(sections_of(opened.image())[1] == Blocks{i_block(data, 0)});
  CHECK(Opened(opened.image()).read("NEW") == text);
}

TEST_CASE("a W record goes on in the next I block") {
  Opened opened(new_seven_track_tape(), "rw,rt=w");
  opened.write("NEW", std::string(5105, 'A') + "\nB\n");
  const Bytes first = with_parity(uint64_t{1} << 42 | 1 << 18 | 1) +
                      with_parity(uint64_t{1} << 42 | 510) + Bytes(5100, 1);
  const Bytes second = with_parity(uint64_t{2} << 42 | 2 << 18 | 3) +
                       with_parity(uint64_t{3} << 42 | uint64_t{511} << 24 | 30 << 18 | 1) +
                       display("AAAAA") + with_parity(2 << 24 | 54 << 18 | 1) + display("B");
  CHECK(sections_of(opened.image())[1] == Blocks{i_block(first, 0), i_block(second, 1)});
}

TEST_CASE("a full PRU has a trailer only in I format and an empty one follows it") {
  const bool is_si = GENERATE(false, true);
  Opened opened(new_seven_track_tape(), is_si ? "rw,rt=u,tape=si" : "rw,rt=u");
  const Bytes words(5120, 052);
  opened.write(".views/raw/NEW", str(words));
  CHECK(sections_of(opened.image())[1] ==
        Blocks{is_si ? words : i_block(words, 0), i_block({}, 1)});
}

TEST_CASE("the blocks of an S or L tape are as their type says") {
  const std::string three = "AAAAAAAAAA\nBBBBBBBBBB\nCCCCCCCCCC\n";
  const auto [options, text, blocks] = GENERATE_COPY(table<std::string, std::string, Names>({
      {"tape=s,lrecl=10,blksize=16", three, {"AAAAAAAAAABBBBBB", "BBBBCCCCCCCCCC"}},
      {"tape=s,lrecl=10,bt=k,blksize=25", three, {"AAAAAAAAAABBBBBBBBBB", "CCCCCCCCCC"}},
      {"tape=s,rt=r,bt=k,rb=2", "A]\nBB]\nC]\n", {"A]BB]", "C]"}},
      {"tape=s,rt=r,bt=e,blksize=6", "A]\nBBB]\nC]\nDDDD]\n", {"A]BBB]", "C]", "DDDD]"}},
      {"tape=l,rt=s,view=text",
       "A\n" + std::string(6000, 'B') + "\n",
       {"A", std::string(6000, 'B')}},
  }));
  CAPTURE(options);
  Opened opened(new_seven_track_tape(), "rw," + options);
  opened.write("NEW", text);
  Blocks expected;
  std::ranges::transform(blocks, std::back_inserter(expected), as_written);
  CHECK(sections_of(opened.image())[1] == expected);
  CHECK(Opened(opened.image(), options.substr(0, 6)).read(".views/text/NEW") == text);
}

TEST_CASE("a block of nine tracks without a wide frame is not taken for seven") {
  Opened opened(created("cyber-tape", "simh"), "rw,tape=s");
  opened.write("NEW", "AA\nHHH\n");
  CHECK(sections_of(opened.image())[1] ==
        Blocks{hex("04 10 00 00 00 00 00 02 08 20 00 00 00 00 00")});
  CHECK(Opened(opened.image(), "tape=s").read("NEW") == "AA\nHHH\n");
}

TEST_CASE("a record that its type cannot frame is refused") {
  const auto [options, text, reason] = GENERATE(table<std::string, std::string, std::string>({
      {"rt=d,count=0:2", "05ONE\n05AB\n", "record 2: it has 4 characters"},
      {"rt=d,count=0:2", "XXONE\n", "no usable number"},
      {"rt=t,lrecl=3,tl=2,count=2:1", "AB2XX\n", "makes it 7"},
      {"rt=r", "ONE\n", "its mark"},
      {"rt=r", "ONE]TWO]\n", "its mark"},
      {"rt=s", "TEN OF THE\nTEN OF THE\n", "put each in a directory"},
      {"rt=s", "SHORT\n", "no whole number of words"},
      {"lrecl=10,bt=k", "ONE\n", "only for S and L"},
      {"tape=s,rt=w,bt=e", "ONE\n", "W records go in"},
      {"tape=s,rt=r,bt=e,blksize=4", "LONGER]\n", "does not fit a block"},
      {"tape=s,rt=s,view=text", "ODD\n", "stray character"},
      {"tape=s,lrecl=10,bt=k", "^^^^^^^^^^\n", "would not read back"},
  }));
  CAPTURE(options);
  const Bytes empty = created("cyber-tape", "simh");
  Opened opened(empty, "rw," + options);
  CHECK_THAT(failure_of([&, own = text] { opened.write("NEW", own); }).what(), Contains(reason));
  CHECK(opened.image() == empty);
}

TEST_CASE("a replaced file keeps its type and its blocks") {
  Opened cards(cyber_reel({as_written("ONE       TWO       "), as_written("THREE     ")}),
               "rw,tape=s,lrecl=10");
  cards.append("DATA", "FOUR\nFIVE\n");
  CHECK(sections_of(cards.image())[1] == Blocks{as_written("ONE       TWO       "),
                                                as_written("THREE     FOUR      "),
                                                as_written("FIVE      ")});

  Opened words(cyber_reel(i_blocks({w_section("ONE", 3, 0), {}})), "rw");
  words.write("DATA", "TWO\n");
  const Bytes two =
      with_parity(1 | 42 << 18) + display("TWO") + with_parity(uint64_t{3} << 57 | 2 << 24);
  CHECK(sections_of(words.image())[1] == i_blocks({two, {}}));
}

TEST_CASE("a change of one logical record keeps its level and renumbers the blocks after it") {
  const Bytes big = display("BETA~~") + Bytes(5120);
  const auto blocks = [](const Blocks& middle, uint64_t next) {
    Blocks all = {i_block(display("ALPHA~~"), 0)};
    all.insert(all.end(), middle.begin(), middle.end());
    all.insert(all.end(), {i_block({}, next, 017), i_block(display("GAMMA~~"), next + 1)});
    return all;
  };
  Opened opened(cyber_reel(blocks({i_block(display("BETA~~"), 1, 3)}, 2)), "rw");
  opened.write("DATA/FILE0001/BETA", "BETA\n" + std::string(512, '\n'));
  auto sections = sections_of(opened.image());
  CHECK(sections[1] ==
        blocks({i_block(to_bytes(slice(big, {0, 5120})), 1), i_block(Bytes(10), 2, 3)}, 3));
  CHECK(sections[2].size() == 1);
  CHECK(str(sections[2][0]).substr(54, 6) == "000005");

  opened.remove("DATA/FILE0001/BETA");
  CHECK(sections_of(opened.image())[1] == blocks({}, 1));
  CHECK(Opened(opened.image()).names("DATA/FILE0001") == Names{"ALPHA"});
}

TEST_CASE(
    "directories are logical records and partitions with labels only where content is silent") {
  Opened opened(new_seven_track_tape(), "rw");
  const auto own_labels = [&] {
    Names texts;
    for (const Bytes& label : Blocks(sections_of(opened.image())[2]))
      texts.emplace_back(trim_end(vendor_page("cdcbcd")->to_latin1(label)));
    return Names(texts.begin() + 1, texts.end());
  };
  opened.make_directory("LIB");
  opened.make_directory("LIB/FILE0001");
  opened.write("LIB/FILE0001/ALPHA", "ALPHA\n");
  CHECK(own_labels() == Names{"UTL1LEGACYFS 1 0 0 PARTITIONS=1", "UTL1LEGACYFS 1 1 0 RECORDS"});
  CHECK(Opened(opened.image()).read("LIB/FILE0001/ALPHA") == "ALPHA\n");
  opened.write("LIB/FILE0001/BETA", "BETA\n");
  opened.write("LIB/FILE0002", "GAMMA\n");
  CHECK(sections_of(opened.image())[1] ==
        i_blocks({display("ALPHA~~"), display("BETA~~"), {}, display("GAMMA~~")}));
  CHECK(own_labels().empty());

  opened.rename("LIB/FILE0001/BETA", "LIB/FILE0001/NOTES.TXT");
  CHECK(own_labels() == Names{"UTL1LEGACYFS 1 1 2 NAME=NOTES.TXT"});
  CHECK(Opened(opened.image()).names("LIB/FILE0001") == Names{"ALPHA", "NOTES.TXT"});
  CHECK_FAILS(opened.make_directory("LIB/FILE0001/DEEPER"), not_permitted, "holds logical records");
  opened.remove("LIB/FILE0002");
  CHECK(sections_of(opened.image())[1] == i_blocks({display("ALPHA~~"), display("BETA~~")}));
}

TEST_CASE("the parts of a file on an S tape end with a mark or with a W control word") {
  const bool has_w_records = GENERATE(false, true);
  Opened opened(new_seven_track_tape(),
                has_w_records ? "rw,tape=s,rt=w,bt=c" : "rw,tape=s,lrecl=10");
  opened.make_directory("LIB");
  opened.write("LIB/FILE0001", "ONE\n");
  opened.write("LIB/FILE0002", "TWO\n");
  if (has_w_records) {
    CHECK(sections_of(opened.image())[1] == Blocks{w_section("ONE", 3, 0), w_section("TWO", 3, 0)});
  } else {
    CHECK(sections_of(opened.image())[1] == Blocks{as_written("ONE       ")});
    CHECK(sections_of(opened.image())[2] == Blocks{as_written("TWO       ")});
  }
  CHECK(Opened(opened.image(), "tape=s").read("LIB/FILE0002") == "TWO\n");
}

TEST_CASE("a tape without labels takes logical records") {
  Opened opened(i_tape({display("ONE~~"), display("TWO~~")}), "rw");
  opened.write("THREE", "THREE\n");
  opened.remove("ONE");
  CHECK(opened.image() == i_tape({display("TWO~~"), display("THREE~~")}));
  opened.write("TWO", "RENAMED\n");
  CHECK(Opened(opened.image()).names() == Names{"TWO", "THREE"});
  for (const char* name : {"TWO", "THREE"}) opened.remove(name);
  CHECK(Opened(opened.image()).system() == "cyber-tape");
}

TEST_CASE("a file that goes on to another reel is not changed") {
  Opened opened(cyber_reel(i_blocks({display("ONE~~"), display("TWO~~")}), 1, "EOV"), "rw");
  CHECK_FAILS(opened.write("DATA/ONE", "ONE\nMORE\n"), not_permitted, "whole on this reel");
}

}  // namespace

}  // namespace legacyfs::test
