#include "formats/burroughs/digits.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

using burroughs::expand;

const std::string ending_label = " LABEL  0SCPR2150FILE   001800720182341000000000000";

// A LOADMP tape of one file, whose header starts with these digits.
Bytes loadmp(const std::string& header_digits, const Bytes& segments) {
  return TapeImage()
      .label(ending_label)
      .mark()
      .block(hex("F2F1F0F0 FCF2FFF8FDF7FEF3FCF4FCF2 F9 F0") +
             ebc(fmt::format("{:010}", segments.size() / 100)))
      .block(ebc("2200") + expand(padded(hex(header_digits), 420)))
      .block(ebc(fmt::format("31{:02}", segments.size() / 100)) + segments)
      .mark()
      .label(ending_label)
      .mark()
      .simh();
}

TEST_CASE("records are found in a LOADMP file despite the slack of its blocks") {
  const Opened opened(
      loadmp("00024 002 00 00000003 000000000000000 0000010",
             padded(ebc("ONE", 12) + ebc("TWO", 12), 100, 0xEE) + padded(ebc("SIX", 12), 100)));
  CHECK(opened.read("B8PTDB") == "ONE\nTWO\nSIX\n");
  CHECK(opened.attribute("B8PTDB", "segments_per_area") == "0000010");
  CHECK_FAILS(
      Opened(loadmp("00024 002 00 00000009 000000000000000 0000010", Bytes(100))).read("B8PTDB"),
      damaged, "only 1 of its segments");
}

TEST_CASE("a printer backup prints first and then moves") {
  const auto record = [](const char* text) { return padded(ebc(text, 140), 200); };
  const Opened opened(loadmp("00280 001 00 00000005 000000000000000 0000010",
                             record(" LABEL  0BACKUP") + record("0200A") + record("0120JUNK") +
                                 record("0201B") + record("0100C")),
                      "view=print");
  CHECK(opened.read("B8PTDB") == "A\n\n\nB\n\fC\n");
}

// Two data blocks of five 80-byte slots, as in the manual's rules, and the control block.
Bytes slotted(const char* organization, const std::string& control) {
  Bytes first = padded(ebc("B2 OSLO", 80) + Bytes(80) + ebc("A1 ROME", 80), 500);
  put(first, 407, hex("101000"));
  return loadmp(std::string("00820 001 00 00000003 00000000000") + organization + "000 0000015",
                first + Bytes(500) + padded(hex(control), 500));
}

const std::string data_entry = "00000000 0 000800 0005 00160 00000001 00000003";

TEST_CASE("a relative file takes inserts and rewrites and deletes in place") {
  Opened opened(slotted("8", std::string(24, '0') + data_entry), "rw");
  opened.write(".views/records/B8PTDB/00000007", "SEVEN\n");
  opened.remove(".views/records/B8PTDB/00000001");
  opened.reopen();
  CHECK(opened.attribute("B8PTDB", "numbers") == "3,7");
  CHECK(opened.read("B8PTDB") == "A1 ROME\nSEVEN\n");
}

TEST_CASE("an indexed file is read by its keys without key files") {
  const auto key = [](const char* fields) { return std::string(68, '0') + fields; };
  Opened opened(slotted("4", std::string(21, '0') + "020" + data_entry + std::string(40, '0') +
                                 key("200200000000") + key("200400006100")),
                "rw");
  CHECK(opened.read("B8PTDB") == "A1 ROME\nB2 OSLO\n");
  CHECK(opened.names(".views/records/B8PTDB/.key-1/OSLO") == Names{"B2"});
  opened.write(".views/records/B8PTDB/A1", "A1 ROME AGAIN\n");
  CHECK_FAILS(opened.write(".views/records/B8PTDB/A1", "A1 BONN\n"), not_permitted,
              "alternate key cannot change");
  CHECK_FAILS(opened.append("B8PTDB", "C3\n"), not_permitted, "add a record");
  CHECK(Opened(opened.image()).read("B8PTDB") == "A1 ROME AGAIN\nB2 OSLO\n");
}

TEST_CASE("an installation's labels are read as its card describes them") {
  const Bytes tape = TapeImage()
                         .label("MYTAPE PAYROL")
                         .mark()
                         .block(ebc("DATA"))
                         .mark()
                         .label("END")
                         .mark()
                         .simh();
  CHECK(Opened(tape, fmt::format("labelcard={:<58}01", "LABEL1   MYTAPE    0106000086"))
            .read("PAYROL") == "DATA\n");
}

}  // namespace
}  // namespace legacyfs::test
