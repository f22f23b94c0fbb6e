#include "formats/systems/cyber/aam.h"

#include <set>

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/cyber/actual_key.h"
#include "formats/systems/cyber/lines.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {
namespace {

bool is_short_by(const LogicalRecord& block, uint64_t words) {
  return block.words % disk_pru_words == disk_pru_words - words;
}

// Text and W records may have those sizes by chance. A table of numbers is mostly zeros.
bool is_sequential(const LogicalRecord& record) {
  const ByteView start = record.start;
  if (guess_w_blocking(record, start)) return true;
  if (start.empty() || !looks_like_lines(start) || bits_of(record.last_word, 11, 0) != 0)
    return false;
  return (start[0] != 0 && cut_line(start)) ||
         4 * std::ranges::count(start, 0) < 3 * std::ssize(start);
}

}  // namespace

bool looks_like_aam_file(std::span<const LogicalRecord> records) {
  if (records.size() < 2 || records[0].has_plain_blocks() ||
      records[0].words > 2 * disk_pru_words || records[0].words < disk_pru_words - 2)
    return false;
  const auto blocks = records.subspan(1);
  const uint64_t missing = is_short_by(blocks[0], 2) ? 2 : 1;
  std::set<uint64_t> sizes;
  for (const LogicalRecord& block : blocks) {
    if (!is_short_by(block, missing)) return false;
    sizes.insert(block.words);
  }
  // Only the index blocks of an initial indexed sequential file may have a size of their own.
  return sizes.size() <= (missing == 1 ? 2 : 1) && !std::ranges::all_of(records, is_sequential);
}

std::shared_ptr<RecordFile> open_aam_file(std::span<const LogicalRecord> records,
                                          const Options& options) {
  if (auto file = ActualKeyFile::open(records, options)) return file;
  const FileInfo info{
      .organization = Organization::other,
      .other_organization = "AAM",
      .charset = vendor_page("cdc64"),
      .note =
          fmt::format("it looks like an {} file, whose layout is unknown: each record is a block; "
                      "fo=sq says that it is none",
                      is_short_by(records[1], 2) ? "extended indexed sequential"
                                                 : "indexed sequential or direct access"),
      .is_text = false,
      .is_excerpt = true,
      .collation = KeyOrder::cobol6};
  return std::make_shared<BlockedFile>(
      info, numbered_blocks(records.size(),
                            [own = std::vector(records.begin(), records.end())](uint64_t index) {
                              return NumberedBlock{aam_block(own[index])};
                            }));
}

}  // namespace legacyfs::cyber
