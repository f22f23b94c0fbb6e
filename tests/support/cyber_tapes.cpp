#include "tests/support/cyber_tapes.h"

#include <bit>

#include "tests/support/fixtures.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {

namespace {

// A, three blanks and B, compressed.
Bytes library_line() { return padded(coded("cdc64", "A") + Bytes{0, 2} + coded("cdc64", "B"), 10); }

}  // namespace

Bytes display(std::string text) {
  std::ranges::replace(text, '~', ':');
  return padded(coded("cdc64", text), round_up(text.size(), 10));
}

Bytes word60(uint64_t word) { return to_characters({&word, 1}, 60); }
Bytes with_parity(uint64_t word) {
  return word60(word | (std::popcount(word) % 2 == 0 ? uint64_t{1} << 59 : 0));
}

Bytes i_tape(const std::vector<Bytes>& records) {
  TapeImage tape;
  uint64_t number = 0;
  for (const Bytes& record : records) {
    tape.block(record + to_characters(WordList{(record.size() / 2 + 4) << 36 | number++ << 12 |
                                               (record.empty() ? 017 : 0)},
                                      48));
  }
  return tape.mark().simh(/*pads=*/false);
}

Bytes w_records() {
  return with_parity(1 | 42 << 18) + display("ONE") + with_parity(uint64_t{1} << 57 | 1) +
         display("GONE") + with_parity(uint64_t{1} << 42 | 1) + display("ABCDEFGHIJ") +
         with_parity(uint64_t{3} << 42 | 54 << 18 | 1) + display("K");
}

Bytes pfdump_tape() {
  const auto control = [](uint64_t kind, uint64_t ending, uint64_t words) {
    return word60(kind << 12 | ending << 9 | words);
  };
  const Bytes catalog = padded(padded(coded("cdc64", "NOTES"), 7) + Bytes{0, 1, 2} + Bytes(24) +
                                   Bytes{8, 3, 21, 14, 5, 0} + Bytes(30) + display("SECRET"),
                               160);
  return i_tape(
      {control(0, 1, 1) + display("PFDUMP"),
       control(1, 0, 16) + catalog + control(3, 1, 1) + display("TEXT~~") + control(3, 3, 0)});
}

Bytes modify_tape() {
  return i_tape({word60(uint64_t{07700} << 48 | uint64_t{1} << 36) + display("DECK") +
                 word60(uint64_t{07001} << 48) + word60(uint64_t{041} << 54) + library_line() +
                 word60(uint64_t{1} << 54) + library_line()});
}

Bytes update_tape() {
  const Bytes header = word60(uint64_t{3} << 58 | uint64_t{1} << 36);
  return i_tape({display("CHECK") + word60(1) + display("X") + header + display("*DECK X") +
                 header + library_line()});
}

Bytes actual_key_tape() {
  return i_tape({Bytes(630, 1), padded(Bytes(10) + display("RECORD"), 620) +
                                    word60(uint64_t{4} << 42 | 1 << 28 | 1 << 12 | 2)});
}

namespace {

const AddFixtures cyber_tapes(
    "cyber", {
                 written_fixture("cyber-tape", "simh"),
                 {"cyber-w.tap", "",
                  [] {
                    return i_tape({w_records(), {}, display("TEXT~~")});
                  }},
                 {"cyber-t.tap", "rt=t,lrecl=10,tl=2,count=9:1",
                  [] { return i_tape({display("HEADER   2AABB")}); }},
                 {"cyber-s.tap", "tape=s,rt=r,bt=e",
                  [] { return TapeImage().block(display("ONE]TWO]")).mark().simh(); }},
             });
const AddFixtures cyber_libraries("cyber-libraries", {
                                                         {"pfdump.tap", "", pfdump_tape},
                                                         {"modify.tap", "", modify_tape},
                                                         {"update.tap", "", update_tape},
                                                         {"actual-key.tap", "", actual_key_tape},
                                                     });

}  // namespace

}  // namespace legacyfs::test
