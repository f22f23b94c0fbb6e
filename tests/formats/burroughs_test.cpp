#include "tests/support/burroughs_tapes.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("records are found in a LOADMP file despite the slack of its blocks") {
  const Opened opened(
      loadmp("00024 002 00 00000003 000000000000000 0000010",
             padded(ebc("ONE", 12) + ebc("TWO", 12), 100, 0xEE) + padded(ebc("SIX", 12), 100)));
  CHECK(opened.read("B8PTDB") == "ONE\nTWO\nSIX\n");
  CHECK(opened.attribute("B8PTDB", "segments_per_area") == "0000010");
  CHECK_FAILS(
      Opened(loadmp("00024 002 00 00000009 000000000000000 0000010", Bytes(100))).read("B8PTDB"),
      damaged, "only 1 of its segments");
}

TEST_CASE("a printer backup prints first and then moves") {
  const Opened opened(printer_backup_tape(), "view=print");
  CHECK(opened.read("B8PTDB") == "A\n\n\nB\n\fC\n");
}

TEST_CASE("a relative file takes inserts and rewrites and deletes in place") {
  Opened opened(relative_file_tape(), "rw");
  opened.write(".views/records/B8PTDB/00000007", "SEVEN\n");
  opened.remove(".views/records/B8PTDB/00000001");
  opened.reopen();
  CHECK(opened.attribute("B8PTDB", "numbers") == "3,7");
  CHECK(opened.read("B8PTDB") == "A1 ROME\nSEVEN\n");
}

TEST_CASE("an indexed file is read by its keys without key files") {
  Opened opened(indexed_file_tape(), "rw");
  CHECK(opened.read("B8PTDB") == "A1 ROME\nB2 OSLO\n");
  CHECK(opened.names(".views/records/B8PTDB/.key-1/OSLO") == Names{"B2"});
  opened.write(".views/records/B8PTDB/A1", "A1 ROME AGAIN\n");
  CHECK_FAILS(opened.write(".views/records/B8PTDB/A1", "A1 BONN\n"), not_permitted,
              "alternate key cannot change");
  CHECK_FAILS(opened.append("B8PTDB", "C3\n"), not_permitted, "add a record");
  CHECK(Opened(opened.image()).read("B8PTDB") == "A1 ROME AGAIN\nB2 OSLO\n");
}

TEST_CASE("PACKUP and both kinds of SYSTEM/COPY give their files") {
  const Opened opened(GENERATE(packup_tape(), system_copy_tape(1984), system_copy_tape(1990)));
  CHECK(opened.system() == "burroughs-library");
  CHECK(opened.read("CARDS") == "ONE\nTWO\n");
}

TEST_CASE("a library reads whole wherever its reels change") {
  const Dump dump = GENERATE(Dump::loadmp, Dump::packup);
  const std::vector<Bytes> blocks = library_blocks(dump, {"A", "B"}, {"A", "B"});
  for (auto first = blocks.begin(); first != blocks.end(); ++first) {
    for (auto second = first; second != blocks.end(); ++second) {
      const Opened set(
          std::vector{library_reel(dump, {second, blocks.end()}, 3),
                      library_reel(dump, {blocks.begin(), first}, 1, /*continues=*/true),
                      library_reel(dump, {first, second}, 2, /*continues=*/true)});
      REQUIRE(set.read("A") + set.read("B") == numbered_lines(25) + numbered_lines(25));
      REQUIRE(set.problems().empty());
    }
  }
}

TEST_CASE("a missing reel of a library costs only the files that it touches") {
  const Names names = {"A", "B", "C", "D"};
  const std::vector<Bytes> blocks = library_blocks(Dump::loadmp, names, names);
  const Bytes first =
      library_reel(Dump::loadmp, {blocks.begin(), blocks.begin() + 9}, 1, /*continues=*/true);
  // Its first block has the sequence number that B would go on with.
  const Bytes third = library_reel(Dump::loadmp, {blocks.begin() + 14, blocks.end()}, 3);
  const Opened set(std::vector{third, first});
  CHECK(set.read("A") + set.read("D") == numbered_lines(25) + numbered_lines(25));
  CHECK_FAILS(set.read("B"), damaged, "reel 2 is missing");
  CHECK_THAT(set.problems(), Contains("names files that are missing: C"));
  CHECK(Opened(third).names() == Names{"D"});
  CHECK_THAT(Opened(third).problems(), Contains("its start is missing"));
  const Opened middle(library_reel(Dump::loadmp, {blocks[9]}, 2, /*continues=*/true));
  CHECK(middle.names().empty());
  CHECK_THAT(middle.problems(), Contains("its start is missing"));
}

