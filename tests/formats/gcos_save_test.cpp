#include "devices/base/strings.h"
#include "tests/support/gfrc_tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes save_reel(const GfrcLabels& labels, size_t first = 0, size_t last = SIZE_MAX) {
  return gfrc_file(labels, numbered_save_blocks(first, last)).simh();
}

std::string big_text() {
  std::string text;
  for (int llink = 1; llink <= 14; ++llink) text += fmt::format("LLINK {:02}\n", llink);
  return text;
}

TEST_CASE("a GCOS save opens beside its tape file as users and catalogs and files") {
  const Opened opened(save_reel({}));
  CHECK(opened.names() == Names{"F", "F.d"});
  CHECK(opened.names("F.d") == Names{"ALICE", "BOB"});
  CHECK(opened.names("F.d/ALICE") == Names{"DB", "SPARE", "NOTES", "LOST"});
  CHECK(opened.read("F.d/ALICE/NOTES") == ".so jagardner/../fassmac.t\n\n");
  CHECK(opened.read("F.d/BOB/BIG") == big_text());
  CHECK(opened.attribute("F.d/ALICE/DB/SLOTS", "dsorg") == "RR");
  CHECK(opened.read("F.d/ALICE/DB/SLOTS") == "AAAAA1\nAAAAA2\nAAAAA3\n");
  CHECK(opened.read("F.d/ALICE/DB/OLD/PAGES") == "B2    \nA1    \n");
  CHECK(opened.read("F.d/ALICE/LOST").empty());
  CHECK_THAT(opened.attribute("F.d/ALICE/LOST", "note"), Contains("no content"));
  CHECK(opened.attribute("F.d/ALICE/DB/SLOTS", "mode") == "random");
  CHECK(opened.attribute("F.d/BOB/BIG", "most_llinks") == "36");
  CHECK(format_date(opened.tree().resolve("F.d/BOB/BIG")->status().modified.tv_sec) ==
        "1979-04-15");
  CHECK(opened.problems().empty());
  CHECK_FAILS(Opened(save_reel({}), "rw").write("F.d/ALICE/NOTES", "x\n"), read_only, "only read");
}

void add_all_shown(const Opened& opened, const std::string& path, std::string& shown) {
  const NodePtr node = opened.tree().resolve(path);
  for (const auto& [name, value] : node->attributes()) shown += value;
  if (node->type() == NodeType::file) shown += opened.read(path);
  if (node->type() != NodeType::directory) return;
  for (const std::string& name : opened.names(path))
    add_all_shown(opened, fmt::format("{}/{}", path, name), shown);
}

TEST_CASE("no password of a save is shown") {
  const Opened opened(save_reel({}), GENERATE("", "view=text", "view=text,codepage=gbcd"));
  std::string shown;
  add_all_shown(opened, "", shown);
  CHECK_THAT(shown, Contains("MAKER"));
  CHECK_THAT(shown, !Contains("SWORDFISH"));
}

TEST_CASE("a user save has no master catalog") {
  std::vector<WordList> blocks = save_blocks();
  blocks[1][10] = 2 << 18;
  std::ranges::copy(bcd_words("ALICE       "), &blocks[1][12]);
  blocks.erase(blocks.begin() + 2, blocks.begin() + 4);
  for (size_t i = 0; i < blocks.size(); ++i) blocks[i] = gfrc_block(i + 1, blocks[i]);
  CHECK(Opened(gfrc_file({}, blocks).simh()).read("F.d/ALICE/DB/SLOTS") ==
        "AAAAA1\nAAAAA2\nAAAAA3\n");
}

TEST_CASE("a save goes on to another reel at any block") {
  const size_t cut = GENERATE(range<size_t>(1, 14));
  const Bytes first = save_reel({.next_serial = "22222"}, 0, cut);
  const Opened opened(std::vector{save_reel({.serial = "22222", .reel = 2}, cut), first});
  CHECK(opened.read("F.d/BOB/BIG") == big_text());
  CHECK(opened.problems().empty());
}

TEST_CASE("a save with a reel or a block missing loses only the files there and says so") {
  const Opened start(save_reel({.next_serial = "22222"}, 0, 13));
  CHECK(start.read("F.d/ALICE/DB/SLOTS") == "AAAAA1\nAAAAA2\nAAAAA3\n");
  CHECK_FAILS(start.read("F.d/BOB/BIG"), damaged,
              "12 of its 14 llinks: reel 2 of the set 11111 is missing");
  CHECK_FAILS(Opened(save_reel({.next_serial = "22222"}, 0, 9)).read("F.d/ALICE/DB/SLOTS"), damaged,
              "content was not found");
  CHECK_FAILS(Opened(save_reel({}, 0, 12)).read("F.d/BOB/BIG"), damaged, "to come later");

  const Bytes later = save_reel({.serial = "22222", .reel = 2}, 10);
  CHECK_FAILS(Opened(later).names("F.d"), damaged, "its start is missing");
  CHECK(Opened(later, "salvage").read("F.d/BOB/BIG") == big_text());

  std::vector<WordList> blocks = numbered_save_blocks();
  blocks.erase(blocks.end() - 2);
  const Opened gap(gfrc_file({}, blocks).simh());
  CHECK_FAILS(gap.read("F.d/BOB/BIG"), damaged, "BIG");
  CHECK(gap.read("F.d/ALICE/DB/OLD/PAGES") == "B2    \nA1    \n");
}

TEST_CASE("a save is still known when its start is lost") {
  std::vector<WordList> blocks = numbered_save_blocks();
  Bytes image = gfrc_file({}, blocks).simh();
  const size_t task = as_text(image).find(str(frames36(blocks[1])));
  for (const size_t length : {task - 1, task + frames36(blocks[1]).size() + 4})
    image[length] |= 0x80;  // SIMH's error flag
  for (const Bytes& tape : {image, save_reel({.serial = "22222", .reel = 2}, GENERATE(2, 4))}) {
    const Opened opened(tape, "salvage,codepage=gbcd,view=text");
    CHECK_THAT(opened.read("F"), !Contains("SWORDFISH"));
    CHECK(Opened(tape, "salvage").read("F.d/ALICE/DB/SLOTS") == "AAAAA1\nAAAAA2\nAAAAA3\n");
  }
}

TEST_CASE("a copy of a save is a save") {
  Opened copy(created("gfrc-tape", "simh"), "rw");
  copy.write(".views/rdw/G", Opened(save_reel({})).read("F"));
  CHECK(Opened(copy.image()).read("G.d/BOB/BIG") == big_text());
}

}  // namespace
}  // namespace legacyfs::test
