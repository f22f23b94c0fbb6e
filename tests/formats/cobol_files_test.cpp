#include "tests/support/cobol_files.h"

#include "tests/support/faults.h"
#include "tests/support/invariants.h"
#include "tests/support/mutations.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

const std::string by_key = ".views/records/image";
const std::vector<IsamKey> stock_keys = {{{{{2, 5}}}}, {{{{7, 4}}}, true}};

Opened open_group(const FileGroup& files, std::string_view options = "") {
  return {host_with(files), options};
}

std::string stock_line(unsigned number, std::string_view town, size_t size = 0) {
  return str(stock_record(number, town, size)) + "\n";
}

TEST_CASE("a Micro Focus indexed file is read by its keys, whatever the types of its records") {
  const unsigned format = GENERATE(3, 4, 8);
  const size_t longest = GENERATE(40, 5000);
  const Opened opened = open_group(microfocus_stock(format, longest).build());
  CHECK(opened.system() == "microfocus");
  CHECK(opened.names(by_key) == Names{"00001", "00002", "00003", "00004", "00005"});
  CHECK(opened.raw("image") == stock_record(1, "ROME", 18) + stock_record(2, "BERN", 18) +
                                   stock_record(3, "OSLO", 19) + stock_record(4, "OSLO", longest) +
                                   stock_record(5, "BERN", 21));
  CHECK(opened.names(by_key + "/.key-1/OSLO") == Names{"00003", "00004"});
  CHECK(opened.attribute("image", "recfm") == "V");
  CHECK(opened.problems().empty());
}

TEST_CASE("Micro Focus records keep their stored order where the index cannot be trusted") {
  FileGroup files = microfocus_stock(4).build();
  std::string why = "no index";
  SECTION("it is missing") { files.erase(".idx"); }
  SECTION("it is cut off") {
    files[".idx"].resize(1500);
    why = "image.idx: node 1024 lies outside";
  }
  SECTION("its key is not where the records have it") {
    put(files[".idx"], 1024 + 15, be(3, 2));
    why = "do not have its keys";
  }
  Opened opened = open_group(files);
  CHECK(opened.read(by_key + "/00000001") == stock_line(3, "OSLO", 19));
  CHECK_THAT(opened.attribute("image", "note"), Contains("key=") && Contains(why));
  CHECK(opened.problems().empty() == !files.contains(".idx"));
  opened.reopen("key=2:5");
  CHECK(opened.names(by_key).front() == "00001");
}

TEST_CASE("a stale Micro Focus index hides no record, and check reports it") {
  MicroFocusFile file = microfocus_stock(3);
  FileGroup files = file.build();
  file.records.emplace_back(4, stock_record(6, "ROME"));
  files[""] = file.build()[""];
  const Opened opened = open_group(files);
  CHECK(opened.names(by_key).size() == 6);
  CHECK_THAT(opened.problems(), Contains("the prime key in image.idx: it has 5 entries for 6"));
}

TEST_CASE("a break in a Micro Focus chain is an error, and salvage goes on after it") {
  MicroFocusFile file{.organization = 1};
  for (const Bytes& record : stock_records(6)) file.records.emplace_back(4, record);
  Bytes image = file.build()[""];
  put(image, 128 + 24, hex("4FFF"));
  CHECK_THAT(Opened(image).problems(), Contains("offset 152: a record has 4095 bytes"));
  CHECK(Opened(image, "salvage").raw("image").size() == 5 * 22);
  image = microfocus_stock(8).build()[""];
  image.resize(image.size() - 24);
  CHECK_THAT(Opened(image).problems(), Contains("cut off"));
}

TEST_CASE("compressed Micro Focus data and a lone index are refused by name") {
  FileGroup files = microfocus_stock(4).build();
  CHECK_FAILS(Opened(files[".idx"]), unsupported, "give the data file");
  put(files[""], 41, hex("01"));
  CHECK_FAILS(open_group(files), unsupported, "compressed");
}

TEST_CASE("a Micro Focus file is taken for EBCDIC only if it plainly is") {
  const auto info_of = [](const Bytes& record) {
    const Opened opened = open_group(
        MicroFocusFile{.organization = 1, .shortest = 1, .records = {{4, record}}}.build());
    return opened.tree().images().volume().root->list().entries.at(0)->open_file({})->info();
  };
  CHECK(info_of(ebc("SMITH 123")).charset->name() == "037");
  CHECK(info_of(ebc("SMITH 123")).compiler.empty());
  CHECK(info_of(asc("AB") + hex("F1C3 0040")).charset->name() ==
        info_of(asc("SMITH")).charset->name());
  CHECK(info_of(asc("SMITH")).compiler == "microfocus");
}

