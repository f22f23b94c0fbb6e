#include <map>

#include "formats/records/access/record_access.h"
#include "formats/registry.h"
#include "tests/support/diskettes.h"
#include "tests/support/faults.h"
#include "tests/support/fixtures.h"
#include "tests/support/gcos6_volumes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("a GCOS 6 volume from elsewhere is read by probing") {
  const Opened opened(
      GENERATE(foreign_gcos6_volume(), DisketteImage(foreign_gcos6_volume()).imd()));
  CHECK(opened.names() == Names{"SEQ", "REL", "FIXED", "INDEXED", "AREA", "SUB"});
  CHECK(opened.read("SEQ") == "HELLO!\n" + std::string(234, 'A') + std::string(66, 'B') + "\n");
  CHECK(opened.read(".views/records/REL/00000011") == "ELEVEN\n");
  CHECK(opened.read("FIXED") == "ONE\nTWO\n");
  CHECK(opened.read("INDEXED") == "A1aa\nB2bb\n");
  CHECK(opened.read(".views/records/INDEXED/B2") == "B2bb\n");
  CHECK_THAT(opened.attribute("INDEXED", "acl"), Catch::EndsWith(":rw"));
  CHECK(opened.read(".views/rawrecords/AREA/00001001") == str(hex("00070006 CAFE")));
  CHECK(opened.problems().empty());
}

TEST_CASE("GCOS 6 files that share a sector are not written") {
  Bytes image = written_fixture("gcos6-disk", "flat").build();
  // The second entry becomes the first but for its name.
  constexpr size_t name_size = 12;
  constexpr size_t rest_size = 20;
  put(image, as_text(image).find("TWO   ") + name_size,
      to_bytes(slice(image, {as_text(image).find("ONE   ") + name_size, rest_size})));
  CHECK_FAILS(Opened(image, "rw").remove("TWO"), not_permitted, "two files claim sector");
}

TEST_CASE("a GCOS 6 volume from elsewhere allocates only when one bit map fits") {
  Opened opened(foreign_gcos6_volume(), "rw");
  opened.write("SUB/NEW", "even\n");
  CHECK(to_hex(slice(opened.image(), {gcos6_sector(9) + 2, 2})) == "009E");
  CHECK_FAILS(opened.write("SUB/NEW", "odd\n"), not_permitted, "odd length is unknown");
  CHECK_FAILS(opened.append("INDEXED", "C3cc\n"), not_permitted, "inventories is unknown");
  CHECK_FAILS(opened.remove(".views/records/FIXED/00000001"), not_permitted, "cannot be deleted");
  CHECK_FAILS(opened.write("AREA", ""), read_only, "I-D-S/II");

  Bytes unclear = foreign_gcos6_volume();
  unclear[gcos6_sector(9) + 100] = 0x55;
  Opened other(unclear, "rw");
  CHECK_FAILS(other.write("NEW", "even\n"), not_permitted, "0 readings");
  other.write("INDEXED", "A1xx\nB2bb\n");
  other.write("SEQ", "even\n");
  CHECK(Opened(other.image()).read("INDEXED") + Opened(other.image()).read("SEQ") ==
        "A1xx\nB2bb\neven\n");
}

TEST_CASE("a sequential file is written as the manual's rules give it") {
  Opened opened(foreign_gcos6_volume(), "rw");
  const std::string text = opened.read("SEQ");
  opened.write("SEQ", "xx\n");
  opened.write("SEQ", text);
  CHECK(opened.image() == foreign_gcos6_volume());
}

TEST_CASE("a broken chain is reported and salvage gives every record") {
  Bytes image = foreign_gcos6_volume();
  const auto [offset, value, cause] = GENERATE(
      table<size_t, std::string, std::string>({{24, "00000102", "loops"},
                                               {36, "00000000", "ends after 1 of the 2"},
                                               {36, "00000107", "line 7, where none is"}}));
  put(image, gcos6_sector(52) + offset, hex(value));
  CHECK_THAT(Opened(image).problems(), Contains(cause));
  CHECK(Opened(image, "salvage").read("INDEXED") == "A1aa\nB2bb\n");
}

std::string keyed_lines(size_t count, size_t step = 1) {
  std::string text;
  for (size_t i = 0; i < count; ++i) text += fmt::format("{:06} record\n", i * step);
  return text;
}

TEST_CASE("an index that disagrees with the data is reported") {
  Opened opened(created("gcos6-disk", ""), "rw,key=0:6");
  opened.write("KEYED", keyed_lines(200));
  Bytes image = opened.image();

  const size_t fine =
      as_text(image).find(std::string("\0\0\0\1", 4) + "0000", as_text(image).find("000199"));
  put(image, fine, hex("00000003"));
  CHECK_THAT(Opened(image).problems(), Contains("the index does not lead to"));
  CHECK(Opened(image, "salvage").read("KEYED") == keyed_lines(200));
}

