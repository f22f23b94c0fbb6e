#include "tests/support/keyed_packs.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

using Index = VsamShape::Index;

std::string cluster_path(Index index) {
  return index == Index::in_catalog ? std::string(vsam_space) + ".d/KEYED" : "KEYED.DATA";
}

bool has(const Opened& opened, const std::string& directory, const std::string& name) {
  return opened.tree().resolve(directory)->lookup(name) != nullptr;
}

TEST_CASE("a key-sequenced cluster reads in key order and by key through any kind of index") {
  const Index index = GENERATE(Index::separate, Index::imbedded, Index::in_catalog);
  const Opened opened(keyed_vsam_pack({.index = index}).cckd(0));
  const std::string path = cluster_path(index);
  CHECK(opened.read(path) == ibm_keyed_lines(100));
  CHECK(opened.attribute(path, "key") == "2:8");
  CHECK((opened.attribute(path, "note").find("inferred") != std::string::npos) ==
        (index != Index::in_catalog));
  const Names names = opened.names(".views/records/" + path);
  REQUIRE(names.size() == 100);
  for (size_t number = 1; number <= 100; ++number)
    CHECK(opened.read(".views/records/" + path + "/" + names[number - 1]) ==
          ibm_keyed_line(number));
  for (const char* absent : {"K0000000", "K0000101", "STALE", "A"})
    CHECK_FALSE(has(opened, ".views/records/" + path, absent));
  CHECK(opened.problems().empty());
}

TEST_CASE("a keyed record is still found by the number that it had along the tracks") {
  const Opened opened(keyed_vsam_pack().cckd(0));
  CHECK_FALSE(has(opened, ".views/records/KEYED.DATA", "00000001"));  // in a free interval
  CHECK(opened.read(".views/records/KEYED.DATA/00000002") == ibm_keyed_line(31));
  CHECK(opened.read(".views/records/KEYED.DATA/34") == ibm_keyed_line(3));
}

TEST_CASE("a key that the index does not settle is not guessed") {
  const Bytes image = keyed_vsam_pack({.records = 3}).cckd(0);
  const Opened opened(image);
  CHECK(opened.read("KEYED.DATA") == ibm_keyed_lines(3));
  CHECK(opened.names(".views/records/KEYED.DATA") == Names{"00000002", "00000003", "00000004"});
  CHECK_THAT(opened.attribute("KEYED.DATA", "note"), Contains("key="));
  CHECK(Opened(image, "key=2:8").read(".views/records/KEYED.DATA/K0000002") == ibm_keyed_line(2));
}

TEST_CASE("key= overrides the key of a cluster") {
  const Index index = GENERATE(Index::separate, Index::in_catalog);
  const Opened opened(keyed_vsam_pack({.index = index}).cckd(0), "key=7:3");
  CHECK(opened.read(".views/records/" + cluster_path(index) + "/042") == ibm_keyed_line(42));
}

TEST_CASE("an index with a made-up name is believed only if it parts the records") {
  const VsamShape shape{.data_name = "VSAMDSET.T1", .index_name = "VSAMDSET.T2"};
  PackImage pack = keyed_vsam_pack(shape);
  CHECK(Opened(pack.cckd(0)).read("VSAMDSET.T1") == ibm_keyed_lines(100));
  std::swap(pack.tracks[20], pack.tracks[22]);
  CHECK_THAT(Opened(pack.cckd(0)).attribute("VSAMDSET.T1", "note"),
             Contains("order of the tracks"));
}

TEST_CASE("a bad index is damage to its cluster alone") {
  const Index index = GENERATE(Index::separate, Index::in_catalog);
  const auto [offset, value, cause] = GENERATE(table<size_t, std::string, std::string>(
      {{8, "00000600", "RBA 1536 (cylinder 1 head 0): the chain loops"},
       {8, "7F000000", "lies outside its extents"},
       {8, "00000000", "ends before the highest key"},
       {504, "F0", "points to interval 240"},
       {504, "0A", "interval 10 twice"},
       {20, "0002", "RBA 1536 (cylinder 1 head 0)"}}));
  PackImage pack = keyed_vsam_pack({.index = index});
  put(pack.tracks[VsamShape::index_track][3].data, offset, hex(value));  // of the second area
  const Opened opened(pack.cckd(0));
  CHECK_FAILS(opened.read(cluster_path(index)), damaged, cause);
  CHECK(opened.read(".views/records/" + cluster_path(index) + "/K0000033") == ibm_keyed_line(33));
  if (index == Index::in_catalog)
    CHECK(opened.read(std::string(vsam_space) + ".d/ENTRIES") ==
          ibm_keyed_line(2) + ibm_keyed_line(1));
}