TEST_CASE("Micro Focus relative files number their records by slot") {
  const MicroFocusFile headed{
      .organization = 3, .shortest = 1, .records = {{0, {}}, {4, asc("TWO")}, {2, asc("GONE")}}};
  CHECK(open_group(headed.build()).names(by_key) == Names{"00000002"});

  const Opened probed(asc("ONE \n") + Bytes(5) + asc("GONE") + Bytes(1) + asc("FOUR\n"));
  CHECK(probed.system() == "microfocus-relative");
  CHECK(probed.names(by_key) == Names{"00000001", "00000004"});
  const Bytes lines = asc("ONE \nTWO \nSIX \nTEN \n");
  CHECK_FAILS(Opened(lines), unsupported, "not a recognised volume");
  CHECK(Opened(lines, "format=microfocus-relative,lrecl=4").read(by_key + "/00000003") == "SIX\n");
}

TEST_CASE("options for bare records still give the bytes of a file that is recognised") {
  for (const FileGroup& files : file_groups())
    CHECK(open_group(files, "lrecl=1").raw("image") == files.at(""));
}

TEST_CASE("an RM/COBOL file is named, and is no tape") {
  Bytes image = padded(hex("0001 0000 0000") + asc("RMKF"), 1536);
  put(image, 260, hex("0001 0000"));
  CHECK_FAILS(Opened(image), unsupported, "RM/COBOL");
  CHECK(Opened(image, "container=simh").system() == "unlabeled-tape");
}

TEST_CASE("C-ISAM keys sort as their types say, and may have several parts") {
  const std::vector<Bytes> slots = {asc("A-") + hex("0100"),
                                    asc("A-") + hex("FFFF"),
                                    {},
                                    asc("B-") + hex("0002"),
                                    asc("A-") + hex("0002")};
  const Opened opened = open_group(
      c_isam_group(slots, {{{{{2, 2}, 1}, {{0, 1}, 0x80}}}, {{{{1, 1}}, {{0, 1}}}, true}}));
  CHECK(opened.raw("image") == slots[1] + slots[3] + slots[4] + slots[0]);
  CHECK(opened.read(".views/rawrecords/image/%01%00%41") == str(slots[0]));
  CHECK(opened.names(by_key + "/.key-1/-B") == Names{"%00%02%42"});
  CHECK(opened.attribute("image", "prime_key") == "2:2+0:1");
  CHECK(opened.problems().empty());
  CHECK_THAT(open_group(c_isam_group(slots, {{{{{0, 4}, 4}}}})).attribute("image", "note"),
             Contains("ordered by its bytes"));
}

TEST_CASE("a C-ISAM file may have no prime key, or one that repeats") {
  const std::vector<Bytes> slots = stock_records(4);
  const Opened numbered = open_group(c_isam_group(slots, {{}, stock_keys[1]}));
  CHECK(numbered.names(by_key + "/.key-1/OSLO") == Names{"00000001", "00000004"});
  const Opened repeating = open_group(c_isam_group(slots, {stock_keys[1], stock_keys[0]}));
  CHECK(repeating.names(by_key) == Names{"BERN", "OSLO", "OSLO~2", "ROME"});
  CHECK(repeating.names(by_key + "/.key-1/00004") == Names{"OSLO~2"});
  CHECK(repeating.read(by_key + "/OSLO~2") == stock_line(4, "OSLO"));
  CHECK(repeating.problems().empty());
}

TEST_CASE("the halves of a C-ISAM pair are compared") {
  FileGroup files = c_isam_group(stock_records(5), stock_keys);
  SECTION("the data are cut off") {
    files[""].resize(3 * 23);
    CHECK_THAT(open_group(files).problems(), Contains("record 4: the file is cut off"));
  }
  SECTION("the index is older") {
    files[".idx"] = c_isam_group(stock_records(3), stock_keys)[".idx"];
    CHECK_THAT(open_group(files).problems(), Contains("there are records after those"));
    CHECK(open_group(files, "salvage").names(by_key).size() == 5);
  }
  SECTION("a slot was wiped") {
    put(files[""], 23, Bytes(23));
    CHECK_THAT(open_group(files).problems(), Contains("entry 2 leads to no record"));
  }
  SECTION("the key descriptions are cut off") {
    files[".idx"].resize(1100);
    CHECK(open_group(files).names(by_key).size() == 5);
    CHECK_THAT(open_group(files).problems(), Contains("image.idx: node 2 lies outside"));
  }
}

