#include <filesystem>
#include <random>

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "formats/copybook/record_types.h"
#include "tests/support/described.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

void add_places(const cobol::DataItem& item, std::string& text) {
  if (!item.is_group()) text += fmt::format("{}@{}+{} ", item.name, item.offset, item.size);
  for (const cobol::DataItem& child : item.children) add_places(child, text);
}

// "A@0+2 B@2+4 =6": each field's offset and size, and each record's size.
std::string places_in(const std::string& copybook, const std::string& options = "",
                      const Attributes& beside = {}) {
  const Scratch scratch;
  for (const auto& [name, text] : beside) scratch.write(name, text);
  std::string text;
  for (const auto& type :
       cobol::RecordTypes(
           options_of(options + ",copybook=" + scratch.write("layout.cpy", copybook)), "")
           .types) {
    add_places(type, text);
    text += fmt::format("={}", type.size);
  }
  return text;
}

}  // namespace

TEST_CASE("copybooks read alike however they were saved") {
  const std::string cards =
      fmt::format("{:<72}REC00010{:<72}REC00020", "000100 01 R.", "000200     05 A PIC X(2).");
  const std::string copybook = GENERATE_COPY(
      as<std::string>(), "\xEF\xBB\xBF       01 r.\r\n           05 a pic xx.\r\n\x1A",
      "\t01 R.\n\t\t05\tA\tPIC XX.", "01 R. *> note\n  05 A\n PICTURE IS X (2).",
      "      * note\n       05 A PIC\n       XX VALUE 'A\n      -  'B'.", cards,
      std::string(as_text(ebc(cards))),
      std::string(as_text(ebc("       01 R.\n         05 A PIC XX.\n"))),
      "10     01 R.\n12 AB *  05 OLD PIC X.\n01 02    05 A PIC XX.\n",
      "      01 R.\n000200   05 A PIC XX.", "01 R.\n\xC2\xA0 05 A\xC2\xA0PIC XX.",
      "CBL APOST\n       TITLE 'THE RECORD'\n       01 R.\n       EJECT\n       05 A PIC XX "
      "VALUE'A''B'.",
      "*CHG01 01 R.\n  * 05 OLD PIC X.\n>>FIX    05 A\n**0195   PIC XX.",
      "*1999  A NOTE\n       01 R. 05 A PIC XX.",
      "CHANGE >>SOURCE FORMAT IS FREE\n01 R.\n05 A PIC XX.",
      "      $SET SOURCEFORMAT\"FREE\"\n01 R.\n05 A PIC XX.",
      "EXEC SQL DECLARE T TABLE (A CHAR(2), B DECIMAL(5, 2)) END-EXEC.\nEXEC SQL INCLUDE OTHER "
      "END-EXEC.\n01 R. 05 A PIC XX.",
      "01 R. 05 A PIC XX VALUE 'A' & 'B'. 88 Y VALUE 1 THRU 2. 66 B RENAMES A. 77 COUNTER PIC 9.",
      "78 ONE VALUE 1. 78 TWO VALUE (ONE + 3) / 2. 01 R. 05 A PIC X(TWO).",
      "01 T TYPEDEF PIC XX. 01 TWO CONSTANT AS LENGTH OF T. 01 R. 05 A USAGE T.",
      ">>DEFINE WIDE AS 1\n01 R.\n>>IF WIDE = 0\n05 A PIC X.\n>>ELSE\n05 A PIC XX.\n>>END-IF\n",
      "REPLACE ==:N:== BY ==2==. 01 R. 05 A PIC X(:N:). REPLACE OFF.");
  CAPTURE(copybook);
  CHECK(places_in(copybook) == "A@0+2 =2");
}

