#include "tests/support/burroughs_tapes.h"

#include <fmt/format.h>

#include "formats/systems/burroughs/digits.h"
#include "tests/support/fixtures.h"
#include "tests/support/tapes.h"
#include "tests/support/words.h"

namespace legacyfs::test {

namespace {

using burroughs::expand;

Bytes labeled(const Bytes& label, const std::vector<Bytes>& blocks) {
  return TapeImage().block(label).mark().blocks(blocks).mark().block(label).mark().simh();
}

// The format code is 5 for LOADMP and 6 for PACKUP.
Bytes library_label(int format) {
  return ebc(fmt::format(" LABEL  0SCPR21{}0FILE   001800720182341000000000000", format), 80);
}

// Two data blocks of five 80-byte slots, as in the manual's rules, and the control block.
Bytes slotted(const char* organization, const std::string& control) {
  Bytes first = padded(ebc("B2 OSLO", 80) + Bytes(80) + ebc("A1 ROME", 80), 500);
  put(first, 407, hex("101000"));
  return loadmp(std::string("00820 001 00 00000003 00000000000") + organization + "000 0000015",
                first + Bytes(500) + padded(hex(control), 500));
}

const char* const data_entry = "00000000 0 000800 0005 00160 00000001 00000003";

Bytes low_six_bits(Bytes bytes) {
  for (uint8_t& byte : bytes) byte &= 0x3F;
  return bytes;
}

TapeImage usasi_reel_of(const BurroughsParts& parts, bool is_b1700) {
  TapeImage tape;
  tape.label(fmt::format("{:<79}1", "VOL1 12345"));
  for (const BurroughsPart& part : parts) {
    const auto group = [&](const char* id, size_t blocks) {
      tape.label(fmt::format("{}1{:<17}MULTI {:04}{:04}       82045 82075 {:06}{}", id, part.name,
                             part.reel, is_b1700 ? &part - parts.data() + 1 : 1, blocks,
                             is_b1700 ? " B1700" : "MCPV-1"));
      if (is_b1700) tape.label(fmt::format("{}2F0040000080", id));
      tape.mark();
    };
    group("HDR", 0);
    tape.blocks(part.blocks).mark();
    group(part.continues ? "EOR" : "EOF", part.blocks.size());
  }
  return tape.mark();
}

const char* library_id(Dump dump) { return dump == Dump::loadmp ? "LIBR  5" : "LIBR  6"; }

}  // namespace

TapeImage standard_reel(const BurroughsParts& parts, const std::string& multifile_id,
                        const std::function<Bytes(const std::string&)>& encode) {
  TapeImage tape;
  for (const BurroughsPart& part : parts) {
    const auto label = [&](bool ends_reel, size_t blocks, size_t records) {
      const std::string text =
          fmt::format(" LABEL  0{:<7}0{:<7}{:03}820450182075{:d}{:05}{:07}012345{:22}",
                      multifile_id, part.name, part.reel, ends_reel, blocks, records, "");
      return encode ? encode(text) : ebc(text);
    };
    tape.block(label(false, 0, 0)).mark().blocks(part.blocks).mark();
    tape.block(label(part.continues, part.blocks.size(), part.records));
  }
  return tape.mark();
}

TapeImage usasi_reel(const BurroughsParts& parts) {
  return usasi_reel_of(parts, /*is_b1700=*/false);
}
TapeImage b1700_reel(const BurroughsParts& parts) {
  return usasi_reel_of(parts, /*is_b1700=*/true);
}

// The marker, a sentinel, the name, the reel, the date, days to keep, and the two counts.
std::string SiteLabels::option() const {
  const auto at = [&](size_t offset) { return fmt::format("{:02}", offset + origin); };
  return fmt::format(
      "labelcard=  LABEL1 SITE      {}04000{}8{}2{}{}3000{}1R    F    040{:02}{:d}{:d}{}3{}04",
      at(0), at(5), at(13), at(15), at(20), at(4), records, has_marks, has_marks, at(23), at(26));
}

TapeImage SiteLabels::reel(const BurroughsParts& parts) const {
  TapeImage tape;
  for (const BurroughsPart& part : parts) {
    const auto group = [&](char sentinel, size_t blocks, size_t count) {
      tape.block(ebc(fmt::format("SITE{}{:<8}{:02}82045030{:03}{:04}", sentinel, part.name,
                                 part.reel, blocks, count),
                     40));
      for (size_t more = 1; more < records; ++more) tape.block(ebc("SITE NOTES OF ITS USER", 40));
      if (has_marks) tape.mark();
    };
    group(' ', 0, 0);
    tape.blocks(part.blocks).mark();
    group(part.continues ? 'R' : 'F', part.blocks.size(), part.records);
  }
  return tape.mark();
}

BurroughsParts two_card_files() {
  return {{"ONE", numbered_cards(12, 5), 12}, {"TWO", numbered_cards(12, 5), 12}};
}

std::vector<Bytes> library_blocks(Dump dump, const std::vector<std::string>& listed,
                                  const std::vector<std::string>& files, bool is_expanded) {
  const bool is_pack = dump == Dump::packup;
  std::vector<Bytes> blocks;
  for (size_t first = 0; first < listed.size(); first += 100) {
    const size_t count = std::min<size_t>(100, listed.size() - first);
    Bytes block = ebc(fmt::format("1{:03}", count));
    for (size_t i = 0; i < count; ++i) append(block, expand(ebc(listed[first + i], 6)));
    blocks.push_back(padded(block, 1204, 0xF0));
  }
  const Bytes header = hex(is_pack ? fmt::format("{:032}000160009{:029}{:010}", 0, 0, 25)
                                   : "00160 009 00 00000025 000000000000000 0001000");
  const Bytes security = ebc("1GUARD DISK  ") + hex("44 10") + ebc("SMITH", 10);
  const size_t unit = is_pack ? 180 : 100;
  for (const std::string& name : files) {
    blocks.push_back(is_pack ? ebc("2100") + expand(ebc("PACK  " + name, 12)) + ebc("000000001200")
                             : ebc("2100") + expand(ebc(name, 6)) + ebc("900000000022"));
    blocks.push_back(ebc("2200") + expand(padded(header, 420) + security) + ebc("00"));
    int sequence = 0;
    for (const Bytes& cards : numbered_cards(25, 9)) {
      const Bytes data = padded(cards, round_up(cards.size(), unit));
      blocks.push_back(ebc(fmt::format("3{}{:02}", ++sequence, data.size() / unit)) +
                       (is_expanded ? expand(data) : data));
    }
  }
  return blocks;
}

Bytes library_reel(Dump dump, const std::vector<Bytes>& blocks, size_t reel, bool continues) {
  return standard_reel({{"FILE", blocks, blocks.size(), reel, continues}}, library_id(dump)).simh();
}

Bytes seven_track_library(Dump dump, const char* label_code) {
  std::vector<Bytes> blocks = library_blocks(dump, {"A", "B"}, {"A", "B"}, /*is_expanded=*/true);
  for (Bytes& block : blocks) block = low_six_bits(block);
  return standard_reel({{"FILE", blocks, blocks.size()}}, library_id(dump),
                       [&](const std::string& text) {
                         return label_code != nullptr ? coded(label_code, text)
                                                      : low_six_bits(ebc(text));
                       })
      .simh();
}

Bytes seven_track_backup(const char* code) {
  Bytes block;
  for (const char* record : {"0200A", "1020JUNK", "0001B", "0030JUNK", "0100C"})
    append(block, coded(code, fmt::format("{:<136}", record)));
  return standard_reel({{"PRINT", {block}}}, "BACKUP",
                       [&](const std::string& text) { return coded(code, text); })
      .simh();
}

Bytes pseudo_deck_tape() {
  Bytes records;
  for (const std::string card : {"? EXECUTE PROG4", "? DATA INFO4", "ONE", "TWO", "?DATAB EMPTY",
                                 "? DATA INFO5. THIS ENDS INFO4.", "SIX", "? END"})
    append(records, hex(card[0] == '?' ? "D4000000" : "84000000") + padded(ebc(card, 90), 96));
  return loadmp("00200 008 00 00000008 000000000000000 0001000", records);
}

Bytes loadmp(const std::string& header_digits, const Bytes& segments) {
  return labeled(library_label(5), {hex("F2F1F0F0 FCF2FFF8FDF7FEF3FCF4FCF2 F9 F0") +
                                        ebc(fmt::format("{:010}", segments.size() / 100)),
                                    ebc("2200") + expand(padded(hex(header_digits), 420)),
                                    ebc(fmt::format("31{:02}", segments.size() / 100)) + segments});
}

Bytes printer_backup_tape() {
  const auto record = [](const char* text) { return padded(ebc(text, 140), 200); };
  return loadmp("00280 001 00 00000005 000000000000000 0000010",
                record(" LABEL  0BACKUP") + record("0200A") + record("0120JUNK") + record("0201B") +
                    record("0100C"));
}

Bytes relative_file_tape() { return slotted("8", std::string(24, '0') + data_entry); }

Bytes indexed_file_tape(bool is_in_use) {
  const auto key = [](const char* fields) { return std::string(68, '0') + fields; };
  return slotted("4", (is_in_use ? "1" : "0") + std::string(20, '0') + "020" + data_entry +
                          std::string(40, '0') + key("200200000000") + key("200400006100"));
}

Bytes packup_tape() {
  const std::string header = fmt::format("{:032}000160002{:029}{:010}", 0, 0, 2);
  return labeled(library_label(6),
                 {ebc("2100") + expand(ebc("PACK  CARDS ")) + ebc("000000000100"),
                  padded(ebc("2200") + expand(padded(hex(header), 420)), 896, 0xF0),
                  ebc("3101") + padded(ebc("ONE", 80) + ebc("TWO", 80), 180)});
}

Bytes system_copy_tape(int year) {
  const Bytes descriptor = ebc("0562000000010000000300000500"
                               "21B48000000000000000000"
                               "008CARDS(0)") +
                           padded(hex("00200 001 01 00000002 000000000000000 0000010"), 500);
  const auto block = [&](int sequence, const Bytes& payload) {
    const Bytes number = ebc(fmt::format("{:010}", sequence));
    return year == 1984 ? padded(number + ebc("00") + payload, 9012, 0xEE)
                        : number + ebc(sequence == 1 ? "20" : "30") + Bytes(12) + payload;
  };
  const auto label = [](const char* id, int blocks) {
    return fmt::format("{}{:<17}SET00100010001000100 84080 84080 {:06}MCPV-1", id, "TAPDIR",
                       blocks);
  };
  return TapeImage::ibm()
      .label(label("HDR1", 0))
      .mark()
      .block(block(1, descriptor))
      .block(block(2, ebc("ONE", 100) + ebc("TWO", 100)))
      .mark()
      .label(label("EOF1", 2))
      .mark()
      .mark()
      .simh();
}

Bytes cast_tape() {
  const auto card = [](const char* text) { return coded("bcl", fmt::format("{:<88}", text)); };
  return labeled(coded("bcl", fmt::format("{:0<80}", " LABEL  0CASTC  0CAST   001")),
                 {padded(be(1, 8) + be(3, 1) + coded("bcl", "MOD") + be(1, 3) + be(3, 4), 448),
                  padded(be(1, 8) + card("ONE") + card("TWO"), 448)});
}

namespace {

const AddFixtures labeled_tapes(
    "burroughs", {
                     written_fixture("burroughs-tape", "aws"),
                     {"cast.tap", "", cast_tape},
                     {"counted.tap", "", [] { return standard_reel(two_card_files()).simh(); }},
                     {"usasi.tap", "", [] { return usasi_reel(two_card_files()).simh(); }},
                     {"b1700.tap", "", [] { return b1700_reel(two_card_files()).simh(); }},
                     {"installation.tap", SiteLabels{2, false}.option(),
                      [] {
                        return SiteLabels{2, false}.reel(two_card_files()).simh();
                      }},
                     {"backup7.tap", "", [] { return seven_track_backup("bclexternal"); }},
                 });
const AddFixtures library_tapes(
    "burroughs-libraries",
    {
        written_fixture("burroughs-library", "simh"),
        {"printer-backup.tap", "", printer_backup_tape},
        {"relative.tap", "", relative_file_tape},
        {"indexed.tap", "", [] { return indexed_file_tape(); }},
        {"deck.tap", "", pseudo_deck_tape},
        {"directory.tap", "",
         [] {
           return library_reel(Dump::loadmp, library_blocks(Dump::loadmp, {"A", "B"}, {"A", "B"}));
         }},
        {"frames.tap", "", [] { return seven_track_library(Dump::loadmp); }},
        {"packup.tap", "", packup_tape},
        {"copy1984.tap", "", [] { return system_copy_tape(1984); }},
        {"copy1990.tap", "", [] { return system_copy_tape(1990); }},
    });

}  // namespace

}  // namespace legacyfs::test