TEST_CASE("a GnuCOBOL indexed file is read in either byte order and version") {
  const bool is_big_endian = GENERATE(false, true);
  std::vector<Bytes> records = stock_records(14);
  records[4] = stock_record(5, "ROME", 1300);
  FileGroup files = gnucobol_group(records, is_big_endian);
  if (is_big_endian) put(files[""], 16, be(10, 4));
  const Opened opened = open_group(files);
  CHECK(opened.names(by_key).size() == 14);
  CHECK(opened.read(by_key + "/00005") == stock_line(5, "ROME", 1300));
  CHECK(opened.names(by_key + "/.key-1/BERN") == Names{"00003", "00006", "00009", "00012"});
  CHECK(opened.attribute("image", "key") == "2:5");
  CHECK(opened.attribute("image", "recfm") == "V");
  CHECK(opened.problems().empty());
}

TEST_CASE("a key that fits several offsets is noted, and no write settles it") {
  Opened opened(btree_of_records({asc("AA-AA"), asc("BB-BB")}, {0, 2}).build(), "rw");
  CHECK_THAT(opened.attribute("image", "note"), Contains("offsets 0, 3") && Contains("key="));
  CHECK_FAILS(opened.write(by_key + "/CC", "CC-DD\n"), not_permitted, "key= says which");
  opened.write(by_key + "/CC", "CC+CC\n");
  opened.reopen("rw,key=3:2");
  opened.write(by_key + "/AB", "ZZ-AB\n");
  opened.reopen();
  CHECK(opened.read("image") == "AA-AA\nZZ-AB\nBB-BB\nCC+CC\n");
  CHECK(opened.attribute("image", "note").empty());
}

TEST_CASE("a btree of another program is refused as such") {
  const Btree other{.pairs = {{asc("alice"), asc("1001")}, {asc("bob"), asc("1002")}}};
  CHECK_FAILS(Opened(other.build()), unsupported, "no GnuCOBOL indexed file");
}

TEST_CASE("damage to a btree is named by its page, and costs no other") {
  constexpr size_t page = Btree::page_size;
  Bytes image = btree_of_records(stock_records(14)).build();
  const auto salvaged = [&] { return Opened(image, "salvage").raw("image").size() / 22; };
  SECTION("a cycle") {
    put(image, page + read_le(image, {page + 28, 2}) + 4, le(1, 4));
    CHECK_THAT(Opened(image).problems(), Contains("page 1 leads to page 1"));
    CHECK(salvaged() == 14);
  }
  SECTION("a root that is wiped") {
    put(image, page, Bytes(page));
    CHECK_THAT(Opened(image).problems(), Contains("page 1 has the number 0"));
    CHECK(Opened(image, "salvage").read(by_key + "/00013") == stock_line(13, "OSLO"));
  }
  SECTION("a leaf that has lost items") {
    put(image, 3 * page + 20, le(4, 2));
    CHECK_THAT(Opened(image).problems(), Contains("page 3: its 4 items do not fill"));
    CHECK(salvaged() == 10);
  }
  SECTION("a cut") {
    image.resize(4 * page);
    CHECK_THAT(Opened(image).problems(), Contains("cut off") && Contains("page 4"));
    CHECK(salvaged() == 8);
  }
  Opened writer(image, "rw");
  failure_of([&] { writer.remove(by_key + "/00001"); });
  CHECK(writer.image() == image);
}

TEST_CASE(
    "a file of an alternate key that is stale, cut or missing is reported and stops changes") {
  FileGroup files = gnucobol_group(stock_records(8));
  std::string fault;
  SECTION("stale") {
    files[".1"] = gnucobol_group(stock_records(7))[".1"];
    fault = "it has 7 entries for 8 records";
  }
  SECTION("cut") {
    files[".1"].resize(50);
    fault = "image.1: its Berkeley DB header is cut off";
  }
  SECTION("missing") {
    files[".2"] = files.extract(".1").mapped();
    fault = "image.1 is missing";
    CHECK(open_group(files).names(by_key + "/.key-2").size() == 3);
    CHECK_FAILS(open_group(files).names(by_key + "/.key-1"), unsupported, fault);
  }
  Opened opened = open_group(files, "rw");
  CHECK(opened.names(by_key).size() == 8);
  CHECK_THAT(opened.problems(), Contains(fault));
  CHECK_FAILS(opened.remove(by_key + "/00001"), not_permitted, fault);
  CHECK(opened.image() == files[""]);
}

