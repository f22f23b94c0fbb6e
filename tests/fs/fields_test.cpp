#include "devices/base/log.h"
#include "tests/support/described.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

const std::string account =
    R"(000100 01  ACCOUNT.                                                     ACCT0001
000200* A comment.
000300     05  ID          PIC X(2).
000400         88  SPECIAL VALUE 'A. B' 'C'.
000500     05  FILLER      PIC X.
000600     05  MONEY.
000700         10  BALANCE PIC S9(3)V99 COMP-3.
)";
}  // namespace

TEST_CASE("each kind of field is decoded exactly and encoded again") {
  const auto [clauses, bytes, value] = GENERATE(table<std::string, std::string, std::string>({
      {"PIC S9(3)", "F1F2D3", "-123"},
      {"PIC S9V99 SIGN LEADING", "D0F0F5", "-0.05"},
      {"PIC S99 SIGN IS LEADING SEPARATE CHARACTER", "60F1F2", "-12"},
      {"PIC S99 TRAILING SEPARATE", "F1F24E", "12"},
      {"PIC 99PP", "F1F2", "1200"},
      {"PIC VPP99", "F1F2", "0.0012"},
      {"PIC 99 BLANK WHEN ZERO", "4040", "0"},
      {"PIC S9(29)V99 COMP-3", "9999999999999999999999999999901D",
       "-99999999999999999999999999999.01"},
      {"PIC 9(4) USAGE IS PACKED-DECIMAL", "01234F", "1234"},
      {"PIC S9(4) COMP", "FFFE", "-2"},
      {"PIC S9(18) BINARY", "8000000000000000", "-9223372036854775808"},
      {"PIC 9(7)V99 COMP-5", "FFFFFFFF", "42949672.95"},
      {"COMP-1", "C276A000", "-118.625"},
      {"COMP-2", "4110000000000001", "1.000000000000000222"},
      {"PIC X(3) JUSTIFIED RIGHT", "407FE0", R"(" \"\\")"},
      {"PIC $Z9.99", "5B40F14BF5F0", R"("$ 1.50")"},
  }));
  CAPTURE(clauses);
  const std::string line = R"({"A":)" + value + "}\n";
  Described file("01 R. 05 A " + clauses + ".", hex(bytes),
                 fmt::format("rw,codepage=037,lrecl={}", bytes.size() / 2));
  CHECK(file.jsonl() == line);
  file.image.append(".views/jsonl/image", line);
  CHECK(file.image.image() == hex(bytes + bytes));
}

TEST_CASE("tables, counters and redefinitions shape the JSON and the columns") {
  const Described file(R"(01 R. 05 N PIC 9. 05 T OCCURS 0 TO 2 TIMES DEPENDING ON N INDEXED BY I.
                            10 K PIC X. 05 TEXT PIC XX. 05 NUM REDEFINES TEXT PIC 99.)",
                       described(ebc("1=42")) + described(ebc("2A,XY")), "recfm=V,bdw=no");
  CHECK(file.jsonl() == R"({"N":1,"T":[{"K":"="}],"TEXT":"42","NUM":42}
{"N":2,"T":[{"K":"A"},{"K":","}],"TEXT":"XY","NUM":null}
)");
  CHECK(file.csv() == "N,T[1].K,T[2].K,TEXT,NUM\n1,\"'=\",,42,42\n2,A,\",\",XY,\n");
}

TEST_CASE("a field's value chooses the record type") {
  Described file("01 HEAD. 05 KIND PIC X. 05 DAY PIC 99. 01 ITEM. 05 FILLER PIC X. 05 SKU PIC XX.",
                 ebc("H07DAB"), "rw,lrecl=3,select=kind,when=H:HEAD,when=D:ITEM");
  CHECK(file.jsonl() == "{\"KIND\":\"H\",\"DAY\":7}\n{\"SKU\":\"AB\"}\n");
  CHECK(file.csv() == "HEAD.KIND,HEAD.DAY,ITEM.SKU\nH,7,\n,,AB\n");
  file.write("{\"KIND\":\"H\",\"DAY\":8}\n{\"SKU\":\"CD\"}\n");
  CHECK(file.image.image() == ebc("H08DCD"));
}

TEST_CASE("written JSON leaves fillers and unchanged signs with their records") {
  Described file(account, hex("C1C1 01 00100F  C2C2 02 00200F  C3C3 03 00300F"), "rw,lrecl=6");
  file.write(R"({"ID":"BB","MONEY":{"BALANCE":2}}
{"MONEY": {"BALANCE": -3.5e0}, "ID": "CC"}
)");
  const Bytes changed = hex("C2C2 02 00200F  C3C3 03 00350D");
  CHECK(file.image.image() == changed);
  CHECK_FAILS(file.write(R"({"ID":"A","MONEY":{"BALANCE":1.234}})"), too_long, "rounded");
  CHECK_FAILS(file.write(R"({"ID":"A","MONEY":{"BALANCE":1000}})"), too_long, "does not fit");
  CHECK_FAILS(file.write(R"({"ID":"A","MONEY":{"BALANCE":1},"X":1})"), bad_record, "X is no field");
  CHECK_FAILS(file.write(R"({"ID":"A"})"), bad_record, "BALANCE needs a value");
  CHECK(file.image.image() == changed);
}

