#include "tests/support/gfrc_tapes.h"

#include <fmt/core.h>

#include "tests/support/fixtures.h"
#include "tests/support/level66_media.h"

namespace legacyfs::test {
namespace {

WordList resized(WordList words, size_t size) {
  words.resize(size);
  return words;
}

void put_words(WordList& into, size_t at, const WordList& words) {
  std::ranges::copy(words, into.begin() + static_cast<ptrdiff_t>(at));
}

WordList name_words(const std::string& name) { return bcd_words(fmt::format("{:<12}", name)); }

using CatalogEntries = std::vector<std::pair<std::string, uint64_t>>;

WordList catalog_sector(uint64_t type, uint64_t number, const std::string& name,
                        const CatalogEntries& entries) {
  WordList sector = resized({type << 30 | number}, 64);
  if (type != 1)
    put_words(sector, 6,
              name_words(name) + name_words("MAKER") + name_words("SWORDFISH") +
                  bcd_words("032178041579"));
  size_t at = type == 1 ? 6 : 18;
  for (const auto& [child, place] : entries)
    put_words(sector, std::exchange(at, at + 3), name_words(child) + WordList{place});
  return sector;
}

WordList file_sector(uint64_t number, const std::string& user, const std::string& name,
                     bool is_random) {
  WordList sector = catalog_sector(2, number, name, {});
  put_words(sector, 15,
            WordList{3} + name_words(user) + WordList{is_random ? uint64_t{1} << 34 : 0});
  return sector;
}

WordList master_entry(const std::string& user, uint64_t llink) {
  return resized(resized(name_words(user) + WordList{llink << 18}, 8) + name_words("SWORDFISH"),
                 12);
}

struct SavedLlinks {
  std::string user, name;
  uint64_t sector;
  WordList words;
  uint64_t code = 0;
};

void add_content(std::vector<WordList>& blocks, const SavedLlinks& file) {
  const uint64_t llinks = divide_up(file.words.size(), 320);
  const WordList all = resized(file.words, llinks * 320);
  const uint64_t saved = file.code < 2 ? llinks : 0;
  for (uint64_t first = 0; first == 0 || first < saved; first += 12) {
    const uint64_t count = std::min<uint64_t>(12, saved - first);
    WordList block = WordList{file.code << 32 | 1 << 28} + name_words(file.user) +
                     WordList{file.sector << 18} + bcd_words("032178") +
                     WordList{0, uint64_t{first > 0} << 35 | count << 31, llinks, 0, 0} +
                     name_words(file.name);
    block.resize(64);
    block.insert(block.end(), all.begin() + static_cast<ptrdiff_t>(first * 320),
                 all.begin() + static_cast<ptrdiff_t>((first + count) * 320));
    blocks.push_back(gfrc_record(0, block));
  }
}

WordList big_text_file() {
  WordList words;
  for (uint64_t serial = 1; serial <= 14; ++serial) {
    const WordList line = gfrc_record(0600, ascii_words(fmt::format("LLINK {:02}", serial)));
    words = words + resized(gfrc_block(serial, serial < 14 ? line : line + WordList{0170000}), 320);
  }
  return words;
}

}  // namespace

WordList gfrc_record(uint64_t codes, const WordList& data) {
  return WordList{data.size() << 18 | codes} + data;
}
WordList gfrc_block(uint64_t serial, const WordList& data) {
  return WordList{serial << 18 | data.size()} + data;
}

Bytes gfrc_partial_label(size_t words) {
  return frames36(resized(bcd_words("GE  600 BTL SITE   11111"), words));
}

TapeImage gfrc_file(const GfrcLabels& labels, const std::vector<WordList>& blocks, TapeImage tape,
                    bool ends_tape) {
  const WordList header = bcd_words(
      fmt::format("GE  600 BTL SITE   {} {}  {:04} 78080{}  000{:<12}{:<18}{:<6}", labels.serial,
                  labels.first_serial, labels.reel, labels.words == 20 ? 'D' : ' ', labels.name,
                  "KEEP DRY", labels.has_previous_error ? "PRVERR" : ""));
  tape.block(frames36(resized(header + WordList{0, labels.reel, 0, 12}, labels.words))).mark();
  for (const WordList& block : blocks) tape.block(frames36(block));
  const WordList trailer =
      bcd_words(labels.next_serial ? " EOR" : " EOF") + WordList{blocks.size()} +
      bcd_words(fmt::format("{:<66}#{:<5}", "SUM 42", labels.next_serial.value_or("")));
  tape.mark().block(frames36(resized(trailer, labels.words))).mark();
  if (!labels.next_serial && ends_tape) tape.block(gfrc_partial_label(labels.words));
  return tape;
}

std::vector<WordList> save_blocks() {
  constexpr uint64_t is_catalog = uint64_t{1} << 34;
  const WordList separator = gfrc_record(0170017, resized({1 << 18}, 64));
  WordList continuation =
      catalog_sector(1, 14, "", {{"", 0}, {"DB", is_catalog | 20}, {"SPARE", is_catalog | 25}});
  continuation[3] = 10 << 18;
  std::vector<WordList> blocks = {
      gfrc_record(017, resized(bcd_words(" 11111"), 64)),
      gfrc_record(0, resized(resized(bcd_words("SAVHDR041579"), 9) + WordList{1 << 18}, 100)),
      gfrc_record(0, resized(WordList{uint64_t{6} << 30 | 1, 0} + master_entry("ALICE", 2) +
                                 master_entry("BOB", 8),
                             64)),
      separator,
      gfrc_record(0, continuation + catalog_sector(0, 10, "ALICE", {{"NOTES", 11}, {"LOST", 12}}) +
                         file_sector(11, "ALICE", "NOTES", /*is_random=*/false) +
                         file_sector(12, "ALICE", "LOST", /*is_random=*/false) +
                         resized({uint64_t{077} << 30}, 64) +
                         catalog_sector(0, 20, "DB", {{"SLOTS", 21}, {"OLD", is_catalog | 22}})),
      gfrc_record(0, file_sector(21, "ALICE", "SLOTS", /*is_random=*/true) +
                         catalog_sector(0, 22, "OLD", {{"PAGES", 23}}) +
                         file_sector(23, "ALICE", "PAGES", /*is_random=*/true) +
                         catalog_sector(0, 25, "SPARE", {}) +
                         catalog_sector(0, 40, "BOB", {{"BIG", 41}}) +
                         file_sector(41, "BOB", "BIG", /*is_random=*/false)),
      separator};
  add_content(blocks, {"BOB", "BIG", 41, big_text_file(), 2});
  add_content(blocks, {"ALICE", "NOTES", 11, gfrc_text_block()});
  add_content(blocks, {"ALICE", "LOST", 12, {1}, 4});
  add_content(blocks, {"ALICE", "SLOTS", 21, uff_relative_file()});
  add_content(blocks, {"ALICE", "PAGES", 23, isp_file()});
  add_content(blocks, {"BOB", "BIG", 41, big_text_file(), 1});
  return blocks;
}

std::vector<WordList> numbered_save_blocks(size_t first, size_t last) {
  const std::vector<WordList> all = save_blocks();
  std::vector<WordList> blocks;
  for (size_t i = first; i < std::min(last, all.size()); ++i)
    blocks.push_back(gfrc_block(blocks.size() + 1, all[i]));
  return blocks;
}

namespace {

Bytes varied_gfrc_tape() {
  TapeImage tape =
      gfrc_file({.name = "PLAIN"}, {gfrc_block(1, gfrc_record(0, ascii_words("MEDIA 0")))}, {},
                /*ends_tape=*/false);
  tape = gfrc_file({.name = "BARE"}, {gfrc_record(0, bcd_words("NO BLOCK WORD"))}, tape,
                   /*ends_tape=*/false);
  return gfrc_file({.name = "FIXED"}, {gfrc_block(1, bcd_words("FIRST       SECOND      "))}, tape)
      .simh();
}

const AddFixtures labeled_gfrc_tapes("gfrc", {{"gfrc-varied.tap", "lrecl=12", varied_gfrc_tape}});
const AddFixtures save_tapes("gcos-save", {{"save.tap", "", [] {
                                              return gfrc_file({}, numbered_save_blocks()).simh();
                                            }}});

}  // namespace

}  // namespace legacyfs::test