TEST_CASE("an imbedded index does not pass over a lost area in silence") {
  PackImage pack = keyed_vsam_pack({.index = Index::imbedded});
  pack.tracks.erase(std::prev(pack.tracks.end(), 2), pack.tracks.end());
  CHECK_FAILS(Opened(pack.cckd(0)).read("KEYED.DATA"), damaged,
              "does not lead to the area with the next keys");
  CHECK_THAT(Opened(pack.cckd(0), "salvage").read("KEYED.DATA"), Contains(ibm_keyed_line(40)));
}

TEST_CASE("damage to a track of a cluster never changes its records in silence") {
  const PackImage sound =
      keyed_vsam_pack({.index = GENERATE(Index::separate, Index::imbedded), .records = 40});
  for (const auto& [track, records] : sound.tracks) {
    for (size_t i = 0; track >= VsamShape::index_track && i < records.size(); ++i) {
      CAPTURE(track, i);
      PackImage pack = sound;
      std::ranges::fill(pack.tracks[track][i].data, 0xEE);
      const Opened opened(pack.cckd(0));
      CHECK((!opened.problems().empty() || opened.read("KEYED.DATA") == ibm_keyed_lines(40)));
    }
  }
}

TEST_CASE("a spanned record of a cluster is joined from the intervals of its entries") {
  PackImage pack =
      keyed_vsam_pack({.index = Index::in_catalog, .records = 2, .records_in_interval = 1});
  std::vector<PackRecord>& track = pack.tracks[21];
  put(track[5].data, 502, hex("180001 500014 0014 01E2"));
  put(track[4].data, 502, hex("280001 600014 0014 01E2"));
  put(pack.tracks[VsamShape::index_track][0].data, 20, hex("01F3 01F3"));
  put(pack.tracks[VsamShape::index_track][0].data, 499, hex("00000A 08000B"));
  CHECK(Opened(pack.cckd(0))
            .read(".views/records/" + cluster_path(Index::in_catalog) + "/K0000001") ==
        ibm_keyed_line(1).substr(0, 20) + ibm_keyed_line(2));
}

TEST_CASE("a shared space stays a file and shows its clusters beside it") {
  const Bytes image = keyed_vsam_pack({.index = Index::in_catalog, .records = 3}).cckd(0);
  const std::string space = vsam_space;
  const Opened opened(image);
  CHECK(opened.names() == Names{"Z9999996.VSAMDSPC.T0", space, space + ".d"});
  CHECK(opened.names(space + ".d") == Names{"KEYED", "ENTRIES"});
  CHECK(opened.names(".views/records/" + space + ".d/ENTRIES") == Names{"00000001", "00000002"});
  CHECK(opened.attribute(space + ".d/KEYED", "created") == "1978-03-21");
  CHECK(opened.attribute(space, "records") == "7");
  CHECK(Opened(image, "nesting=0").names().size() == 2);
}

TEST_CASE("a catalog on another pack gives a component its key") {
  PackImage catalog = keyed_vsam_pack({.index = Index::in_catalog, .records = 3});
  put(catalog.tracks[0][2].data, 4, ebc("PACK02"));
  put(catalog.tracks[VsamShape::catalog_track][0].data, 263, ebc("PACK02"));
  const Opened opened(std::vector{keyed_vsam_pack({.records = 3}).cckd(0), catalog.cckd(0)});
  CHECK(opened.names(".views/records/KEYED.DATA") == Names{"K0000001", "K0000002", "K0000003"});
}

TEST_CASE("a bad catalog record is damage to its cluster alone") {
  const auto [offset, value, cause] = GENERATE(table<size_t, std::string, std::string>(
      {{49, "000007", "loops at interval 7"},
       {49, "001000", "interval 4096"},
       {107, "0005", "outside the extents that VSAM owns"}}));
  PackImage pack = keyed_vsam_pack({.index = Index::in_catalog});
  put(pack.tracks[VsamShape::catalog_track + 1][1].data, offset, hex(value));
  const Opened opened(pack.cckd(0));
  CHECK_FAILS(opened.read(cluster_path(Index::in_catalog)), damaged, cause);
  CHECK(opened.read(std::string(vsam_space) + ".d/ENTRIES") ==
        ibm_keyed_line(2) + ibm_keyed_line(1));
}

