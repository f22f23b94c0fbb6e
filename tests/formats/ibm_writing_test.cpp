#include "formats/labels/vtoc/vtoc.h"
#include "tests/support/packs.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

std::shared_ptr<TrackDisk> disk_of(const Opened& opened) {
  return opened.tree().images().media().front().tracks;
}

// A field of the first label with that format, in hex.
std::string label_field(const Opened& opened, uint8_t format, Field field) {
  const vtoc::Vtoc vtoc(vtoc::LabelDevice::on(disk_of(opened)));
  return to_hex(
      slice(std::ranges::find(vtoc.labels(), format, &vtoc::Label::format)->bytes, field));
}

std::vector<size_t> sizes_on(const Opened& opened, uint32_t track) {
  std::vector<size_t> sizes;
  const Track found = disk_of(opened)->read(track);
  for (const DiskRecord& record : found.records()) sizes.push_back(record.data.size());
  return sizes;
}

using Sizes = std::vector<size_t>;

TEST_CASE("the last block and the track balance are those that OS/VS1 wrote for the same records") {
  const auto [device, format, records, expected] =
      GENERATE(table<std::string, std::string, size_t, std::string>(
          {{"2314", "recfm=FB,lrecl=592,blksize=1184", 27, "0002040A0B"},
           {"2314", "recfm=F,lrecl=251", 41, "0002011B14"},
           {"3330", "recfm=FB,lrecl=707,blksize=3535", 16, "0000040521"},
           {"3340", "recfm=FS,lrecl=237", 21, "0000150033"},
           {"3350", "recfm=FBS,lrecl=173,blksize=2076", 96, "000008048E"}}));
  const Opened opened(created("ibm-pack", "cckd", device), "rw," + format);
  opened.write("DATA", numbered_lines(records));
  CHECK(label_field(opened, 0xF1, {98, 5}) == expected);
}

TEST_CASE("the end of file lies only where a full block would fit") {
  PackImage pack;
  pack.sequential({.blksize = 1600, .extents = {{10, 11}}}, {});
  Opened opened(pack.ckd(), "rw");
  opened.write("DATA", numbered_lines(20));
  CHECK(sizes_on(opened, 10) == Sizes{1600, 0});
  opened.append("DATA", numbered_lines(5));
  CHECK(sizes_on(opened, 10) == Sizes{1600, 400});
  CHECK(sizes_on(opened, 11) == Sizes{0});
  opened.append("DATA", numbered_lines(40));
  CHECK(sizes_on(opened, 11) == Sizes{1600, 1600});
  CHECK(opened.attribute("DATA", "last_block") == "000102");
  opened.reopen();
  CHECK(opened.read("DATA") == numbered_lines(20) + numbered_lines(5) + numbered_lines(40));
  CHECK(opened.problems().empty());
}

TEST_CASE("a short standard block lies where a full one would") {
  PackImage pack;
  pack.sequential({.recfm = 0x98, .blksize = 1600}, {});
  const Opened opened(pack.ckd(), "rw");
  opened.write("DATA", numbered_lines(41));
  CHECK(sizes_on(opened, 10) == Sizes{1600, 1600});
  CHECK(sizes_on(opened, 11) == Sizes{80, 0});
}

TEST_CASE("free space counts only whole cylinders and leaves split ones alone") {
  PackImage pack;
  pack.sequential({.name = "GONE", .extents = {{15, 28}}}, {})
      .sequential({.name = "KEEP", .extents = {{3, 14}, {29, 32}}}, {});
  pack.sequential({.name = "SPLIT", .extents = {{60, 62}}}, {});
  pack.labels.back()[105] = 0x80;
  const Opened opened(pack.ckd(), "rw");
  opened.remove("GONE");
  CHECK(label_field(opened, 0xF5, {4, 20}) ==
        to_hex(hex("000F 0000 0E  0021 0002 07  0046 0001 00  0000 0000 00")));
}

TEST_CASE("free space that is kept in format 7 is left to the system to rebuild") {
  PackImage pack = sample_pack();
  pack.labels[0][58] = 0xA0;
  const Opened opened(pack.ckd(), "rw");
  opened.remove("CARDS");
  CHECK(label_field(opened, 0xF4, {58, 1}) == "80");
}

TEST_CASE("a new pack has the device constants of a real one") {
  const auto [device, constants] =
      GENERATE(table<std::string, std::string>({{"2311", "000A0E29511414010219100A"},
                                                {"2314", "00141C7E922D2D0102161911"},
                                                {"3330", "0013336DBFBF38010200271C"},
                                                {"3340", "000C2157F2F24B0102001610"},
                                                {"3350", "001E4B36010B520902002F24"},
                                                {"3375", "000C8CA0000000200000332B"},
                                                {"3380", "000FBB60000000200000352E"},
                                                {"3390", "000FE5A2000000300000322D"}}));
  CHECK(label_field(Opened(created("ibm-pack", "cckd", device)), 0xF4, {64, 12}) == constants);
}