TEST_CASE("a keyed lookup or update touches blocks by the depth of the index only") {
  const auto cost = [](size_t records) {
    Opened opened(created("gcos6-disk", "", "cartridge"), "rw,key=0:6");
    opened.write("KEYED", keyed_lines(records));
    opened.reopen("rw");
    opened.tree().resolve(".views/records/KEYED/000000");
    opened.host().bytes_read = opened.host().bytes_written = 0;
    opened.write(".views/records/KEYED/000077", "000077 change\n");
    return opened.host().bytes_read + opened.host().bytes_written;
  };
  CHECK(cost(20'000) < 2 * cost(200));
}

TEST_CASE("each writable organisation agrees with a map over 100000 operations") {
  const auto [format, options] = GENERATE(table<std::string, std::string>(
      {{"gcos6-disk", "dsorg=indexed,key=0:6"},
       {"gcos6-disk", "dsorg=relative"},
       {"gcos6-disk", "dsorg=fixed-relative,lrecl=40"},
       {"gnucobol-relative", "format=gnucobol-relative,lrecl=40"}}));
  const bool is_keyed = options.find("key") != std::string::npos,
             is_dense = options.find("fixed") != std::string::npos;
  const auto image = std::make_shared<Spool>("image");
  if (format == "gcos6-disk") {
    Opened opened(created(format, ""), "rw," + options);
    opened.write("IMAGE", is_keyed ? keyed_lines(40, 10) : "");
    image->append(opened.image());
  }
  const Options parsed = options_of(options);
  const std::vector<Medium> media = {{.image = image}};
  std::map<Bytes, Bytes> model;
  std::mt19937 random(5);
  for (int round = 0; round < 20; ++round) {
    const auto file =
        find_system(format).open(media, parsed).root->list().entries.at(0)->open_file(parsed);
    std::map<Bytes, Bytes> found;
    for_each_id(*file,
                [&](ByteView id, ByteView record) { found[to_bytes(id)] = to_bytes(record); });
    if (round == 0) model = found;
    REQUIRE(found == model);
    REQUIRE(file->verify().empty());
    RecordStore& store = *file->store();
    for (int step = 0; step < 5000; ++step) {
      const size_t number =
          1 + random() % (is_dense ? std::min<size_t>(model.size() + 1, 400) : 400);
      const Bytes record =
          padded(asc(fmt::format("{:06}", number)),
                 file->info().format.is_fixed() ? 40 : 6 + random() % 60, random());
      const Bytes id = is_keyed ? key_in(record, {0, 6}) : id_of_number(number);
      const bool exists = model.contains(id);
      if (store.get(id) != (exists ? std::optional(model[id]) : std::nullopt))
        FAIL("step " << step << " of round " << round);
      if (exists && !is_dense && random() % 2 == 0) {
        store.erase(id);
        model.erase(id);
      } else {
        exists ? store.rewrite(id, record) : store.insert(id, record);
        model[id] = record;
      }
    }
  }
}

TEST_CASE("every fault in a change to a record leaves it old or new") {
  Opened opened(created("gcos6-disk", ""), "rw");
  opened.write("KEYED", keyed_lines(30, 2), {{"user.dsorg", "IS"}, {"user.legacyfs.key", "0:6"}});
  opened.write("SLOTS", "a\nb\n", {{"user.dsorg", "RR"}});
  CHECK(try_all_faults(opened.image(), "", [](Opened& disk) {
          disk.write(".views/records/KEYED/000003", "000003 new\n");
        }) > 5);
  CHECK(try_all_faults(opened.image(), "", [](Opened& disk) {
          disk.write(".views/records/SLOTS/00000090", "z\n");
        }) > 5);
  CHECK(try_all_faults(le(1, 8) + asc("a"), "format=gnucobol-relative,lrecl=1",
                       [](Opened& file) { file.append("image", "b\n"); }) > 5);
}

TEST_CASE("GCOS 6 files grow through remote extents and directories nest") {
  Opened opened(created("gcos6-disk", GENERATE("flat", "imd")), "rw");
  const uint64_t free = opened.tree().images().space().free_bytes;
  opened.make_directory("A");
  opened.make_directory("A/B");
  for (size_t i = 1; i <= 25; ++i) {
    opened.write("A/B/GROWS", numbered_lines(40 * i));
    opened.write("A/B/W" + std::to_string(i), "x\n");
  }
  CHECK(Opened(opened.image()).read("A/B/GROWS") == numbered_lines(1000));
  CHECK(std::stoi(opened.attribute("A/B/GROWS", "extents")) > 10);
  CHECK_FAILS(opened.write("BIG", numbered_lines(30'000)), no_space, "BIG");
  opened.reopen("rw");
  for (const std::string& name : opened.names("A/B")) opened.remove("A/B/" + name);
  opened.remove("A/B");
  opened.remove("A");
  CHECK(opened.tree().images().space().free_bytes == free);
}

TEST_CASE("GCOS 6 printer control") {
  CHECK(Opened(hex("5041 4242 2120 0043"), "lrecl=2,codepage=ascii,control=gcos6,view=print")
            .read("image") == "\fA\n\nB\n\nC\n");
}

}  // namespace
}  // namespace legacyfs::test
