#include "tests/support/gfrc_tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

WordList line_block(uint64_t serial, const char* text) {
  return gfrc_block(serial, gfrc_record(0600, ascii_words(text)));
}
Bytes gfrc_reel(const GfrcLabels& labels, const char* text, uint64_t serial = 1) {
  return gfrc_file(labels, {line_block(serial, text)}).simh();
}

// A runs over the first three reels, and B from the third to the fourth.
std::vector<Bytes> gfrc_set() {
  const TapeImage third =
      gfrc_file({"A", "33333", "11111", 3}, {line_block(1, "A 3.")}, {}, /*ends_tape=*/false);
  return {gfrc_reel({"A", "11111", "11111", 1, "22222"}, "A 1."),
          gfrc_reel({"A", "22222", "11111", 2, "33333"}, "A 2.", 2),
          gfrc_file({"B", "33333", "33333", 1, "44444"}, {line_block(1, "B 1.")}, third).simh(),
          gfrc_reel({"B", "44444", "33333", 2}, "B 2.")};
}

TEST_CASE("reels join in any order though their numbers start again with each file") {
  std::vector<Bytes> reels = gfrc_set();
  std::ranges::sort(reels);
  do {
    const Opened opened(reels);
    CHECK(opened.names() == Names{"A", "B"});
    CHECK(opened.read("A") + opened.read("B") == "A 1.\nA 2.\nA 3.\nB 1.\nB 2.\n");
    CHECK(opened.problems().empty());
  } while (std::ranges::next_permutation(reels).found);
}

TEST_CASE("a missing reel is named and a later reel is no whole file") {
  const std::vector<Bytes> reels = gfrc_set();
  const std::vector<Bytes> without_second = {reels[3], reels[2], reels[0]};
  CHECK_FAILS(
      Opened(without_second).read("A"), damaged,
      "reel 2 of the set 11111 is missing: the file goes on after reel 11111, on reel 22222");
  CHECK(Opened(without_second).read("B") == "B 1.\nB 2.\n");
  CHECK(Opened(without_second, "salvage").read("A") == "A 1.\nA 3.\n");
  CHECK_FAILS(Opened(reels[3]).read("B"), damaged,
              "reel 44444 is its reel 2, and it begins on reel 33333");
  CHECK(Opened(reels[3], "salvage").read("B") == "B 2.\n");
  CHECK_FAILS(Opened(std::vector{reels[1], reels[0], reels[1]}), usage, "the same reel");
}

TEST_CASE("a reel of another recording is not joined") {
  const Bytes first = gfrc_set()[0];
  const auto with = [&](const GfrcLabels& labels) {
    return std::vector{first, gfrc_reel(labels, "MORE")};
  };
  CHECK_FAILS(Opened(with({"A", "22222", "99999", 2})), usage,
              "began on reel 99999, and not on reel 11111");
  CHECK_FAILS(Opened(with({"A", "55555", "11111", 2})), usage,
              "it is reel 55555, and the trailer names reel 22222");
  CHECK(Opened(with({"A", "55555", "11111", 2}), "join").read("A") == "A 1.\nMORE\n");
  CHECK(Opened(with({"A", "55555", "11111", 2, std::nullopt, true})).read("A") == "A 1.\nMORE\n");
}

TEST_CASE("a block of a later reel must carry its serial number") {
  const std::vector reels = {gfrc_set()[0], gfrc_reel({"A", "22222", "11111", 2}, "MORE", 3)};
  CHECK_FAILS(Opened(reels).read("A"), damaged, "serial number 3");
}

TEST_CASE("reels without labels are joined only when the user says so") {
  const std::vector gfrc = {TapeImage().block(frames36(line_block(1, "ONE."))).mark().simh(),
                            TapeImage()
                                .block(frames36(line_block(1, "TWO.")))
                                .mark()
                                .block(gfrc_partial_label())
                                .mark()
                                .simh()};
  const std::vector plain = {TapeImage().block(asc("ONE.")).mark().simh(),
                             TapeImage().mark().block(asc("TWO.")).mark().mark().simh()};
  for (const auto& reels : {gfrc, plain}) {
    CHECK(Opened(reels).names() == Names{"FILE0001", "FILE0002"});
    CHECK_THAT(Opened(reels[0]).tree().images().volume().oddities.at(0), Contains("-o join"));
    CHECK(Opened(reels, "join").read("FILE0001") == "ONE.\nTWO.\n");
    CHECK_FAILS(Opened(reels[0], "join").read("FILE0001"), damaged, "a reel is missing");
  }
}

// Sets a field in the first label with that start.
void set_label_field(Bytes& image, const std::string& start, size_t offset, const Bytes& value) {
  put(image, as_text(image).find(start) + offset, value);
}

TEST_CASE("ANSI reels are counted by HDR1 and may name the next") {
  std::vector<Bytes> reels;
  for (size_t section = 1; section <= 3; ++section) {
    const FileLabels labels{
        .format = 'U', .section = section, .sequence = 1, .trailer = section < 3 ? "EOV" : "EOF"};
    reels.push_back(TapeImage::ansi(fmt::format("VOL00{}", section))
                        .file(labels, {asc(std::to_string(section))})
                        .mark()
                        .simh());
    if (section < 3) set_label_field(reels.back(), "EOV1", 27, asc("0001"));
  }
  CHECK(Opened(reels).read("DATA") == "1\n2\n3\n");
  set_label_field(reels[0], "EOV1", 73, asc("OTHER "));
  CHECK_FAILS(Opened(reels), usage, "the trailer names reel OTHER");
}

TEST_CASE("CYBER and Burroughs reels form sets too") {
  const auto reel = [](const std::string& format, const std::string& text) {
    Opened volume(created(format, "simh"), "rw");
    volume.write("F", text);
    return volume.image();
  };
  Bytes cyber_one = reel("cyber-tape", "ONE\n"), cyber_two = reel("cyber-tape", "TWO\n");
  set_label_field(cyber_one, "EOF1", 0, asc("EOV1"));
  set_label_field(cyber_two, "HDR1", 27, asc("0002"));
  const Opened cyber(std::vector{cyber_two, cyber_one});
  CHECK(cyber.names("F").size() == 2);
  CHECK(cyber.problems().empty());
  CHECK_THAT(Opened(cyber_two).problems(), Contains("its start is missing"));

  Bytes one = reel("burroughs-tape", "ONE\n"), two = reel("burroughs-tape", "TWO\n");
  put(one, as_text(one).rfind(str(ebc(" LABEL"))) + 39, ebc("1"));
  set_label_field(two, str(ebc(" LABEL")), 24, ebc("002"));
  CHECK(Opened(std::vector{two, one}).read("F") == "ONE\nTWO\n");
  CHECK_FAILS(Opened(two).read("F"), damaged, "its start is missing");
}

}  // namespace

}  // namespace legacyfs::test
