#include "tests/support/level66_media.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("UFF intervals are found by their numbers and take rewrites and deletes") {
  WordList words = uff_relative_file();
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
  CHECK(Opened(frames36(isp_file()), "key=0:2").read("image") == "A1    \nB2    \n");
}

TEST_CASE("UFF sequential and indexed intervals give their records") {
  CHECK(Opened(frames36(uff_sequential_file())).read("image") == "REC1\nREC2\nREC3\n");
  CHECK(Opened(frames36(uff_indexed_file()), "key=0:4").read("image") == "KEY7\nKEY8\nKEY9\n");
}

// The unknown attribute region, and then the intervals.
Bytes uff_image(size_t stride, std::vector<WordList> intervals) {
  WordList words(64);
  for (WordList& interval : intervals) {
    interval.resize(stride);
    words = words + interval;
  }
  return frames36(words);
}

constexpr uint64_t slot_in_use = 0200000000000;

// Slots of five words, for 16 bytes.
WordList relative_interval(uint64_t sizes, uint64_t number, const std::vector<std::string>& slots) {
  WordList words = {sizes, number};
  for (const std::string& record : slots) {
    const size_t end = words.size() + 5;
    if (!record.empty())
      words = words + WordList{slot_in_use | record.size()} + to_words(asc(record), 9, 36, 0);
    words.resize(end);
  }
  return words;
}

Names record_names(const Bytes& image, const std::string& options = "") {
  return Opened(image, options).names(".views/records/image");
}

TEST_CASE("short records of a UFF relative file keep their numbers") {
  const auto interval = [](uint64_t number, const std::vector<std::string>& slots) {
    return relative_interval(88 << 18, number, slots);
  };
  const Bytes image =
      uff_image(22, {interval(1, {"", "b", "c"}), interval(2, {}), interval(3, {"", "", "", "l"})});
  CHECK(record_names(image) == Names{"00000002", "00000003", "00000012"});
  CHECK_THAT(Opened(image).attribute("image", "note"), Contains("lrecl="));
  CHECK_FAILS(Opened(image, "rw").write(".views/records/image/00000001", "a\n"), not_permitted,
              "lrecl=");
}

TEST_CASE("a UFF interval may leave the rest of its last sector") {
  const auto interval = [](uint64_t number) {
    return relative_interval(48 << 18 | 4, number, {"0123456789abcdef", "x"});
  };
  const Bytes image = uff_image(64, {interval(1), interval(2), interval(3)});
  CHECK(record_names(image, GENERATE("", "blksize=52")).back() == "00000006");
}

TEST_CASE("UFF slots may start on any byte") {
  std::vector<WordList> intervals;
  for (uint64_t number = 1; number <= 3; ++number)
    intervals.push_back(
        WordList{26 << 18 | 6, number} +
        to_words(hex("80000005") + asc("first") + hex("80000005") + asc("other"), 9, 36, 0));
  Opened opened(uff_image(8, intervals), "rw");
  opened.remove(".views/records/image/00000002");
  opened.write(".views/records/image/00000002", "new\n");
  CHECK(Opened(opened.image()).read("image") == "first\nnew\nfirst\nother\nfirst\nother\n");
}

TEST_CASE("a record goes into an empty slot of a UFF relative file as its neighbours are") {
  const auto image = [](const std::string& second, const WordList& last) {
    return uff_image(
        12, {relative_interval(48 << 18, 1, {"0123456789abcdef", second}),
             relative_interval(48 << 18, 2, {"", "d"}), relative_interval(48 << 18, 3, {}), last});
  };
  Opened opened(image("", {}), "rw,view=records");
  opened.write("image/00000002", "b\n");
  opened.write("image/00000008", "h\n");
  CHECK(opened.image() == image("b", relative_interval(48 << 18, 4, {"", "h"})));
  CHECK_FAILS(opened.write("image/00000003", std::string(17, 'c') + "\n"), too_long,
              "a slot holds 16");
  CHECK_FAILS(opened.write("image/00000009", "i\n"), no_space, "8 slots");
}

TEST_CASE("a partitioned UFF record shows where its segment code is") {
  const uint64_t first = GENERATE(uint64_t{1} << 18, uint64_t{1} << 28);
  const auto image = [&](uint64_t last_code) {
    return uff_image(8, {WordList{24 << 18, 1, 4} + ascii_words("ONE.") + WordList{first | 4} +
                             ascii_words("AAAA"),
                         WordList{16 << 18, 2, 3 * first | 4} + ascii_words("BBBB"),
                         WordList{16 << 18, 3, last_code | 2} + ascii_words("CC")});
  };
  CHECK(Opened(image(2 * first)).read("image") == "ONE.\nAAAABBBBCC\n");
  CHECK_FAILS(Opened(image(0)).read("image"), damaged, "segment code");
}