TEST_CASE("the directory of a library is checked against its files") {
  const Dump dump = GENERATE(Dump::loadmp, Dump::packup);
  const auto tape = [&](const Names& listed, const Names& files) {
    return library_reel(dump, library_blocks(dump, listed, files));
  };
  Names many;
  for (int i = 0; i < 102; ++i) many.push_back(fmt::format("F{}", i));
  CHECK(Opened(tape(many, many)).problems().empty());
  CHECK_THAT(Opened(tape(many, {many.begin() + 1, many.end() - 1})).problems(),
             Contains("missing: F0, F101"));
  CHECK_THAT(Opened(tape({"A", "A"}, {"A"})).problems(), Contains("missing: A"));
  CHECK_FAILS(Opened(tape({"A", "B"}, {"B"}), "rw"), read_only, "missing: A");
  const auto oddities = [](const Bytes& image) {
    return Opened(image).tree().images().volume().oddities;
  };
  CHECK(oddities(tape({"A"}, {"A", "B"})) == Names{"its directory does not name B"});
  CHECK(oddities(tape({"B", "A"}, {"A", "B"})) ==
        Names{"its files are not in the order of its directory"});
}

TEST_CASE("a 7-track library gives its files and is only read") {
  const Opened opened(seven_track_library(GENERATE(Dump::loadmp, Dump::packup),
                                          GENERATE(as<const char*>(), nullptr, "bclexternal")),
                      "rw");
  CHECK(opened.read("B") == numbered_lines(25));
  CHECK(opened.problems().empty());
  CHECK_THAT(opened.tree().images().volume().oddities.at(0), Contains("7-track"));
  CHECK_FAILS(opened.remove("A"), not_permitted, "9-track");
}

TEST_CASE("security attributes are fields and go with a copy") {
  const Opened opened(library_reel(Dump::packup, library_blocks(Dump::packup, {"A"}, {"A"})));
  CHECK(opened.attribute("A", "pack") == "PACK");
  const Opened copy(created("burroughs-library", "simh"), "rw");
  copy.write("A", "CARD\n", {{"user.legacyfs.security", opened.attribute("A", "security")}});
  for (const auto& [name, value] : Attributes{{"guard_file", "GUARD"},
                                              {"guard_pack", "DISK"},
                                              {"security_type", "guarded"},
                                              {"security_use", "in"},
                                              {"sensitive", "yes"},
                                              {"usercode", "SMITH"}})
    CHECK(copy.attribute("A", name) == value);
}

TEST_CASE("the card files of a pseudo-deck show beside it") {
  const Opened opened(pseudo_deck_tape());
  CHECK(opened.names("B8PTDB.d") == Names{"INFO4", "EMPTY", "INFO5"});
  CHECK(opened.read("B8PTDB.d/INFO4") == "ONE\nTWO\n");
  CHECK(opened.read("B8PTDB.d/EMPTY").empty());
  CHECK(opened.read("B8PTDB.d/INFO5") == "SIX\n");
  CHECK_THAT(opened.read("B8PTDB"), Contains("? DATA INFO4\nONE\n"));
}

TEST_CASE("an indexed file that was not closed is read but not changed") {
  const Opened opened(indexed_file_tape(/*is_in_use=*/true), "rw");
  CHECK(opened.read("B8PTDB") == "A1 ROME\nB2 OSLO\n");
  CHECK_THAT(opened.attribute("B8PTDB", "note"), Contains("in-use flag"));
  CHECK_FAILS(opened.write(".views/records/B8PTDB/A1", "A1 ROME AGAIN\n"), not_permitted,
              "not closed");
}

TEST_CASE("a CAST library opens as its modules") {
  CHECK(Opened(cast_tape()).read("CAST/MOD") == "ONE\nTWO\n");
}

TEST_CASE("an installation's labels are read as its card describes them") {
  const Bytes tape = TapeImage()
                         .label("MYTAPE PAYROL")
                         .mark()
                         .block(ebc("DATA"))
                         .mark()
                         .label("END")
                         .mark()
                         .simh();
  CHECK(Opened(tape, fmt::format("labelcard={:<58}01", "LABEL1   MYTAPE    0106000086"))
            .read("PAYROL") == "DATA\n");
}

}  // namespace
}  // namespace legacyfs::test
