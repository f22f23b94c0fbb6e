#include "tests/support/cyber_tapes.h"

#include <bit>

#include "tests/support/fixtures.h"
#include "tests/support/opened.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {

namespace {

// A, three blanks and B, compressed.
Bytes library_line() { return coded("cdc64", "A") + Bytes{0, 2} + coded("cdc64", "B"); }

}  // namespace

Bytes display(std::string text) {
  std::ranges::replace(text, '~', ':');
  return padded(coded("cdc64", text), round_up(text.size(), 10));
}

Bytes word60(uint64_t word) { return to_characters({&word, 1}, 60); }
Bytes with_parity(uint64_t word) {
  return word60(word | (std::popcount(word) % 2 == 0 ? uint64_t{1} << 59 : 0));
}

Bytes i_block(const Bytes& words, uint64_t number, unsigned level) {
  return words + to_characters(WordList{(words.size() / 2 + 4) << 36 | number << 12 | level}, 48);
}

std::vector<Bytes> i_blocks(const std::vector<Bytes>& records) {
  std::vector<Bytes> blocks;
  for (const Bytes& record : records) {
    for (size_t at = 0; at <= record.size(); at += 5120) {
      const Bytes words = to_bytes(slice(record, {at, std::min<size_t>(5120, record.size() - at)}));
      blocks.push_back(i_block(words, blocks.size(), record.empty() ? 017 : 0));
    }
  }
  return blocks;
}

Bytes i_tape(const std::vector<Bytes>& records) {
  return TapeImage().blocks(i_blocks(records)).mark().mark().simh(/*pads=*/false);
}

Bytes cyber_reel(const std::vector<Bytes>& blocks, int section, const std::string& trailer) {
  const std::string fields =
      fmt::format("1{:<17}VSN001{:04}0001    00 78123 78123 ", "DATA", section);
  TapeImage tape;
  tape.block(asc(fmt::format("VOL1VSN00{}", section), 80))
      .block(asc("HDR" + fields + "000000", 80));
  tape.mark();
  for (const Bytes& block : blocks) block.empty() ? tape.mark() : tape.block(block);
  const auto count =
      std::ranges::count_if(blocks, [](const Bytes& block) { return !block.empty(); });
  tape.mark().block(asc(fmt::format("{}{}{:06}", trailer, fields, count), 80));
  return tape.mark().mark().simh(/*pads=*/false);
}

Bytes nine_track(const Bytes& characters) { return pack_words(to_words(characters, 6, 6, 0), 6); }

Bytes w_records() {
  return with_parity(1 | 42 << 18) + display("ONE") + with_parity(uint64_t{1} << 57 | 1) +
         display("GONE") + with_parity(uint64_t{1} << 42 | 1) + display("ABCDEFGHIJ") +
         with_parity(uint64_t{3} << 42 | 54 << 18 | 1) + display("K");
}

Bytes w_section(const std::string& text, uint64_t boundary, uint64_t previous) {
  return with_parity(previous << 24 | (10 - text.size()) * 6 << 18 | 1) + display(text) +
         with_parity(uint64_t{1} << 57 | 2 << 24 | 1) + Bytes(10) +
         with_parity(boundary << 57 | 2 << 24);
}

Bytes dumped_file(const std::string& name, uint8_t user, const std::string& text) {
  const Bytes own = padded(coded("cdc64", name), 7);
  const auto control = [&](uint8_t kind, uint64_t ending, uint64_t words) {
    return own + Bytes{kind, static_cast<uint8_t>(ending << 3 | words >> 6),
                       static_cast<uint8_t>(words & 077)};
  };
  const Bytes catalog = padded(own + Bytes{0, 1, user} + Bytes(24) + Bytes{8, 3, 21, 14, 5, 0} +
                                   Bytes(30) + display("SECRET"),
                               160);
  return control(1, 1, 16) + catalog + control(3, 1, display(text).size() / 10) + display(text) +
         control(3, 3, 0);
}

Bytes pfdump_tape() {
  return i_tape(
      {word60(01001) + display("PFDUMP"), dumped_file("NOTES", 2, "TEXT~~"), word60(077000)});
}