// Each interval has two records. The chain goes 1/0, 1/1, 3/1, 1/2, 2/0, 2/1, 3/2, 2/2.
Bytes chained_uff_file(uint64_t size, uint64_t last_pointer = 2 << 9 | 2) {
  const auto interval = [&](uint64_t number, const char* keys, const WordList& pointers) {
    const WordList data = ascii_words(keys);
    return WordList{52 << 18,
                    number,
                    2,
                    0,
                    pointers[0],
                    slot_in_use | size,
                    pointers[1],
                    data[0],
                    slot_in_use | size,
                    pointers[2],
                    data[1],
                    32,
                    20 << 18 | 12};
  };
  return uff_image(13, {interval(1, "KEY1KEY3", {1 << 9 | 1, 3 << 9 | 1, 2 << 9}),
                        interval(2, "KEY4KEY6", {2 << 9 | 1, 3 << 9 | 2, 0}),
                        interval(3, "KEY2KEY5", {0, 1 << 9 | 2, last_pointer})});
}

TEST_CASE("a UFF indexed file follows its chain whatever its sizes count") {
  const Bytes image = chained_uff_file(GENERATE(4, 12));
  CHECK(Opened(image).read("image") == "KEY1\nKEY3\nKEY4\nKEY6\nKEY2\nKEY5\n");
  CHECK_THAT(Opened(image).attribute("image", "note"), Contains("order=chain"));
  CHECK(Opened(image, "order=chain").read("image") == "KEY1\nKEY2\nKEY3\nKEY4\nKEY5\nKEY6\n");
}

TEST_CASE("a UFF chain that misses records or loops is damage") {
  const Bytes image = chained_uff_file(4, GENERATE(0, 1 << 9 | 1));
  CHECK_FAILS(Opened(image, "order=chain").read("image"), damaged, "through 5 of its 6 records");
  CHECK(Opened(image, "order=chain,salvage").read("image") ==
        "KEY1\nKEY2\nKEY3\nKEY4\nKEY5\nKEY6\n");
  CHECK_FAILS(Opened(chained_uff_file(20)).read("image"), damaged, "overlap");
}

TEST_CASE("an ISP file follows its pointers in words or characters") {
  const uint64_t scale = GENERATE(1, 6);
  const bool has_first_pointer = GENERATE(false, true);
  const auto pointer = [&](uint64_t word) { return WordList{word * scale << 18 | 1}; };
  const auto record = [&](const char* key, uint64_t next) {
    return WordList{1 << 18} + bcd_words(key) + pointer(next);
  };
  WordList words = {0000001000500, 0000076000000};
  words.resize(64);
  // The end-of-file record, of no size, lies before one that was added later.
  words = words + (has_first_pointer ? pointer(68) : WordList{0}) + record("C", 71) +
          record("A", 73) + WordList{077, 0} + record("B", 65);
  words.resize(320);
  CHECK(Opened(frames36(words), "order=chain").read("image") == "A     \nB     \nC     \n");
}

TEST_CASE("a UFF indexed interval may end inside a sector") {
  std::vector<WordList> intervals;
  const Bytes frames = chained_uff_file(4);
  for (size_t at = 64; at < 64 + 3 * 13; at += 13)
    intervals.push_back(Words(frames, 36).part({at, 13}));
  CHECK(Opened(uff_image(64, intervals), GENERATE("order=chain", "order=chain,blksize=52"))
            .read("image") == "KEY1\nKEY2\nKEY3\nKEY4\nKEY5\nKEY6\n");
}

TEST_CASE("the size of a lone UFF record is judged by the free space") {
  const auto interval = [](uint64_t number) {
    return WordList{48 << 18 | 12, number, 1, 0, 0, 12, 0} + ascii_words("LONE") +
           WordList{0, 0, 0, 20 << 18 | 12};
  };
  const Bytes image = uff_image(12, {interval(1), interval(2), interval(3)});
  CHECK(Opened(image).read("image") == "LONE\nLONE\nLONE\n");
  CHECK(Opened(image, "rdwlength=exclusive").raw("image").size() == 36);
}

TEST_CASE(
    "UFF relative records keep their numbers behind unwritten intervals and short active sizes") {
  const auto interval = [](uint64_t number) {
    return relative_interval(40 << 18, number, {"0123456789abcdef", "x"});
  };
  CHECK(record_names(uff_image(64, {interval(1), interval(2), interval(3)})).size() == 6);
  CHECK(record_names(uff_image(64, {interval(1), {}, interval(3), interval(4), interval(5)}))
            .size() == 8);
  const Bytes image = uff_image(64, {{}, {}, interval(3), interval(4), interval(5)});
  CHECK(record_names(image, GENERATE("", "start=1,blksize=48")).front() == "00000005");
}

TEST_CASE("most ISP records show which status is live and live= overrides that") {
  WordList words = isp_file();
  words[64] |= 5;
  std::ranges::copy(WordList{1 << 18} + bcd_words("C3"), &words[70]);
  CHECK(Opened(frames36(words)).read("image") == "A1    \nC3    \n");
  CHECK(Opened(frames36(words), "live=5").read("image") == "B2    \n");
}

}  // namespace
}  // namespace legacyfs::test