TEST_CASE("a name keeps its placeholder and its accents") {
  CHECK(places_in("01 R. 05 :T:-A PIC X. 05 (T)-B PIC X. 05 \"T\"-C PIC X. 05 <T>-D PIC X. 05 "
                  "==T==-E PIC X. 05 A\xD1O PIC X. 05 INDEX PIC X.") ==
        ":T:-A@0+1 (T)-B@1+1 'T'-C@2+1 <T>-D@3+1 ==T==-E@4+1 AÑO@5+1 INDEX@6+1 =7");
}

TEST_CASE("each compiler gives a usage its own size") {
  const auto [clauses, ibm, gnucobol, microfocus] = GENERATE(table<std::string, int, int, int>({
      {"PIC S99 COMP", 2, 1, 1},
      {"PIC S9(5) COMP-5", 4, 4, 3},
      {"PIC S9(7) BINARY", 4, 4, 4},
      {"PIC 9(7) BINARY", 4, 4, 3},
      {"PIC 9(6) COMP-X", 3, 3, 3},
      {"PIC X(5) COMP-X", 5, 5, 5},
      {"PIC XXX COMP-5", 4, 4, 3},
      {"PIC 9(5) COMP-6", 3, 3, 3},
      {"PIC S9(4) COMP-6", 3, 3, 3},
      {"POINTER", 4, 8, 8},
      {"PROCEDURE-POINTER", 8, 8, 8},
      {"USAGE IS INDEX", 4, 4, 4},
      {"BINARY-SHORT UNSIGNED", 2, 2, 2},
      {"PIC N(3)", 6, 6, 6},
      {"PIC G(2) DISPLAY-1", 4, 4, 4},
      {"PIC U(2)", 8, 8, 8},
      {"VALUE 'IT''S'", 4, 4, 4},
      {"PIC S99 NATIONAL LEADING SEPARATE", 6, 6, 6},
  }));
  CAPTURE(clauses);
  const std::string copybook = "01 R. 05 A " + clauses + ".";
  for (const auto& [compiler, size] :
       {std::pair("ibm", ibm), {"gnucobol", gnucobol}, {"microfocus", microfocus}})
    CHECK(places_in(copybook, fmt::format("cobol={}", compiler)) ==
          fmt::format("A@0+{0} ={0}", size));
}

TEST_CASE("each compiler has its own slack bytes") {
  const std::string plain = "01 R. 05 A PIC X. 05 B PIC S9(18) COMP SYNC. 05 C COMP-2 SYNC.";
  CHECK(places_in(plain) == "A@0+1 B@4+8 C@16+8 =24");
  CHECK(places_in(plain, "cobol=gnucobol") == "A@0+1 B@8+8 C@16+8 =24");
  CHECK(places_in(plain, "cobol=microfocus") == "A@0+1 B@1+8 C@9+8 =17");
  CHECK(places_in("$SET IBMCOMP\n" + plain, "cobol=microfocus") == places_in(plain));
  const std::string table =
      "01 R. 05 A PIC X. 05 T OCCURS 3. 10 B PIC S9(9) COMP SYNC. 10 C PIC X. 10 D PIC X.";
  CHECK(places_in(table) == "A@0+1 B@4+4 C@8+1 D@9+1 =28");
  CHECK(places_in(table, "cobol=gnucobol") == "A@0+1 B@4+4 C@8+1 D@12+1 =37");
  CHECK(places_in("01 R SYNC. 05 A PIC X. 05 B PIC 9 COMP.") == "A@0+1 B@2+2 =4");
}