TEST_CASE("a library has the label that MVS gives one") {
  const Opened opened(created("ibm-pack", "cckd", "3350"), "rw");
  opened.make_directory("LIB");
  CHECK(label_field(opened, 0xF1, {60, 1}) == "0D");
  CHECK(label_field(opened, 0xF1, {94, 4}) == "8000001E");
  // Nine directory blocks and an end of file, which takes a byte.
  CHECK(label_field(opened, 0xF1, {98, 5}) ==
        "00010A" + to_hex(be(19254 - 9 * (267 + 264) - 186, 2)));
}

TEST_CASE("a change marks a data set for the next backup where its system does") {
  PackImage pack = sample_pack();
  put(pack.labels[2], 75, hex("4E0051"));
  const Opened opened(pack.ckd(), "rw");
  opened.write("CARDS", "x\n");
  opened.write("LIB/ALPHA", "x\n");
  CHECK(opened.attribute("CARDS", "indicators") == "82");
  CHECK(opened.attribute("LIB", "indicators") == "80");
}

TEST_CASE("a track-overflow library grows and its members stay where they are") {
  PackImage pack;
  pack.library({.recfm = 0xB0, .extents = {{20, 22}}});
  const Opened opened(pack.ckd(), "rw");
  for (const char* name : {"DATA/ONE", "DATA/ONE", "DATA/TWO"})
    opened.write(name, numbered_lines(200));
  CHECK(opened.attribute("DATA/ALPHA", "ttr") == "000003");
  CHECK(opened.attribute("DATA/EMPTY", "ttr") == "000201");
  CHECK(opened.read("DATA/TWO") == numbered_lines(200));
}

// Each has one of the faults that release 1.0.0 wrote.
PackImage flawed_pack(const std::string& flaw) {
  const std::vector<Bytes> cards = numbered_cards(45, 20);
  PackImage pack;
  pack.sequential(
      {.recfm = flaw == "standard blocks" ? uint8_t{0x98} : uint8_t{0x90}, .blksize = 1600}, cards);
  if (flaw == "end-of-file") pack.tracks[10].emplace_back();
  if (flaw == "format 5") put(pack.labels[1], 4, hex("0015 0001 00"));
  if (flaw == "secondary") put(pack.labels[2], 62, ebc("LEGACYFS", 13));
  return pack;
}

TEST_CASE("check tells each flaw of an old pack and mends it without changing a record") {
  const std::string flaw = GENERATE("standard blocks", "end-of-file", "format 5", "secondary");
  Opened opened(flawed_pack(flaw).ckd(), "rw");
  const std::vector<Flaw> flaws = opened.tree().images().volume().flaws();
  REQUIRE(flaws.size() == 1);
  CHECK_THAT(flaws[0].text, Contains(flaw));
  CHECK(opened.problems().empty() == (flaw == "secondary"));
  CHECK(opened.tree().mend() == Names{flaws[0].text});
  opened.reopen("rw");
  CHECK(opened.tree().images().volume().flaws().empty());
  CHECK(opened.read("DATA") == numbered_lines(45));
  if (flaw == "end-of-file") CHECK(sizes_on(opened, 11) == Sizes{0});
  if (flaw == "standard blocks") CHECK(sizes_on(opened, 11) == Sizes{400, 0});
}

TEST_CASE("old device constants are mended on our packs but not on those of Hercules") {
  Bytes image = created("ibm-pack", "ckd", "3350");
  const size_t constants = as_text(image).find(as_text(hex("010B52090200")));
  put(image, constants, hex("0B0B52010200"));
  const Opened ours(image, "rw");
  CHECK(ours.tree().mend().size() == 1);
  CHECK(label_field(ours, 0xF4, {68, 6}) == "010B52090200");
  image[constants - 10] = 0x80;
  Opened others(image, "rw");
  CHECK(others.tree().mend().empty());
  CHECK(others.image() == image);
}

TEST_CASE("records behind an old end of file are damage until they are salvaged or mended") {
  const std::vector<Bytes> cards = numbered_cards(30, 10);
  PackImage pack;
  pack.sequential({.blksize = 3200}, {});
  pack.tracks[10] = {{{}, cards[0]}, {}};
  pack.tracks[11] = {{{}, cards[1]}, {}};
  pack.tracks[12] = {{{}, cards[2]}};
  put(pack.labels.back(), 98, hex("000201"));
  Opened opened(pack.ckd(), "rw");
  CHECK_FAILS(opened.read("DATA"), damaged,
              "cylinder 1 head 0 record 2: records were added behind");
  CHECK(Opened(pack.ckd(), "salvage").read("DATA") == numbered_lines(30));
  CHECK(opened.tree().mend().size() == 2);
  CHECK(opened.read("DATA") == numbered_lines(30));
}

