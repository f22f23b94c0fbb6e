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

}  // namespace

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

Bytes indexed_file_tape() {
  const auto key = [](const char* fields) { return std::string(68, '0') + fields; };
  return slotted("4", std::string(21, '0') + "020" + data_entry + std::string(40, '0') +
                          key("200200000000") + key("200400006100"));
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

const AddFixtures labeled_tapes("burroughs", {written_fixture("burroughs-tape", "aws"),
                                              {"cast.tap", "", cast_tape}});
const AddFixtures library_tapes("burroughs-libraries",
                                {
                                    written_fixture("burroughs-library", "simh"),
                                    {"printer-backup.tap", "", printer_backup_tape},
                                    {"relative.tap", "", relative_file_tape},
                                    {"indexed.tap", "", indexed_file_tape},
                                    {"packup.tap", "", packup_tape},
                                    {"copy1984.tap", "", [] { return system_copy_tape(1984); }},
                                    {"copy1990.tap", "", [] { return system_copy_tape(1990); }},
                                });

}  // namespace

}  // namespace legacyfs::test