TEST_CASE("a program gives the records of its files, whatever is wrong with the others") {
  const std::string program = R"(       IDENTIFICATION DIVISION.
       PROGRAM-ID. P.
       AUTHOR. IT'S A COPY OF ANOTHER
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION. FILE-CONTROL. SELECT IN-FILE ASSIGN TO X.
       DATA DIVISION. FILE SECTION.
       FD IN-FILE RECORDING MODE F. 01 IN-REC. 05 A PIC X.
       FD OUT-FILE. 01 HEAD PIC XX. 01 ITEM PIC XXX.
       WORKING-STORAGE SECTION.
       01 WORK. 05 W PIC 9.
       01 LOST. COPY MISSING.
       PROCEDURE DIVISION. 01 NO-ENTRY PIC X.)";
  CHECK(places_in(program) == "A@0+1 =1HEAD@0+2 =2ITEM@0+3 =3");
  CHECK(places_in(program, "record=in-file") == "A@0+1 =1");
  CHECK(places_in(program, "record=WORK") == "W@0+1 =1");
  CHECK_FAILS(places_in(program, "record=LOST"), usage, "line 11: there is no other file MISSING");
  CHECK_FAILS(Described(program, ebc("A"), "lrecl=1").jsonl(), unsupported,
              "(IN-REC, HEAD, ITEM); choose one with record=");
  CHECK_FAILS(places_in("01 HEAD PIC X.", "record=HEAP"), usage, "did you mean HEAD");
}

TEST_CASE("COPY replaces words, tags and parts of words") {
  const Attributes beside = {{"part.cpy", "05 :P:-A PIC X(LEN). 05 OLD-B PIC X. COPY 'inner.cpy'."},
                             {"inner.cpy", "      * note\n       05 (P)-C PIC X."}};
  CHECK(places_in("01 R. COPY PART OF SOMEWHERE REPLACING ==:P:== BY ==X== LEN BY 3\n LEADING "
                  "==OLD-== BY ==== ==(P)== BY ==Y==.",
                  "", beside) == "X-A@0+3 B@3+1 Y-C@4+1 =5");
  CHECK(places_in("01 R.\n++INCLUDE INNER\nEXEC SQL INCLUDE INNER END-EXEC.", "", beside) ==
        "(P)-C@0+1 (P)-C~2@1+1 =2");
  CHECK_FAILS(places_in("01 R. COPY PART.", "", beside), usage,
              "line 1 of part.cpy: the picture X(LEN)");
  CHECK_FAILS(places_in("01 R. EXEC SQL INCLUDE GONE END-EXEC. 05 A PIC X."), usage,
              "no other file GONE");
}

TEST_CASE("an 01 before COPY names the record that is copied") {
  const std::string program = GENERATE("01 R COPY WHOLE.", "01 R. COPY WHOLE.", "01 R COPY PART.");
  CHECK(places_in(program, "record=R",
                  {{"whole", "01 :P:-OWN. 05 A PIC X."}, {"part", "05 A PIC X."}}) == "A@0+1 =1");
}

TEST_CASE("an INCLUDE that is missing at a record's end is not passed over in silence") {
  CHECK(places_in("01 R. 05 A PIC X.\nEXEC SQL INCLUDE TAIL END-EXEC.") == "A@0+1 =1");
  CHECK_THAT(log::recent(),
             Contains("line 2: R may lack its last items, since there is no other file TAIL"));
}

TEST_CASE("COPY stays within its folders and its limits") {
  const Scratch other;
  const std::string outside = other.write("outside.cpy", "05 A PIC X.");
  CHECK_FAILS(places_in("01 R. COPY '" + outside + "'."), usage,
              "leads out of the copybook's folder");
  CHECK_FAILS(places_in("01 R. COPY '../nothing'."), usage, "leads out");
  CHECK(places_in("01 R. COPY OUTSIDE.", "copypath=" + other.path("")) == "A@0+1 =1");
  const Scratch linked;
  std::filesystem::create_symlink(outside, linked.path("link.cpy"));
  CHECK_FAILS(places_in("01 R. COPY LINK.", "copypath=" + linked.path("")), usage, "leads out");

  CHECK_FAILS(places_in("01 R. COPY A.", "", {{"a", "COPY B."}, {"b", "COPY A."}}), usage,
              "leads back");
  Attributes chain;
  for (int i = 0; i < 17; ++i)
    chain.emplace_back(fmt::format("c{}", i), fmt::format("COPY c{}.", i + 1));
  CHECK_FAILS(places_in("01 R. COPY c0.", "", chain), usage, "limit of 16");
}