Bytes dumpf_tape() {
  const auto header = [](const std::string& owner, const std::string& name) {
    const auto date = [](uint64_t day) { return word60((uint64_t{84} << 9 | day) << 42); };
    return padded(padded(Bytes(80) + word60(name.size() << 6), 250) +
                      display(fmt::format("{:>9}", owner)) + display(fmt::format("{:<40}", name)) +
                      word60(uint64_t{3} << 48) + date(1) + date(3) + date(2) + display("SECRET"),
                  480);
  };
  const auto group = [](const Bytes& words) {
    return word60(words.size() / 2) + padded(words, 640, 1);
  };
  Bytes lines;
  for (int line = 0; line < 64; ++line) append(lines, display("LINE~~"));
  return cyber_reel(
      {i_block(header("SMITH", "LONGNAME123") + group(lines) + group(display("END~~")), 0),
       {},
       i_block(header("JONES", "TWO") + group(display("A~~")) + group(display("B~~")), 0)});
}

Bytes modify_deck(const Bytes& line, uint64_t set) {
  const Bytes text = padded(line, round_up(line.size() + 2, 10));
  return padded(word60(uint64_t{07700} << 48 | uint64_t{14} << 36) + display("DECK"), 140) +
         word60(set) + word60(uint64_t{07001} << 48) + word60((040 | text.size() / 10) << 54) +
         text + word60(uint64_t{1} << 54) + display("GONE");
}

Bytes update_lines(const std::vector<Bytes>& lines) {
  Bytes words;
  for (const Bytes& line : lines) {
    const Bytes text = padded(line, round_up(line.size() + 2, 10));
    append(words, word60(uint64_t{3} << 58 | text.size() / 10 << 36) + text);
  }
  return words;
}

Bytes modify_tape() { return i_tape({modify_deck(library_line(), 064)}); }

Bytes update_tape() {
  return i_tape({display("CHECK") + word60(1) + display("X") +
                 update_lines({coded("cdc64", "*DECK X"), library_line()})});
}

Bytes random_update_tape() {
  return i_tape({update_lines({coded("cdc64", "*DECK X"), library_line()}),
                 update_lines({coded("cdc64", "*COMDECK,Y"), Bytes{1, 0, 1, 2}})});
}

Bytes actual_key_header(uint64_t slot, uint64_t offset, uint64_t size, uint64_t flags) {
  return word60(flags << 57 | (round_up(size, 10) - size) << 42 | divide_up(size, 10) << 28 |
                offset << 12 | slot);
}

Bytes actual_key_block(const Bytes& records, const Bytes& headers) {
  return padded(word60(01234) + records, 630 - headers.size()) + headers;
}

Bytes actual_key_tape() {
  return i_tape({Bytes(630, 1),
                 actual_key_block(display("ONE") + display("DELETED") + display("THREE"),
                                  actual_key_header(3, 3, 5) + word60(uint64_t{1} << 59 | 1) +
                                      actual_key_header(0, 1, 3)),
                 actual_key_block(display("LATER") + word60(9) + display("GUEST"),
                                  actual_key_header(1, 2, 15, 2) + actual_key_header(0, 1, 5))});
}

namespace {

const AddFixtures cyber_tapes(
    "cyber",
    {
        written_fixture("cyber-tape", "simh"),
        {"cyber-w.tap", "",
         [] {
           return i_tape({w_records(), {}, display("TEXT~~")});
         }},
        {"cyber-t.tap", "rt=t,lrecl=10,tl=2,count=9:1",
         [] { return i_tape({display("HEADER   2AABB")}); }},
        {"cyber-w-s.tap", "tape=s",
         [] {
           return cyber_reel({nine_track(w_section("ONE", 3, 0)),
                              nine_track(w_section("TWO", 2, 1)),
                              nine_track(w_section("THREE", 2, 1))});
         }},
        {"cyber-wa.tap", "fo=wa",
         [] { return i_tape({padded(with_parity(1) + display("ONE"), 640)}); }},
        {"cyber-parts.tap", "",
         [] {
           Opened tape(created("cyber-tape", "simh"), "rw,rt=d,count=0:2");
           for (const char* directory : {"LIB", "LIB/PART"}) tape.make_directory(directory);
           for (const char* name : {"LIB/PART/A", "LIB/B"}) tape.write(name, "05ONE\n");
           return tape.image();
         }},
        {"cyber-s.tap", "tape=s,rt=r,bt=e",
         [] { return TapeImage().block(coded("cdc64", "ONE]TWO]")).mark().mark().simh(); }},
    });
const AddFixtures cyber_libraries("cyber-libraries",
                                  {
                                      {"pfdump.tap", "", pfdump_tape},
                                      {"modify.tap", "", modify_tape},
                                      {"update.tap", "", update_tape},
                                      {"random-update.tap", "", random_update_tape},
                                      {"dumpf.tap", "", dumpf_tape},
                                      {"actual-key.tap", "", actual_key_tape},
                                  });

}  // namespace

}  // namespace legacyfs::test
