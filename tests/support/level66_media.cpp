#include "tests/support/level66_media.h"

#include "tests/support/fixtures.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {

namespace {

// The unknown attribute region, and then intervals of ten words.
WordList uff_file(const std::function<WordList(uint64_t number)>& interval) {
  WordList words(64 + 3 * 10);
  for (uint64_t number = 1; number <= 3; ++number)
    std::ranges::copy(interval(number), &words[54 + 10 * number]);
  return words;
}

uint64_t word_of(const std::string& text) { return to_words(asc(text), 9, 36, 0)[0]; }

}  // namespace

WordList gfrc_text_block() {
  WordList words = {0000001000040, 0000024001000};
  words.resize(22);
  words.insert(words.end(), {0000007400600, 0056163157040, 0152141147141, 0162144156145,
                             0162057056056, 0057146141163, 0163155141143, 0056164177177,
                             0000001200600, 0177177177177, 0000000170000});
  return words;
}

Bytes waterloo_file(const WordList& payload) {
  constexpr size_t most_words = size_t{12} * 320;
  Bytes image;
  for (size_t at = 0; at < payload.size(); at += most_words) {
    WordList block = {0, 1 << 18 | 13,    5 << 18 | 7,  0, 0, 0,
                      0, word_of("OWNE"), word_of("R"), 0, 0, word_of("A/B"),
                      0};
    block.insert(block.end(), &payload[at],
                 payload.data() + std::min(at + most_words, payload.size()));
    block[0] = (at / most_words + 1) << 18 | (block.size() - 1);
    append(image, frames36(block));
  }
  return image;
}

Bytes gfrc_print_tape() {
  const Bytes block = frames36({0000001000007, 0000001000774, 0101013002177, 0000001000773,
                                0102014000177, 0000002000774, 0037002103013, 0001177177177});
  return TapeImage().block(block).mark().simh();
}

Bytes series2000_tape() {
  const auto label = [](const char* text) { return padded(coded("hbcd", text), 80, 015); };
  return TapeImage()
      .block(label("1HDR 0000100001-001 PAYROLL   78080-000"))
      .block(coded("hbcd", "JONE TWO "))
      .block(coded("hbcd", "JSIX ") + Bytes(4, 077))
      .block(label("1EOF 000020000000003"))
      .block(label("1ERI"))
      .simh();
}

WordList uff_sequential_file() {
  return uff_file([](uint64_t number) {
    return WordList{16 << 18 | 24, number, 4, word_of("REC" + std::to_string(number))};
  });
}

WordList uff_relative_file() {
  return uff_file([](uint64_t number) {
    return WordList{32 << 18, number, 0200000000006, word_of("AAAA"),
                    word_of("A" + std::to_string(number))};
  });
}

// Line 0 is the dummy record, and the last word has the offsets of both lines.
WordList uff_indexed_file() {
  return uff_file([](uint64_t number) {
    return WordList{32 << 18,
                    number,
                    1,
                    0,
                    3 << 9 | 1,
                    4,
                    number > 1 ? (number - 1) << 9 | 1 : 0,
                    word_of("KEY" + std::to_string(10 - number)),
                    0,
                    5 << 18 | 3};
  });
}

WordList isp_file() {
  WordList words(320);
  std::ranges::copy(WordList{0000001000500, 0000076000000}, words.begin());
  std::ranges::copy(WordList{0000001000000, 0220220202020, 1, 0000001000000, 0210120202020, 1},
                    words.begin() + 64);
  return words;
}

namespace {

const AddFixtures gfrc_media("gfrc",
                             {
                                 {"text.gfrc", "", [] { return frames36(gfrc_text_block()); }},
                                 {"waterloo.gfrc", "",
                                  [] { return waterloo_file(gfrc_text_block()); }},
                                 {"gfrc-print.tap", "", gfrc_print_tape},
                                 written_fixture("gfrc-tape", "simh"),
                                 written_fixture("uff-tape", "simh"),
                             });
const AddFixtures seven_track_tapes("p7b", {written_fixture("gfrc-tape", "p7b"),
                                            written_fixture("series2000-tape", "p7b")});
const AddFixtures series2000_tapes("series2000", {{"series2000.tap", "", series2000_tape}});
const AddFixtures word_files(
    "uff", {
               {"sequential.uff", "", [] { return frames36(uff_sequential_file()); }},
               {"relative.uff", "", [] { return frames36(uff_relative_file()); }},
               {"indexed.uff", "key=0:4", [] { return frames36(uff_indexed_file()); }},
               {"chained.uff", "order=chain", [] { return frames36(uff_indexed_file()); }},
               {"pages.isp", "key=0:2", [] { return frames36(isp_file()); }},
           });

}  // namespace

}  // namespace legacyfs::test