TEST_CASE("ISAM reads in key order and by key with its overflow and without deleted records") {
  const auto format = GENERATE(IsamShape::Format::blocked, IsamShape::Format::variable,
                               IsamShape::Format::key_beside);
  const Opened opened(isam_pack({.format = format}).cckd(0));
  std::string expected;
  const Names names = opened.names(".views/records/ISAM");
  REQUIRE(names.size() == 130);
  for (size_t number = 1; number <= 130; ++number) {
    const std::string line =
        (format == IsamShape::Format::key_beside ? names[number - 1] : "") + ibm_keyed_line(number);
    CHECK(opened.read(".views/records/ISAM/" + names[number - 1]) == line);
    expected += line;
  }
  CHECK(opened.read("ISAM") == expected);
  CHECK_FALSE(has(opened, ".views/records/ISAM", "K0000000"));
  CHECK(opened.attribute("ISAM", "note").empty());
  CHECK(opened.problems().empty());
}

TEST_CASE("ISAM has deleted records only with the delete option") {
  PackImage pack = isam_pack();
  pack.labels[2][85] = 0x08;
  CHECK(Opened(pack.cckd(0)).attribute("ISAM", "records") == "131");
}

TEST_CASE("ISAM that disagrees with its format 2 is shown as blocks") {
  PackImage pack = isam_pack();
  ++pack.labels.back()[GENERATE(70, 129)];
  const Opened opened(pack.cckd(0));
  CHECK_THAT(opened.attribute("ISAM", "note"),
             Contains("its format 2 counts") && Contains("one of its blocks"));
  CHECK(opened.raw("ISAM") == Opened(pack.cckd(0), "blocks").raw("ISAM"));
}

TEST_CASE("a bad overflow chain is damage behind the records before it") {
  const auto [link, cause] = GENERATE(table<std::string, std::string>(
      {{"0001 0008 02 18", "loops at cylinder 1 head 8 record 2"},
       {"0000 0003 01 18",
        "cylinder 1 head 8 record 1 points to cylinder 0 head 3 record 1, outside its extents"},
       {"0001 0009 01 18", "no overflow record"}}));
  PackImage pack = isam_pack();
  put(pack.tracks[18][0].data, 3, hex(link));
  const Opened opened(pack.cckd(0));
  CHECK_FAILS(opened.read("ISAM"), damaged, cause);
  CHECK(opened.read(".views/records/ISAM/K0000017") == ibm_keyed_line(17));
  CHECK_FAILS(opened.read(".views/records/ISAM/K0000018"), damaged, cause);
}

TEST_CASE("ISAM that may go on on another pack keeps its name") {
  PackImage pack = isam_pack();
  CHECK_NOTHROW(Opened(pack.cckd(0), "rw").rename("ISAM", "OTHER"));
  pack.labels[2][93] = 0;
  CHECK_FAILS(Opened(pack.cckd(0), "rw").rename("ISAM", "OTHER"), not_permitted, "on this pack");
}

TEST_CASE("a direct data set gives its records by key and no dummies") {
  const Opened opened(direct_pack().ckd(), "altkey=0:1");
  CHECK(opened.read("DIRECT") == "FIRST\nSECOND\nTHIRD\n");
  CHECK(opened.names(".views/records/DIRECT") == Names{"A", "B", "B~2"});
  CHECK(opened.read(".views/records/DIRECT/B~2") == "THIRD\n");
  CHECK(opened.read(".views/records/DIRECT/00000003") == "SECOND\n");
  CHECK_FALSE(has(opened, ".views/records/DIRECT", "00000002"));
  CHECK(opened.names(".views/records/DIRECT/.key-1/S") == Names{"A"});
  CHECK(opened.problems().empty());
}

TEST_CASE("a key of digits that is absent does not pass for a number") {
  PackImage pack = direct_pack();
  pack.tracks[10][2].key = ebc("0007");
  pack.tracks[10][0].key = pack.tracks[11][0].key = ebc("0009");
  const Opened opened(pack.ckd());
  CHECK_FALSE(has(opened, ".views/records/DIRECT", "0001"));
  CHECK(opened.read(".views/records/DIRECT/00000001") == "FIRST\n");
}

TEST_CASE("keyed files are not written") {
  const auto refuses = [](const PackImage& pack, const std::string& path, const std::string& key) {
    Opened opened(pack.cckd(0), "rw");
    CHECK_FAILS(opened.append(path, ibm_keyed_line(999)), not_permitted, path);
    CHECK_FAILS(opened.remove(".views/records/" + path + "/" + key), not_permitted, path);
    CHECK(opened.image() == pack.cckd(0));
  };
  refuses(keyed_vsam_pack(), "KEYED.DATA", "K0000001");
  refuses(isam_pack(), "ISAM", "K0000001");
  refuses(direct_pack(), "DIRECT", "A");
}

}  // namespace

}  // namespace legacyfs::test
