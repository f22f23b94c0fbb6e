#include "fs/tree/collection.h"

#include <map>

#include "devices/image/compressed_image.h"
#include "devices/image/spool.h"
#include "tests/support/burroughs_tapes.h"
#include "tests/support/cyber_tapes.h"
#include "tests/support/diskettes.h"
#include "tests/support/gfrc_tapes.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

class Shelved {
 public:
  explicit Shelved(const std::map<std::string, Bytes>& images) {
    for (const auto& [name, bytes] : images) scratch_.write(name, bytes);
    tree_ = open_tree({scratch_.path("")}, options_of("nocache"));
  }

  // What is listed beside the images.
  Names sets() const {
    Names names;
    for_each_child(*tree_->root(), [&](const std::string& name, Node&) {
      if (!real_host().exists(scratch_.path(name))) names.push_back(name);
    });
    return names;
  }

  std::string read(const std::string& path) const {
    std::string text;
    tree_->resolve(path)->stream([&](ByteView bytes) { text += as_text(bytes); });
    return text;
  }

  const Scratch& folder() const { return scratch_; }

 private:
  Scratch scratch_;
  std::unique_ptr<Tree> tree_;
};

// Reel `section` of the set VOL001.
TapeImage ibm_reel(size_t section, const char* trailer, const std::string& line) {
  return TapeImage::ibm(fmt::format("VOL00{}", section))
      .file({.section = section, .trailer = trailer}, {ebc(line, 80)})
      .mark();
}

Bytes gfrc_reel(const GfrcLabels& labels, const char* text) {
  return gfrc_file(labels, {gfrc_block(1, gfrc_record(0600, ascii_words(text)))}).simh();
}

Bytes dated_part(const std::string& place, const std::string& line, const char* date = "780321") {
  return diskette_part(place, {ebc(line, 80)}, 80, {{47, date}}).flat;
}

TEST_CASE("a collection shows a set beside its reels and past an image that does not open") {
  const Shelved shelf({{"z", ibm_reel(1, "EOV", "ONE").aws()},
                       {"a", bzip2(ibm_reel(2, "EOV", "TWO").simh())},
                       {"m", ibm_reel(3, "EOF", "END").simh()},
                       {"junk", asc("junk")},
                       {"whole", TapeImage::ibm("OTHER").file({}, {ebc("ALL", 80)}).mark().aws()}});
  CHECK(shelf.read("z.set/DATA") == "ONE\nTWO\nEND\n");
  CHECK(shelf.sets() == Names{"z.set"});
  CHECK(shelf.read("whole/DATA") == "ALL\n");
  CHECK_FAILS(shelf.read("z/DATA"), damaged, "is missing");
}

TEST_CASE("a collection joins a library of which one reel starts no file") {
  const std::vector<Bytes> blocks = library_blocks(Dump::loadmp, {"A"}, {"A"});
  const auto change = blocks.begin() + GENERATE(1, 3);
  const Shelved shelf(
      {{"1", library_reel(Dump::loadmp, {blocks.begin(), change}, 1, /*continues=*/true)},
       {"2", library_reel(Dump::loadmp, {change, blocks.end()}, 2)}});
  CHECK(shelf.read("1.set/A") == numbered_lines(25));
}

TEST_CASE("a multifile ID does not tie reels of different dates in a collection") {
  const Bytes first = usasi_reel({{"A", numbered_cards(5, 5), 5, 1, true}}).simh();
  Bytes second = usasi_reel({{"A", numbered_cards(5, 5), 5, 2}}).simh();
  CHECK(Shelved({{"1", first}, {"2", second}}).sets() == Names{"1.set"});
  put(second, as_text(second).find(str(ebc("82045"))), ebc("81"));
  CHECK(Shelved({{"1", first}, {"2", second}}).sets().empty());
}

TEST_CASE("a collection joins a CYBER reel that shows no sign of its system") {
  const Shelved shelf({{"1", cyber_reel({Bytes(5120, 1)}, 1, "EOV")},
                       {"2", cyber_reel({i_block(Bytes(10, 2), 1)}, 2)}});
  CHECK(shelf.read("1.set/DATA").size() == 5130);
}

TEST_CASE("a set gives way to an image of its name") {
  const Shelved shelf({{"1", dated_part("C01", "ONE")},
                       {"2", dated_part("L02", "TWO")},
                       {"1.set", sample_diskette().flat}});
  CHECK(shelf.read("1.set~2/BIG") == "ONE\nTWO\n");
  CHECK(shelf.read("1.set/CARDS") == numbered_lines(30));
}

