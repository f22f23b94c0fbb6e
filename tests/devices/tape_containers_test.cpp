#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

std::string container_of(const Opened& opened) {
  return opened.tree().images().media()[0].container();
}

TapeImage three_blocks() {
  return TapeImage()
      .block(ebc("FIRST", 21))
      .block(ebc("SECOND", 20))
      .block(ebc("THIRD", 20))
      .mark()
      .mark();
}

TEST_CASE("each tape container is told by content and gives the same records") {
  const TapeImage tape = sample_tape();
  const auto [name, image] = GENERATE_REF(table<std::string, Bytes>({{"aws", tape.aws()},
                                                                     {"aws", tape.aws(100)},
                                                                     {"het", tape.aws(30, 1)},
                                                                     {"het", tape.aws(65535, 2)},
                                                                     {"simh", tape.simh()},
                                                                     {"tpc", tape.tpc()}}));
  const Opened opened(image);
  CHECK(container_of(opened) == name);
  CHECK(opened.read("CARDS") == numbered_lines(2500));
  CHECK(opened.problems().empty());
}

TEST_CASE("tape byte vectors") {
  for (const char* image :
       {"0300 0000 A000 C1C2C3 0000 0300 4000",
        "0200 0000 8000 C1C2 0100 0200 2000 C3 0000 0100 4000",
        "03000000 C1C2C300 03000000 00000000 FFFFFFFF",
        "FEFFFFFF 03000000 C1C2C3 03000000 FFFF FEFFFFFF 00000000", "0300 C1C2C300 0000 0000"}) {
    CAPTURE(image);
    CHECK(Opened(hex(image)).read("FILE0001") == "ABC\n");
  }
}

TEST_CASE("E11 shows at its only odd block") {
  const TapeImage tape = TapeImage().blocks(numbered_cards(50, 1)).block(ebc("ODD")).mark().mark();
  CHECK(container_of(Opened(tape.simh(false))) == "e11");
  CHECK(Opened(tape.simh(false)).raw("FILE0001") == Opened(tape.simh()).raw("FILE0001"));
}

TEST_CASE("a block flagged as bad fails the read and is salvaged") {
  Bytes image = three_blocks().simh();
  image[30 + 3] = image[30 + 4 + 20 + 3] = 0x80;
  CHECK_FAILS(Opened(image).read("FILE0001"), damaged, "block 2 (image offset 30)");
  CHECK_THAT(Opened(image, "salvage").read("FILE0001"), Contains("SECOND") && Contains("THIRD"));
}

TEST_CASE("broken framing costs one file") {
  Bytes image = GENERATE(sample_tape().aws(), sample_tape().simh());
  std::fill_n(image.begin() + 5000, 1000, 0xEE);
  const Opened opened(image);
  CHECK_FAILS(opened.read("CARDS"), damaged, "CARDS: block");
  CHECK(opened.read("NOTES") == "A\nPAYROLL  \n\nlast\n");
  CHECK_THAT(Opened(image, "salvage").read("CARDS"), Contains("LINE 2500\n"));
}

TEST_CASE("an AWS length that is too large does not swallow the blocks after it") {
  Bytes image = TapeImage().blocks(numbered_cards(9, 1)).mark().mark().aws();
  put(image, 2 * 86, le(300, 2));
  CHECK_FAILS(Opened(image).read("FILE0001"), damaged, "takes in other blocks");
  CHECK(Opened(image, "salvage").raw("FILE0001").size() == 8 * 80);
}

TEST_CASE("a block that does not inflate is damage") {
  Bytes image = three_blocks().aws(65535, 1);
  image[10] ^= 0xFF;
  CHECK_FAILS(Opened(image).read("FILE0001"), damaged, "does not inflate");
}

TEST_CASE("an image cut off at any length is never silently short") {
  const TapeImage tape = TapeImage::ibm().file({}, numbered_cards(4, 2)).mark();
  const Bytes image = GENERATE_REF(tape.aws(), tape.simh(), tape.tpc());
  for (size_t size = 270; size < 590; size += 7) {
    CAPTURE(size);
    CHECK_FAILS(Opened(to_bytes(slice(image, {0, size}))).read("DATA"), damaged, "DATA");
  }
}

TEST_CASE("an absurd block length is refused without being allocated") {
  const Bytes image = TapeImage().block(ebc("GOOD", 20)).simh() + hex("F0FFFF7F") + Bytes(64, 1);
  CHECK_FAILS(Opened(image).read("FILE0001"), damaged, "past the limit");
}

}  // namespace
}  // namespace legacyfs::test
