#include "tests/support/ibm_utilities.h"
#include "tests/support/keyed_packs.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes joined_blocks(const std::vector<Bytes>& blocks) {
  Bytes bytes;
  for (const Bytes& block : blocks) append(bytes, block);
  return bytes;
}

TEST_CASE("an IEHMOVE unload keeps its bytes and opens beside itself") {
  const Bytes image = tape_of(moved_library());
  const Opened opened(image);
  CHECK(opened.names() == Names{"DATA", "DATA.d"});
  CHECK(opened.raw("DATA") == joined_blocks(moved_library()));
  CHECK(opened.names("data.d") == Names{"ALPHA", "BETA", "OMEGA"});
  CHECK(opened.read("DATA.d/BETA") == numbered_lines(25));
  CHECK(opened.read(".views/records/DATA.d/OMEGA/2") == "LINE 2\n");
  CHECK(opened.tree().resolve("DATA.d/BETA")->inode() ==
        opened.tree().resolve("DATA.d/ALPHA")->inode());
  CHECK(Opened(image, "nesting=0").names() == Names{"DATA"});
  CHECK(Opened(joined_blocks(moved_library())).read("OMEGA") == numbered_lines(3));
}

TEST_CASE("a listing goes on between a file and its directory") {
  const Opened opened(
      TapeImage().blocks(moved_library()).mark().blocks(moved_library()).mark().mark().aws());
  Names names;
  for (uint64_t cookie = 0, before = 1; cookie != before;) {
    opened.tree().root()->list(before = cookie, [&](const ListedName& listed) {
      names.emplace_back(listed.name);
      cookie = listed.cookie;
      return false;
    });
  }
  CHECK(names == Names{"FILE0001", "FILE0001.d", "FILE0002", "FILE0002.d"});
}

TEST_CASE("a file of the medium keeps the name that a directory would take") {
  const FileLabels unload{.format = 'U', .attribute = ' ', .lrecl = 0};
  const Opened opened(TapeImage::ibm()
                          .file(unload, moved_library())
                          .file({.name = "DATA.D"}, numbered_cards(1, 1))
                          .mark()
                          .aws());
  CHECK(opened.names() == Names{"DATA", "DATA.d~2", "DATA.D"});
  CHECK(opened.read("DATA.d") == "LINE 1\n");
  CHECK(opened.read("DATA.d~2/OMEGA") == numbered_lines(3));
}

TEST_CASE("IEHMOVE unloads of sequential and direct data sets hold one file") {
  const Bytes cards = PackImage().sequential({.name = "CARDS"}, {}).labels.back();
  CHECK(Opened(tape_of(moved(cards, {moved_item(0x82, numbered_cards(7, 10)[0])})))
            .read("DATA.d/CARDS") == numbered_lines(7));
  const Opened direct(
      tape_of(moved(direct_pack().labels.back(),
                    {moved_item(0x02, Bytes(20)), moved_item(0, Bytes(8) + Bytes(14, 0xFF)),
                     moved_item(0, Bytes(8) + ebc("KEY1ONE", 14))})));
  CHECK(direct.read("DATA.d/DIRECT") == "ONE\n");
  CHECK(direct.read(".views/records/DATA.d/DIRECT/KEY1") == "ONE\n");
}

TEST_CASE("the note list of an unloaded module goes back to its place") {
  const Bytes library = PackImage().library({.recfm = 0xC0, .lrecl = 0}).labels.back();
  const Opened opened(
      tape_of(moved(library, {moved_item(0xC8, ebc("MODULE", 8) + hex("000003 00")),
                              moved_item(0xD0, ebc("NOTES")), moved_item(0xE0, ebc("ONE")),
                              moved_item(0xC4, {}), moved_item(0xE0, ebc("TWO"))})));
  CHECK(opened.read("DATA.d/MODULE") == "ONE\nNOTES\nTWO\n");
}