TEST_CASE("random saves leave a GnuCOBOL file and its alternate key as a map would be") {
  const bool is_big_endian = GENERATE(false, true);
  Opened opened = open_group(gnucobol_group(stock_records(3), is_big_endian),
                             "rw,format=gnucobol-indexed,recfm=V,lrecl=1000");
  std::mt19937 random(is_big_endian ? 1 : 2);
  std::map<unsigned, std::string> lines;
  for (const unsigned wanted : {900, 300, 700, 5}) {
    while (lines.size() > wanted) lines.erase(std::next(lines.begin(), random() % lines.size()));
    for (unsigned changes = 0; lines.size() < wanted || changes < wanted / 5; ++changes) {
      const unsigned number = random() % 2000;
      const std::string town = random() % 2 == 0 ? "OSLO" : fmt::format("T{:03}", random() % 90);
      lines[number] = stock_line(number, town, random() % 9 == 0 ? 30 + random() % 900 : 30);
    }
    std::string text;
    for (const auto& [number, line] : lines) text += line;
    opened.write("image", text);
    // Records that happen to have one length would be taken for fixed, and lose their blanks.
    const Opened fresh(opened.host(), "format=gnucobol-indexed,recfm=V");
    CHECK(fresh.read("image") == text);
    CHECK(fresh.problems().empty());
  }
}

TEST_CASE("a change to a record and its alternate keys survives every fault as one") {
  FileGroup files = gnucobol_group(stock_records(8));
  Btree items;
  for (unsigned number = 1; number <= 8; ++number)
    items.pairs.emplace_back(asc(fmt::format("ITEM {}", number)),
                             asc(fmt::format("{:05}", number)));
  files[".2"] = items.build();
  const auto insert = [](Opened& opened) {
    opened.write(by_key + "/00009", stock_line(9, "PISA"));
  };
  CHECK(try_all_faults([&] { return host_with(files); }, "", insert) > 20);
  CHECK_FAILS(open_group(files, "rw").write(by_key + "/00010", stock_line(10, "PISA")), exists,
              "allows no duplicates");
  const std::string blank = "xx00010PISA\n";
  CHECK_FAILS(open_group(files, "rw").write(by_key + "/00010", blank), not_permitted, "suppresses");
  CHECK_NOTHROW(open_group(files, "rw,force").write(by_key + "/00010", blank));
}

TEST_CASE("an overlay takes only those changes that leave the alternate keys alone") {
  const FileGroup files = gnucobol_group(stock_records(4));
  Opened opened = open_group(files, "rw,overlay=trial");
  opened.write(by_key + "/00001", "yy00001OSLO NEW\n");
  CHECK_FAILS(opened.remove(by_key + "/00002"), not_permitted, "would leave image.1 stale");
  opened.reopen("overlay=trial");
  CHECK(opened.read(by_key + "/00001") == "yy00001OSLO NEW\n");
  CHECK(opened.problems().empty());
  CHECK(opened.image() == files.at(""));
}

TEST_CASE("an empty GnuCOBOL file is loaded once options give its layout") {
  Opened opened = open_group(gnucobol_group({}), "rw");
  const std::string text = stock_line(1, "OSLO") + stock_line(2, "ROME");
  CHECK_FAILS(opened.write("image", text), not_permitted, "no records to show its layout");
  opened.reopen("rw,format=gnucobol-indexed,lrecl=22,key=2:5,altkey=7:4");
  opened.write("image", text);
  opened.reopen();
  CHECK(opened.names(by_key + "/.key-1") == Names{"OSLO", "ROME"});
  CHECK(opened.problems().empty());
}

TEST_CASE("a GnuCOBOL relative file is known by its slots") {
  const Bytes fixed = Bytes(12) + le(4, 8) + asc("TWO ") + le(0, 8) + asc("GONE");
  CHECK(Opened(fixed).system() == "gnucobol-relative");
  CHECK(Opened(fixed).names(by_key) == Names{"00000002"});
  CHECK(Opened(fixed).attribute("image", "recfm") == "F");
  CHECK(Opened(le(3, 8) + asc("ONE", 9) + le(5, 8) + asc("THREE", 9)).read("image") ==
        "ONE\nTHREE\n");
  const Bytes numbers = le(3, 8) + le(1, 8) + le(2, 8) + le(7, 8) + le(1, 8) + le(4, 8);
  CHECK_FAILS(Opened(numbers, "container=flat"), unsupported, "not a recognised volume");
}

TEST_CASE("damage to either file of a pair gives errors and no worse") {
  const std::vector<FileGroup> groups = file_groups();
  for (size_t choice = 0; choice < 2 * groups.size(); ++choice) {
    const FileGroup& sound = groups[choice / 2];
    CHECK(open_group(sound).problems().empty());
    for (unsigned seed = 0; seed < 40; ++seed) {
      CAPTURE(choice, seed);
      std::mt19937 random(seed);
      const Bytes bytes =
          mutated((choice % 2 == 0 ? *sound.begin() : *sound.rbegin()).second, random);
      CHECK_NOTHROW(
          read_everything(host_with(group_with(bytes, choice)), seed % 2 == 0 ? "" : "salvage"));
    }
  }
}

}  // namespace
}  // namespace legacyfs::test
