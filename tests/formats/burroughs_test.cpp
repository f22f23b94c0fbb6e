#include "tests/support/burroughs_tapes.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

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
  const Opened opened(printer_backup_tape(), "view=print");
  CHECK(opened.read("B8PTDB") == "A\n\n\nB\n\fC\n");
}

TEST_CASE("a relative file takes inserts and rewrites and deletes in place") {
  Opened opened(relative_file_tape(), "rw");
  opened.write(".views/records/B8PTDB/00000007", "SEVEN\n");
  opened.remove(".views/records/B8PTDB/00000001");
  opened.reopen();
  CHECK(opened.attribute("B8PTDB", "numbers") == "3,7");
  CHECK(opened.read("B8PTDB") == "A1 ROME\nSEVEN\n");
}

TEST_CASE("an indexed file is read by its keys without key files") {
  Opened opened(indexed_file_tape(), "rw");
  CHECK(opened.read("B8PTDB") == "A1 ROME\nB2 OSLO\n");
  CHECK(opened.names(".views/records/B8PTDB/.key-1/OSLO") == Names{"B2"});
  opened.write(".views/records/B8PTDB/A1", "A1 ROME AGAIN\n");
  CHECK_FAILS(opened.write(".views/records/B8PTDB/A1", "A1 BONN\n"), not_permitted,
              "alternate key cannot change");
  CHECK_FAILS(opened.append("B8PTDB", "C3\n"), not_permitted, "add a record");
  CHECK(Opened(opened.image()).read("B8PTDB") == "A1 ROME AGAIN\nB2 OSLO\n");
}

TEST_CASE("PACKUP and both kinds of SYSTEM/COPY give their files") {
  const Opened opened(GENERATE(packup_tape(), system_copy_tape(1984), system_copy_tape(1990)));
  CHECK(opened.system() == "burroughs-library");
  CHECK(opened.read("CARDS") == "ONE\nTWO\n");
}

TEST_CASE("a CAST library opens as its modules") {
  CHECK(Opened(cast_tape()).read("CAST/MOD") == "ONE\nTWO\n");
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
