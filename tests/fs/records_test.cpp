#include "tests/support/packs.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes customers(const std::vector<std::string>& records) {
  Bytes block;
  for (const std::string& record : records) append(block, ebc(record, 10));
  return TapeImage::ibm().file({.lrecl = 10}, {block}).mark().aws();
}

TEST_CASE("key= orders a file by the medium's sequence or by collate=") {
  const Bytes image = customers({"B1 OSLO", "11 ROME", "a/ OSLO"});
  const Opened opened(image, "key=0:2,altkey=3:4");
  CHECK(opened.read("DATA") == "a/ OSLO\nB1 OSLO\n11 ROME\n");
  CHECK(opened.names(".views/records/DATA") == Names{"a%2F", "B1", "11"});
  CHECK(opened.read(".views/rawrecords/DATA/B1") == str(ebc("B1 OSLO", 10)));
  CHECK(opened.names(".views/records/DATA/.key-1") == Names{"OSLO", "ROME"});
  CHECK(opened.names(".views/records/DATA/.key-1/OSLO") == Names{"a%2F", "B1"});
  CHECK(Opened(image, "key=0:2,collate=ascii").names(".views/records/DATA") ==
        Names{"11", "B1", "a%2F"});
  CHECK(Opened(sample_tape().aws(), "key=3:2").read(".views/rawrecords/PACKED/%31%5C") ==
        str(hex("000000315C")));
}

TEST_CASE("keyed records are inserted in their place and keep their key") {
  Opened opened(customers({"A1 ONE", "C3 THREE"}), "rw,key=0:2");
  opened.write(".views/records/DATA/B2", "B2 TWO\n");
  opened.write(".views/records/DATA/C3", "C3 DREI");
  opened.remove(".views/records/DATA/A1");
  opened.append("DATA", "A0 ZERO\n");
  CHECK_FAILS(opened.write(".views/records/DATA/B2", "B9 TWO\n"), bad_record,
              "a key cannot change");
  CHECK_FAILS(opened.write(".views/records/DATA/B2", "B2\nB2\n"), too_long, "one record");
  CHECK_FAILS(opened.write(".views/records/DATA/TOOLONG", "x\n"), bad_name, "no key of 2 bytes");
  CHECK_FAILS(opened.append("DATA", "B2 AGAIN\n"), exists, "duplicate key");
  CHECK_FAILS(opened.write("DATA", "B2\nB2\n"), exists, "duplicate key");
  CHECK(Opened(opened.image()).read("DATA") == "A0 ZERO\nB2 TWO\nC3 DREI\n");
}

TEST_CASE("duplicate keys are all shown and check reports them") {
  const Opened opened(customers({"A1 ONE", "B2 TWO", "A1 UNO"}), "key=0:2");
  CHECK(opened.read(".views/records/DATA/A1~2") == "A1 UNO\n");
  CHECK_THAT(opened.problems(), Contains("records 1 and 3 have the duplicate key 'A1'"));
}

TEST_CASE("a sequential file takes new records at its end and keeps its numbers during a mount") {
  Opened opened(customers({"A", "B", "C", "D"}), "rw,view=records");
  opened.remove("DATA/00000002");
  opened.remove("DATA/00000003");
  opened.write("DATA/5", "E\n");
  CHECK_FAILS(opened.write("DATA/00000009", "X\n"), not_permitted, "only at its end");
  CHECK(opened.names("DATA") == Names{"00000001", "00000004", "00000005"});
  CHECK(Opened(opened.image()).read("DATA") == "A\nD\nE\n");
  CHECK(Opened(sample_pack().ckd()).read(".views/records/LIB/ALPHA/00000025") == "LINE 25\n");
}

TEST_CASE("editing a relative file whole never renumbers its records") {
  Opened opened(Bytes(), "rw,format=gnucobol-relative,lrecl=1");
  for (const char* number : {"1", "2", "5", "6"})
    opened.write(std::string(".views/records/image/") + number, number);
  opened.write("image", "2\n3\n5\nX\n7\n");
  CHECK(opened.attribute("image", "numbers") == "2-3,5-7");
  CHECK_FAILS(opened.write("image", "2\n3\n5\nN\nX\n7\n"), not_permitted, "no empty slot");
  CHECK_FAILS(opened.write("image", "2\nY\nX\n7\n"), not_permitted, "unclear which record");
}

TEST_CASE("VSAM intervals give records and empty slots and spanned records") {
  const PackImage pack = vsam_pack();
  const Opened opened(pack.ckd(), "view=text");
  CHECK(opened.read("DATA") == "AA\nBB\nC\nD\nEF\nGG\n");
  CHECK(opened.names(".views/records/DATA") ==
        Names{"00000001", "00000002", "00000003", "00000005", "00000006", "00000007"});
  CHECK(Opened(pack.ckd(), "blocks").raw("DATA").size() == 8 * 512);
}

}  // namespace
}  // namespace legacyfs::test