TEST_CASE("records that the system added to old standard blocks end up where it finds them") {
  const std::vector<Bytes> cards = numbered_cards(41, 20);
  PackImage pack;
  pack.sequential({.recfm = 0x98, .blksize = 1600}, {cards[0], cards[1], cards[2], cards[0]});
  pack.tracks[10].emplace_back();
  Opened opened(pack.ckd(), "rw");
  CHECK(opened.tree().mend().size() == 2);
  CHECK(sizes_on(opened, 10) == Sizes{1600, 1600});
  CHECK(opened.read("DATA") == numbered_lines(41) + numbered_lines(20));
}

TEST_CASE("hidden records are uncovered in the first of several volumes") {
  const std::vector<Bytes> cards = numbered_cards(20, 10);
  PackImage pack;
  pack.sequential({.blksize = 3200, .extents = {{10, 11}}, .is_last_volume = false}, {});
  pack.tracks[10] = {{{}, cards[0]}, {}};
  pack.tracks[11] = {{{}, cards[1]}};
  const Opened opened(pack.ckd(), "rw");
  CHECK_THAT(opened.problems(), Contains("added behind"));
  CHECK(opened.tree().mend().size() == 1);
  CHECK(sizes_on(opened, 10) == Sizes{800});
}

// The first volume of two: filled, as OS/VS1 labels that, or ended early.
Bytes first_volume(bool is_filled, const char* balance = "0000") {
  std::vector<Bytes> blocks = numbered_cards(30, 10);
  if (!is_filled) blocks.emplace_back();
  PackImage pack;
  pack.sequential({.extents = {{10, is_filled ? 10 : 15}}, .is_last_volume = false}, blocks);
  if (is_filled) put(pack.labels.back(), 98, hex("000000") + hex(balance));
  return pack.ckd();
}

Bytes second_volume() {
  return PackImage(8, "PACK02")
      .sequential({.volume_sequence = 2}, {numbered_cards(40, 10).back()})
      .ckd();
}

TEST_CASE("the first volume alone says that it is a part and takes no change") {
  const Bytes first = first_volume(GENERATE(true, false));
  CHECK(Opened(std::vector{second_volume(), first}).read("DATA") == numbered_lines(40));
  Opened alone(first, "rw");
  CHECK_FAILS(alone.read("DATA"), damaged, "volume 2 of the data set is missing");
  CHECK(Opened(first, "salvage").read("DATA") == numbered_lines(30));
  CHECK_FAILS(alone.write("DATA", "x\n"), not_permitted, "another pack");
  CHECK_FAILS(alone.rename("DATA", "OTHER"), not_permitted, "another pack");
  CHECK_FAILS(alone.remove("DATA"), not_permitted, "another pack");
  CHECK(alone.image() == first);
}

TEST_CASE("space that was never opened is empty whatever its tracks hold") {
  CHECK(Opened(first_volume(/*is_filled=*/true, "0E29")).read("DATA").empty());
}

TEST_CASE("a later volume that is left from longer content is not read") {
  const Opened opened(
      std::vector{PackImage().sequential({}, numbered_cards(5, 10)).ckd(), second_volume()});
  CHECK(opened.read("DATA") == numbered_lines(5));
  CHECK_THAT(opened.attribute("DATA", "note"), Contains("ends on volume 1"));
}

size_t count_in(const Bytes& image, std::string_view text) {
  size_t count = 0;
  for (size_t at = 0; (at = as_text(image).find(text, at)) != std::string_view::npos; ++at) ++count;
  return count;
}

TEST_CASE("ANSI labels have what an IBM system needs unless they are another system's") {
  Opened opened(created("ansi-tape", "aws"), "rw");
  opened.write("CARDS", numbered_lines(50));
  CHECK(count_in(opened.image(), "OS360") == 2);
  CHECK(count_in(opened.image(), "F020000008040LEGACYFS/LEGACYFS    B") == 2);
  opened.write("COPY", "x\n",
               {{"user.legacyfs.file_set", "VMS001"}, {"user.legacyfs.system", "DECFILE11A"}});
  CHECK(opened.attribute("COPY", "system") == "DECFILE11A");
  CHECK(count_in(opened.image(), "LEGACYFS/") == 2);
}

TEST_CASE("the ANSI labels of release 1.0.0 are mended") {
  Opened opened(created("ansi-tape", "aws"), "rw");
  for (const char* name : {"ONE", "TWO"}) opened.write(name, numbered_lines(50));
  const Bytes sound = opened.image();
  Bytes old = sound;
  for (const auto& [now, then] : {std::pair(asc("OS360", 8), asc("LEGACYFS")),
                                  {asc("40LEGACYFS/LEGACYFS    B"), asc("", 24)}}) {
    for (size_t at = 0; (at = as_text(old).find(as_text(now))) != std::string_view::npos;)
      put(old, at, then);
  }
  Opened mended(old, "rw");
  CHECK(mended.tree().mend().size() == 2);
  CHECK(mended.image() == sound);
}

}  // namespace

}  // namespace legacyfs::test