TEST_CASE("sets of equal file names are told apart by serials or by dates") {
  const Shelved shelf({{"a1", gfrc_reel({"F", "11111", "11111", 1, "22222"}, "A 1.")},
                       {"b1", gfrc_reel({"F", "33333", "33333", 1, "44444"}, "B 1.")},
                       {"b2", gfrc_reel({"F", "44444", "33333", 2}, "B 2.")},
                       {"c2", gfrc_reel({"F", "22222", "11111", 2}, "A 2.")},
                       {"d1", dated_part("C01", "D1")},
                       {"e1", dated_part("C01", "E1", "800101")},
                       {"e2", diskette_part("L02", {ebc("E2", 80)}, 80, {{47, "800101"}}).imd()},
                       {"f2", dated_part("L02", "D2")}});
  CHECK(shelf.sets() == Names{"a1.set", "b1.set", "d1.set", "e1.set"});
  CHECK(shelf.read("a1.set/F") + shelf.read("b1.set/F") == "A 1.\nA 2.\nB 1.\nB 2.\n");
  CHECK(shelf.read("d1.set/BIG") + shelf.read("e1.set/BIG") == "D1\nD2\nE1\nE2\n");
}

TEST_CASE("reels that only seem to belong together make no set") {
  const Bytes one = dated_part("C01", "ONE");
  CHECK(Shelved({{"1", one}, {"2", dated_part("L02", "TWO", "800101")}}).sets().empty());
  CHECK(Shelved({{"1", one}, {"2", dated_part("L02", "A")}, {"3", dated_part("L02", "B")}})
            .sets()
            .empty());
  CHECK(Shelved({{"1", one}, {"2", dated_part("C01", "B")}, {"3", dated_part("L02", "C")}})
            .sets()
            .empty());
  CHECK(Shelved({{"1", gfrc_reel({"F", "11111", "11111", 1, "22222"}, "A 1.")},
                 {"2", gfrc_reel({"F", "44444", "33333", 2}, "B 2.")}})
            .sets()
            .empty());
  CHECK(Shelved({{"1", sample_tape().aws()}, {"2", sample_tape().simh()}}).sets().empty());
}

TEST_CASE("a copy of a reel in any container counts once") {
  const Shelved shelf({{"1", ibm_reel(1, "EOV", "ONE").aws()},
                       {"1b", ibm_reel(1, "EOV", "ONE").simh()},
                       {"2", ibm_reel(2, "EOF", "TWO").aws()},
                       {"2b", bzip2(ibm_reel(2, "EOF", "TWO").aws())}});
  CHECK(shelf.sets() == Names{"1.set"});
  CHECK(shelf.read("1.set/DATA") == "ONE\nTWO\n");
  Names found;
  for (const ShelvedVolume& volume : list_volumes(shelf.folder().path(""), {}))
    found.push_back(fmt::format("{} {} {}", volume.name, volume.images.size(), volume.set));
  CHECK(found == Names{"1.set 2 ", "1 1 1.set", "1b 1 1.set", "2 1 1.set", "2b 1 1.set"});
}

TEST_CASE("an incomplete set shows and names what it lacks") {
  const Shelved shelf(
      {{"2", ibm_reel(2, "EOV", "TWO").aws()}, {"4", ibm_reel(4, "EOF", "END").aws()}});
  CHECK(shelf.sets() == Names{"2.set"});
  CHECK_FAILS(shelf.read("2.set/DATA"), damaged, "its start is missing");
}

TEST_CASE("a set is found though its file starts far into a reel or a reel ends between files") {
  const TapeImage first = TapeImage::ibm()
                              .file({.name = "LONG"}, numbered_cards(5000, 10))
                              .file({.trailer = "EOV"}, {ebc("ONE", 80)})
                              .mark();
  const Bytes image =
      GENERATE_REF(bzip2(first.simh()), first.tpc(), first.aws(65535, 1), first.aws());
  const auto reel = [](const char* serial, const FileLabels& labels, const char* line) {
    return TapeImage::ibm(serial).file(labels, {ebc(line, 80)}).mark().simh();
  };
  const Shelved shelf({{"1", image},
                       {"2", reel("VOL002", {.section = 2, .sequence = 2}, "TWO")},
                       {"3", reel("VOL003", {.name = "NEXT", .sequence = 3}, "END")}});
  CHECK(shelf.sets() == Names{"1.set"});
  CHECK(shelf.read("1.set/DATA") + shelf.read("1.set/NEXT") == "ONE\nTWO\nEND\n");
}

TEST_CASE("only the start of a compressed image is unpacked for a look at it") {
  const std::string text = numbered_lines(50000);
  Spool packed;
  packed.append(bzip2(asc(text)));
  const auto start = decompress_start(packed, 1000);
  CHECK(str(start->read(0, start->size())) == text.substr(0, 1000));
}

}  // namespace
}  // namespace legacyfs::test