TEST_CASE("lines that are both changed and moved keep their fillers") {
  Described file(account, hex("C1C1 01 00100C  C2C2 02 00200C  C3C3 03 00300C"), "rw,lrecl=6");
  const auto line = [](const char* id, int balance) {
    return fmt::format(R"({{"ID":"{}","MONEY":{{"BALANCE":{}}}}})", id, balance) + "\n";
  };
  file.write(line("BB", 5) + line("AA", 4) + line("CC", 3));
  CHECK(file.image.image() == hex("C2C2 02 00500C  C1C1 01 00400C  C3C3 03 00300C"));
  file.write(line("AA", 4) + line("CC", 3) + line("BB", 6));
  CHECK(file.image.image() == hex("C1C1 01 00400C  C3C3 03 00300C  C2C2 02 00600C"));
}

TEST_CASE("a field that is not valid is reported and never becomes zero") {
  const Bytes records = hex("C1C1 40 00100C  C2C2 40 4040C1");
  const Described file(account, records, "lrecl=6");
  CHECK_FAILS(file.jsonl(), damaged, "record 2: BALANCE at offset 3 holds the bytes 4040C1");
  CHECK_THAT(file.image.problems(), Contains("record 2"));
  CHECK_THAT(Described(account, records, "lrecl=6,salvage").jsonl(), Contains(R"("BALANCE":null)"));
  CHECK_FAILS(Described(account, records, "lrecl=12").jsonl(), unsupported,
              "6 bytes and the records have 12");
}

TEST_CASE("options say how fields are coded, and what they give") {
  const auto [clauses, options, bytes, value] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"PIC 9(3)", "", "404040", "null"},
          {"PIC S9(3) COMP-3", "", "4040", "null"},
          {"PIC 9(4) COMP-6", "", "4040", "4040"},
          {"PIC X(3) COMP-X", "", "FFFFFF", "16777215"},
          {"PIC S9(4) COMP-5", "comp5=little", "FEFF", "-2"},
          {"PIC S9(5) COMP-5", "cobol=microfocus", "C7CFFF", "-12345"},
          {"BINARY-LONG UNSIGNED", "cobol=gnucobol,comp5=big", "FFFFFFFE", "4294967294"},
          {"COMP-1", "float=ieee", "41480000", "12.5"},
          {"COMP-2", "float=ieee-le", "000000000000D8BF", "-0.375"},
          {"COMP-1", "cobol=gnucobol,float=hex", "41C80000", "12.5"},
          {"PIC N(3)", "", "03A900780020", R"("Ωx")"},
          {"PIC N(2)", "national=utf-16le", "A9032000", R"("Ω")"},
          {"PIC S99 NATIONAL LEADING SEPARATE", "", "002D00310032", "-12"},
          {"PIC N(2)", "codepage=930", "45624040", R"("日")"},
          {"PIC N", "codepage=930,national=utf-16", "65E5", R"("日")"},
          {"PIC G(3) DISPLAY-1", "codepage=930", "456245664040", R"("日本")"},
          {"PIC X(7)", "codepage=939", "810E45620F8240", R"("a日b")"},
          {"PIC U", "", "C3B12020", R"("ñ")"},
          {"PIC $$,$$9.99CR", "edited=number", "4040405BF1F24BF5F0C3D9", "-12.50"},
          {"PIC ZZ.ZZ9,99-", "edited=number", "40F14BF2F3F46BF5F060", "-1234.50"},
          {"PIC ZZ9,99", "edited=number", "4040F16BF5F0", R"("  1,50")"},
          {"PIC ZZZ", "edited=number", "404040", "0"},
          {"PIC ZZ9", "edited=number", "404040", "null"},
          {"PIC S9.9", "edited=number", "F14BD5", "-1.5"},
      }));
  CAPTURE(clauses, options);
  const std::string line = R"({"A":)" + value + "}\n";
  Described file("01 R. 05 A " + clauses + ".", hex(bytes),
                 fmt::format("rw,codepage=037,lrecl={},{}", bytes.size() / 2, options));
  CHECK(file.jsonl() == line);
  file.image.append(".views/jsonl/image", line);
  CHECK(file.image.image() == hex(bytes + bytes));
}

