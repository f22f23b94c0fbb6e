#include "devices/base/log.h"
#include "tests/support/described.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

const std::string stock = "01 R. 05 NAME PIC X(4). 05 QTY PIC 99. 05 NOTE PIC X(3).";
const std::string head_and_item =
    "01 HEAD. 05 KIND PIC X. 05 TITLE PIC X(5). 01 ITEM. 05 KIND PIC X. 05 QTY PIC 99.";
const std::string by_kind = "select=KIND,when=H:HEAD,when=D:ITEM";

}  // namespace

TEST_CASE("a copybook tells the format of a bare file, and a note says so") {
  const auto [records, format] = GENERATE(table<Bytes, std::string>({
      {ebc("HTOOLSD12   "), "recfm=FB,lrecl=6"},
      {ebc("HTOOLSD12OLD"), "recfm=FB,lrecl=6"},
      {ebc("HTOOLSD12"), "recfm=V,rdw=none"},
      {described(ebc("HTOOLS")) + described(ebc("D12")), "recfm=V"},
      {hex("00060000") + asc("HTOOLS") + hex("00030000") + asc("D12"),
       "recfm=V,rdwlength=exclusive"},
      {asc("HTOOLS\nD12\n"), "recfm=STREAM"},
      {asc("HTOOLS\nD12") + hex("00 0A"), "recfm=STREAM"},
      {ebc("HTOOLS") + hex("15") + ebc("D12") + hex("15"), "recfm=STREAM,newline=nl"},
  }));
  const Described file(head_and_item, records, by_kind);
  CHECK(file.jsonl() == "{\"KIND\":\"H\",\"TITLE\":\"TOOLS\"}\n{\"KIND\":\"D\",\"QTY\":12}\n");
  CHECK_THAT(file.image.attribute("image", "note"), Contains("taken for " + format + ";"));
}

TEST_CASE("short records are not taken for the padding of others") {
  CHECK_THAT(Described(head_and_item, ebc("HTOOLSD12D34"), by_kind).jsonl(),
             Contains("\"QTY\":34"));
  CHECK_FAILS(Described(head_and_item, ebc("HTOOLSD12D34D56D7"), by_kind).jsonl(), damaged,
              "record 5 at offset 15: the file ends inside it");
}

TEST_CASE("records that their counters measure are read across batches, and written") {
  std::string records = "HEADER";
  std::string lines;
  for (int i = 0; i < 9000; ++i) {
    records += i % 2 == 0 ? "2ABCDEF" : "0";
    lines += i % 2 == 0 ? "{\"N\":2,\"T\":[\"ABC\",\"DEF\"]}\n" : "{\"N\":0,\"T\":[]}\n";
  }
  Described file("01 R. 05 N PIC 9. 05 T PIC XXX OCCURS 0 TO 3 DEPENDING ON N.", ebc(records),
                 "rw,skip=6");
  CHECK(file.jsonl() == lines);
  file.write("{\"N\":1,\"T\":[\"X\"]}\n{\"N\":0,\"T\":[]}\n");
  CHECK(file.image.image() == ebc("HEADER1X  0"));
  CHECK_FAILS(file.image.write(".views/text/image", "1TOO LONG\n"), bad_record,
              "its fields take 4");
}

TEST_CASE("unused occurrences of zeros are no records, and a warning names the other reading") {
  Described file("01 R. 05 N PIC 9. 05 T PIC 99 OCCURS 0 TO 3 DEPENDING ON N.",
                 ebc("11100003445566"), "rw");
  CHECK(file.csv() == "N,T[1],T[2],T[3]\n1,11,,\n3,44,55,66\n");
  CHECK_THAT(log::recent(),
             Contains("taken for recfm=FB,lrecl=7, but recfm=V,rdw=none would fit too"));
  CHECK_FAILS(file.write(""), not_permitted, "once empty");
}

TEST_CASE("an FD gives the length of its records, whichever describes them") {
  const std::string program =
      "FD F RECORD CONTAINS 6 CHARACTERS BLOCK 10 RECORDS. 01 R. 05 A PIC X(4).\n"
      "WORKING-STORAGE SECTION. 01 W. 05 A PIC X(4).";
  CHECK(
      Described(program, ebc("BOLT  NAIL  "), GENERATE("", "record=W", "record=W,lrecl=6")).csv() ==
      "A\nBOLT\nNAIL\n");
}

TEST_CASE("a line that is cut in a binary field is damage") {
  CHECK_FAILS(Described("01 R. 05 A PIC X. 05 N PIC 9(4) COMP.", asc("A\n"), "recfm=STREAM").csv(),
              damaged, "needs 3 or more");
}

TEST_CASE("a header and a prefix are passed over") {
  CHECK(Described(stock, ebc("HD..BOLT12NEW..NAIL34OLD"), "skip=2,prefix=2").csv() ==
        "NAME,QTY,NOTE\nBOLT,12,NEW\nNAIL,34,OLD\n");
  CHECK(Described(stock, ebc("HEAD") + described(ebc("BOLT12NEW")), "skip=4,recfm=V").csv() ==
        "NAME,QTY,NOTE\nBOLT,12,NEW\n");
  CHECK_FAILS(Described(stock, ebc("HD"), "skip=3,lrecl=9").csv(), unsupported,
              "skip=3 is past its 2 bytes");
}

TEST_CASE("lines from a PC read as whole records, and keep their form when saved") {
  Described file(stock,
                 asc("\xEF\xBB\xBF"
                     "BOLT12NEW\r\nNAIL34\r\nPIN\r\n\x1A"),
                 "rw,recfm=STREAM,codepage=ascii");
  CHECK(file.csv() == "NAME,QTY,NOTE\nBOLT,12,NEW\nNAIL,34,\nPIN,,\n");
  file.write(R"({"NAME":"NAIL","QTY":35,"NOTE":""}
{"NAME":"BOLT","QTY":12,"NOTE":"NEW"}
{"NAME":"PIN","QTY":null,"NOTE":""}
)");
  file.image.append(".views/jsonl/image", R"({"NAME":"NUT","QTY":1,"NOTE":"ODD"})");
  CHECK(file.image.image() == asc("\xEF\xBB\xBFNAIL35\r\nBOLT12NEW\r\nPIN\r\nNUT 01ODD\r\n"));
  CHECK_FAILS(Described(stock, asc("BOLT1\n"), "recfm=STREAM").csv(), damaged,
              "QTY at offset 4 holds the bytes 3120");
}

TEST_CASE("the sign of a packed field at the end of a line is no carriage return") {
  CHECK(Described("01 R. 05 A PIC X. 05 N PIC S999 COMP-3.", hex("41 010D 0A 42 010D 0D0A"),
                  "recfm=STREAM,codepage=ascii")
            .csv() == "A,N\nA,-10\nB,-10\n");
}

}  // namespace legacyfs::test