TEST_CASE("a copybook is read once for a mount") {
  const Described file("01 R. COPY PART.", ebc("Q"), "lrecl=1", {{"part.cpy", "05 A PIC X."}});
  std::filesystem::remove(file.scratch.path("part.cpy"));
  file.scratch.write("layout.cpy", "nonsense");
  CHECK(file.jsonl() == "{\"A\":\"Q\"}\n");
}

TEST_CASE("a garbled copybook gives an error, or records that can be read and saved") {
  const Names words = split(
      "REPLACE ==:A:== BY ==B== .\n 78 K VALUE ( 1 + 1 ) . 01 T TYPEDEF PIC S9(K) COMP SYNC . 01 R "
      ". 05 N PIC 9 . "
      "05 G OCCURS 0 TO K DEPENDING ON N OF R . 10 :A: USAGE T . 10 E PIC $$,$$9.9CR . 10 FILLER "
      "PIC X . "
      "05 W PIC N(2) . 05 V REDEFINES W PIC -9 NATIONAL . \n>>IF K DEFINED\n 05 X PIC S9.9 . "
      "\n>>END-IF\n "
      "05 F COMP-2 . 05 Y PIC 9(3) COMP-6 . 88 Z VALUE 'A' . COPY PART REPLACING LEADING ==P== BY "
      "==Q== .",
      ' ');
  const std::string_view symbols = "9SVPZ*$+-.,B0CRDN()";
  const char* rounds = std::getenv("LEGACYFS_DAMAGE_ROUNDS");
  std::minstd_rand random(5);
  size_t saved = 0;
  for (int round = 0; round < 30 * (rounds != nullptr ? std::atoi(rounds) : 20); ++round) {
    Names garbled = words;
    for (size_t changes = random() % 3; changes > 0; --changes) {
      std::string& word = garbled[random() % garbled.size()];
      const size_t choice = random();
      const size_t at = random() % (word.size() + 1);
      word = choice % 2 == 0
                 ? words[random() % words.size()]
                 : word.substr(0, at) + symbols[random() % symbols.size()] + word.substr(at);
    }
    try {
      Described file(join(garbled, " "),
                     ebc("1" + std::string(round % 2 == 0 ? 300 : 20, '0')) + hex("25"),
                     "rw,recfm=STREAM,edited=number,salvage", {{"part", "05 P1 PIC ZZ9."}});
      std::string lines = file.jsonl();
      std::ranges::replace(lines, '0', '1');
      file.write(lines);
      ++saved;
    } catch (const Error& error) {
      CHECK(error.kind() != ErrorKind::io);
    }
  }
  CHECK(saved > 0);
}

TEST_CASE("a wrong clause is named with its line") {
  const auto [clause, cause] = GENERATE(table<std::string, std::string>({
      {"05 A PIC 9 USAGE BIT.", "BIT"},
      {"05 A PIC Q(2).", "Q(2)"},
      {"55 A PIC X.", "55"},
      {"05 A PIC X(99999999999).", "count"},
      {"05 A PIC X OCCURS 2 DEPENDING Z.", "Z"},
      {"05 N PIC 9. 05 A PIC X OCCURS 2 DEPENDING N OF Z.", "N OF Z"},
      {"05 A REDEFINES Z PIC X.", "Z"},
      {"05 A PIC X COMP-3.", "numeric usage"},
      {"05 A PIC X 05 B PIC X.", "period is missing"},
      {"05 A PIC X VALUE 'A.", "literal"},
      {">>IF P64 SET", "P64"},
      {"88 Y VALUE 'Y' 05 B PIC X.", "lacks its period"},
      {"05 A PIC X", "period"},
  }));
  const std::string copybook = "01 R.\n" + clause;
  CHECK_FAILS(Described(copybook, ebc("A"), "lrecl=1"), usage, "line 2");
  CHECK_FAILS(Described(copybook, ebc("A"), "lrecl=1"), usage, cause);
}

}  // namespace legacyfs::test