TEST_CASE("a cut or misnumbered unload costs only what follows") {
  std::vector<Bytes> blocks = moved_library();
  const bool is_cut = GENERATE(true, false);
  is_cut ? blocks.back().resize(80) : put(blocks.back(), 80, hex("0063"));
  const std::string cause =
      is_cut ? "cut off after card 31" : "card 32 of the unload has the number 99";
  const Opened opened(tape_of(blocks));
  CHECK(opened.read("DATA.d/ALPHA") == numbered_lines(25));
  CHECK_FAILS(opened.read("DATA.d/OMEGA"), damaged, cause);
  CHECK_FAILS(opened.names("DATA.d"), damaged, cause);
  CHECK_THAT(opened.problems(), Contains(cause));
  CHECK(opened.raw("DATA") == joined_blocks(blocks));
}

TEST_CASE("an IEHDASDR dump opens as its pack wherever its buffer was") {
  Opened opened(tape_of(dumped(sample_pack(), GENERATE(0x3E18, 0x71000))), "rw");
  const Bytes before = opened.image();
  CHECK(opened.names("DATA.d") == Names{"CARDS", "LIB"});
  CHECK(opened.read("DATA.d/CARDS") == numbered_lines(100));
  CHECK(opened.read("DATA.d/LIB/ALPHA") == numbered_lines(25));
  CHECK_FAILS(opened.write("DATA.d/LIB/NEW", "x\n"), read_only, "only read");
  CHECK_FAILS(opened.remove("DATA.d/CARDS"), read_only, "only read");
  CHECK(opened.image() == before);
}

TEST_CASE("a cut dump costs the data sets that it lacks") {
  std::vector<Bytes> blocks = dumped(sample_pack());
  blocks.resize(blocks.size() - 4);
  const Opened opened(tape_of(blocks));
  CHECK(opened.read("DATA.d/CARDS") == numbered_lines(100));
  CHECK_FAILS(opened.read("DATA.d/LIB/ALPHA"), damaged,
              "cylinder 2 head 1: it is not in the dump: it is cut off after block 18");
}

TEST_CASE("a track that a dump lacks is not taken for an empty one") {
  std::vector<Bytes> blocks = dumped(sample_pack());
  const auto second_of_cards = blocks.begin() + 9;
  const Bytes no_commands = Bytes(16) + hex("070032AA40000006 1F0031A640000001");
  *second_of_cards = no_commands;
  CHECK(Opened(tape_of(blocks)).attribute("DATA.d/CARDS", "records") == "70");
  blocks.erase(second_of_cards, second_of_cards + 2);
  CHECK_FAILS(Opened(tape_of(blocks)).read("DATA.d/CARDS"), damaged,
              "cylinder 1 head 1: it is not in the dump");
}

TEST_CASE("an unload that is copied in opens at once") {
  const Opened opened(created("ibm-pack", "cckd", "3350"), "rw,lrecl=80");
  opened.write(".views/raw/COPY", str(joined_blocks(moved_library())));
  CHECK(opened.read("COPY.d/OMEGA") == numbered_lines(3));
}

TEST_CASE("a directory beside a file goes where the file goes") {
  const FileLabels unload{.format = 'U', .attribute = ' ', .lrecl = 0};
  const Opened opened(TapeImage::ibm()
                          .file({.name = "FIRST"}, numbered_cards(50, 10))
                          .file(unload, moved_library())
                          .mark()
                          .aws(),
                      "rw");
  const NodePtr member = opened.tree().resolve("DATA.d/ALPHA");
  CHECK_FAILS(opened.remove("DATA.d"), read_only, "goes with that file");
  opened.remove("FIRST");
  CHECK(member->status().size == numbered_lines(25).size());
  opened.rename("DATA", "MOVED");
  CHECK(opened.names() == Names{"MOVED", "MOVED.d"});
  CHECK(opened.read("MOVED.d/ALPHA") == numbered_lines(25));
  opened.write(".views/text/MOVED", "other\n");
  CHECK(opened.names() == Names{"MOVED"});
  CHECK_FAILS(member->status(), stale, "removed or replaced");
}

}  // namespace

}  // namespace legacyfs::test
