#include "formats/systems/level66/series2000/file_part.h"

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/level66/series2000/data_blocks.h"
#include "formats/text/six_bit.h"

namespace legacyfs::series2000 {

std::vector<const TapeFile*> TapeFile::parts() const {
  std::vector<const TapeFile*> all = {this};
  for (const auto& later : later_parts) all.push_back(static_cast<const TapeFile*>(later.get()));
  return all;
}

Blocking TapeFile::blocking(const Options& options) const {
  Census whole{.stated_lrecl = census.stated_lrecl};
  bool counts_records = true;
  for (const TapeFile* own : parts()) {
    whole.blocks.insert(whole.blocks.end(), own->census.blocks.begin(), own->census.blocks.end());
    whole.stated_blocks += own->census.stated_blocks;
    whole.stated_records += own->census.stated_records;
    counts_records =
        counts_records && (own->census.stated_records > 0 || own->census.blocks.empty());
  }
  if (!counts_records) whole.stated_records = 0;
  return find_blocking(whole, options);
}

// A trailer may count the checkpoints among its blocks, or leave them out.
std::shared_ptr<RecordFile> TapeFile::open_file(const Options& options) {
  const Blocking own = blocking(options);
  const std::vector<const TapeFile*> all = parts();
  std::vector<TapeExtent> checked = extents;
  Bookmark last;
  for (size_t index = 0, next_part = 0; index < checked.size(); ++index) {
    if (checked[index].tape == nullptr) continue;
    const Census& counts = all[next_part++]->census;
    uint64_t bannered = 0;
    for (size_t block = 0; block < counts.blocks.size(); ++block) {
      bannered += is_banner(counts.blocks[block].first) ? 1 : 0;
      if (!own.banner || is_banner(counts.blocks[block].first))
        last = {.ordinal = block + 1, .part = static_cast<uint32_t>(index)};
    }
    if (own.banner && counts.stated_blocks == bannered && bannered > 0)
      checked[index].fault_after.clear();
  }
  const RecordFormat fixed{.kind = RecordFormat::Kind::fixed,
                           .blocked = true,
                           .lrecl = own.lrecl,
                           .blksize = own.block_size};
  const FileInfo info{.format = own.lrecl > 0 ? fixed : RecordFormat{},
                      .charset = vendor_page("hbcd"),
                      .note = own.note};
  return std::make_shared<BlockedFile>(
      info, data_blocks(std::make_shared<TapeBlocks>(std::move(checked)), own, last));
}

void TapeFile::require_one_banner(const Blocking& own) const {
  if (own.banner && std::ranges::any_of(census.blocks, [&](const BlockShape& block) {
        return is_banner(block.first) && block.first != own.banner;
      })) {
    fail(ErrorKind::not_permitted, "its blocks have several banners, which would be lost");
  }
}

}  // namespace legacyfs::series2000
