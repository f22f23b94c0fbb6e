#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes variable_tape(const std::vector<Bytes>& blocks) {
  return TapeImage::ibm().file({.format = 'V', .attribute = 'R'}, blocks).mark().aws();
}

Bytes segment_block(const char* text, uint8_t code) {
  return described(described(ebc(text), code));
}

TEST_CASE("variable records keep their boundaries over several blocks") {
  const Bytes records = described(ebc("A")) + described(ebc("BBBBB")) + described(ebc("C", 80));
  const Opened opened(variable_tape({described(records), described(records)}));
  CHECK(opened.read(".views/rdw/DATA") == str(records + records));
}

TEST_CASE("a block descriptor may have the large form") {
  CHECK(Opened(variable_tape({hex("80000009 00050000 C1")})).read("DATA") == "A\n");
}

TEST_CASE("damaged spanned records are reported and their neighbours salvaged") {
  const Bytes whole = segment_block("OK", 0);
  const auto [blocks, cause] = GENERATE_REF(table<std::vector<Bytes>, std::string>({
      {{segment_block("X", 2), whole}, "start is missing"},
      {{segment_block("X", 3), whole}, "start is missing"},
      {{segment_block("X", 1), whole}, "lacks its last segment"},
      {{whole, segment_block("X", 1)}, "ends inside a spanned record"},
      {{hex("00090000 00500000 C1"), whole}, "claims 80 bytes"},
      {{hex("00090000 00020000 C1"), whole}, "no record descriptor"},
  }));
  const Bytes tape = variable_tape(blocks);
  CHECK_FAILS(Opened(tape).read("DATA"), damaged, cause);
  CHECK(Opened(tape, "salvage,view=text").read("DATA") == "OK\n");
}

TEST_CASE("a record too long for one descriptor is shown in segments") {
  const Bytes piece = ebc("", 30000);
  const Opened opened(variable_tape({described(described(piece, 1)), described(described(piece, 3)),
                                     described(described(piece, 2))}));
  const Bytes shown = asc(opened.read(".views/rdw/DATA"));
  CHECK(to_hex(slice(shown, {0, 4})) == "7FF40100");
  CHECK(Opened(shown, "recfm=VS,bdw=no").raw("image") == ebc("", 90000));
}

TEST_CASE("bare files in each layout of the record length") {
  const auto [length, options] = GENERATE(table<std::string, std::string>({
      {"000A0000", "bdw=no"},
      {"00000A00", "rdw=le16"},
      {"0000000A", "rdw=be32"},
      {"0A000000", "rdw=le32"},
      {"00060000", "rdwlength=exclusive"},
      {"000E0000 000A0000", ""},
  }));
  const Bytes record = hex(length) + ebc("SIXSIX");
  CHECK(Opened(record + record, "recfm=VB," + options).read("image") == "SIXSIX\nSIXSIX\n");
}

TEST_CASE("digits in place of a descriptor give an offset and a hint") {
  CHECK_FAILS(Opened(hex("F0F1F0F4 C1C1"), "recfm=VB").read("image"), damaged,
              "offset 0: F0F1F0F4 is no record descriptor word; these are EBCDIC digits");
}

TEST_CASE("a bare fixed file with a short last record is damaged") {
  CHECK_FAILS(Opened(ebc("A", 90), "recfm=FB,lrecl=80").read("image"), damaged, "80-byte records");
}

TEST_CASE("the newline byte is an option apart from the code page") {
  const Bytes stream = hex("C1 15 C2 25 C3");
  CHECK(Opened(stream, "recfm=stream,view=text").read("image") == "A␤B\nC\n");
  CHECK(Opened(stream, "recfm=stream,view=text,newline=nl,codepage=1047").read("image") ==
        "A\nB␤C\n");
}

}  // namespace
}  // namespace legacyfs::test
