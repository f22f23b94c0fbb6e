#include "tests/support/scratch.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

// A bare file of records, with a copybook.
struct Described {
  Described(const std::string& copybook, const Bytes& records, const std::string& options)
      : image(records, options + ",copybook=" + scratch.write("layout.cpy", copybook)) {}

  std::string jsonl() const { return image.read(".views/jsonl/image"); }
  std::string csv() const { return image.read(".views/csv/image"); }
  void write(std::string_view lines) const { image.write(".views/jsonl/image", lines); }

  Scratch scratch;
  Opened image;
};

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
  const Bytes records = hex("C1C1 40 00100C  C2C2 40 404040");
  const Described file(account, records, "lrecl=6");
  CHECK_FAILS(file.jsonl(), damaged, "record 2: BALANCE at offset 3 holds the bytes 404040");
  CHECK_THAT(file.image.problems(), Contains("record 2"));
  CHECK_THAT(Described(account, records, "lrecl=6,salvage").jsonl(), Contains(R"("BALANCE":null)"));
  CHECK_FAILS(Described(account, records, "lrecl=12").jsonl(), unsupported,
              "6 bytes and the records have 12");
}

TEST_CASE("a wrong clause is named with its line") {
  const auto [clause, cause] =
      GENERATE(table<std::string, std::string>({{"05 A PIC 9 COMP SYNC.", "SYNC"},
                                                {"05 A PIC N(2).", "N(2)"},
                                                {"66 A RENAMES B.", "66"},
                                                {"05 A PIC X(99999999999).", "count"},
                                                {"05 A PIC X OCCURS 2 DEPENDING Z.", "Z"},
                                                {"05 A REDEFINES Z PIC X.", "Z"},
                                                {"05 A PIC X", "period"}}));
  const std::string copybook = "01 R.\n" + clause;
  CHECK_FAILS(Described(copybook, ebc("A"), "lrecl=1"), usage, "line 2");
  CHECK_FAILS(Described(copybook, ebc("A"), "lrecl=1"), usage, cause);
}

TEST_CASE("copybooks read alike however they were saved") {
  const std::string copybook =
      GENERATE(as<std::string>(), "\xEF\xBB\xBF       01 r.\r\n           05 a pic x.\r\n\x1A",
               "\t01 R.\n\t\t05\tA\tPIC X.", "01 R. *> note\n  05 A\n PICTURE IS X.",
               "      * note\n       05 A PIC\n       X VALUE 'A\n      -  'B'.");
  CHECK(Described(copybook, ebc("Q"), "lrecl=1").jsonl() == "{\"A\":\"Q\"}\n");
}

}  // namespace legacyfs::test