TEST_CASE("blanks and NULs that fill a field are read, and kept by a save") {
  const Bytes records = hex("40F4F2 0000 C10000  F0F0F1 001C C24000");
  Described file("01 R. 05 A PIC 999. 05 B PIC S999 COMP-3. 05 C PIC XXX.", records,
                 "rw,lrecl=8,trim=nul,codepage=037");
  CHECK(file.csv() == "A,B,C\n42,,A\n1,1,B\n");
  file.write("{\"A\":42,\"B\":null,\"C\":\"A\"}\n{\"A\":1,\"B\":null,\"C\":\"B\"}\n");
  CHECK(file.image.image() == hex("40F4F2 0000 C10000  F0F0F1 4040 C24000"));
  CHECK_FAILS(file.write("{\"A\":42,\"B\":null,\"C\":null}"), bad_record,
              "C: a field of its type cannot be null");
  CHECK(Described("01 R. 05 A PIC X.", ebc("A "), "lrecl=1").csv() == "A\nA\n\"\"\n");
}

TEST_CASE("what is nearly a number is damage") {
  const auto [picture, text] =
      GENERATE(table<std::string, std::string>({{"999", "4 2"},
                                                {"999", "42 "},
                                                {"S99 LEADING SEPARATE", "+  "},
                                                {"ZZ9.99", "  1250"},
                                                {"ZZZ9", "12  "},
                                                {"-ZZ9", "-1-2"},
                                                {"ZZ9", "1 2"},
                                                {"ZZ9", "N/A"},
                                                {"ZZ,ZZ9", "  1,50"},
                                                {"ZZZ,ZZ9.99", "  1.234,56"}}));
  CAPTURE(picture, text);
  const Described file("01 R. 05 A PIC " + picture + ".", ebc(text),
                       fmt::format("codepage=037,edited=number,lrecl={}", text.size()));
  CHECK_FAILS(file.jsonl(), damaged, "A at offset 0 holds the bytes");
}

TEST_CASE("a number that its edited picture would not give back is refused") {
  Described file("01 R. 05 A PIC 9$$.", Bytes(), "rw,lrecl=3,edited=number");
  CHECK_FAILS(file.write(R"({"A":12})"), too_long, "does not fit");
}

TEST_CASE("a field that nothing tells the coding of is refused") {
  CHECK_FAILS(Described("01 R. 05 A PIC 9 COMP-5.", asc("AB"), "lrecl=2,codepage=ascii").jsonl(),
              unsupported, "comp5=");
  CHECK_FAILS(Described("01 R. 05 A PIC G.", ebc("AB"), "lrecl=2").jsonl(), unsupported,
              "codepage=930");
}

TEST_CASE("a field follows a DEPENDING ON table where the compiler puts it") {
  const std::string copybook =
      "01 R. 05 N PIC 9. 05 T PIC XX OCCURS 0 TO 2 DEPENDING ON N. 05 TAIL PIC XX.";
  const std::string line = "{\"N\":1,\"T\":[\"AA\"],\"TAIL\":\"ZZ\"}\n";
  const auto [options, record] =
      GENERATE(table<std::string, std::string>({{"", "1AAZZ  "},
                                                {"odo=fixed", "1AA  ZZ"},
                                                {"cobol=gnucobol", "1AA  ZZ"},
                                                {"cobol=microfocus,odo=slide", "1AAZZ  "}}));
  Described file(copybook, ebc(record), "rw,lrecl=7," + options);
  CHECK(file.jsonl() == line);
  file.image.append(".views/jsonl/image", line);
  CHECK(file.image.image() == ebc(record + record));
}

TEST_CASE("data that sliding leaves behind is not passed over in silence") {
  const Described file(
      "01 R. 05 N PIC 9. 05 T PIC XX OCCURS 0 TO 2 DEPENDING ON N. 05 TAIL PIC XX.", ebc("1AA  ZZ"),
      "lrecl=7");
  file.jsonl();
  CHECK_THAT(log::recent(), Contains(file.scratch.path("layout.cpy") +
                                     ": a record has data behind its last field"));
}

TEST_CASE("a table counts by the field that its qualifiers name") {
  CHECK_THAT(Described("01 R. 05 A. 10 G. 15 N PIC 9. 05 B. 10 N PIC 9. 05 T PIC X OCCURS 3 "
                       "DEPENDING N IN A OF R.",
                       ebc("21XYZ"), "lrecl=5")
                 .jsonl(),
             Contains(R"("T":["X","Y"])"));
}

TEST_CASE("a record that ends inside a redefined text gives the text that is there") {
  Described file("01 R. 05 K PIC X. 05 NAME PIC X(8). 05 NUM REDEFINES NAME PIC 9(8).",
                 described(ebc("ABOLT")), "rw,recfm=V,bdw=no");
  CHECK(file.jsonl() == "{\"K\":\"A\",\"NAME\":\"BOLT\",\"NUM\":null}\n");
  file.write("{\"K\":\"B\",\"NAME\":\"BOLT\",\"NUM\":null}\n");
  CHECK(file.image.image() == described(ebc("BBOLT")));
}

}  // namespace legacyfs::test
