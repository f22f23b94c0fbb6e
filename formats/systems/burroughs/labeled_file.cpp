#include "formats/systems/burroughs/labeled_file.h"

#include <numeric>

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/burroughs/backups.h"

namespace legacyfs::burroughs {
namespace {

struct CountedPart {
  uint64_t bytes = 0;
  uint64_t records = 0;  // by its ending label
  size_t divisor = 0;    // the greatest of all its blocks
};

// Nothing if blocks may be lost, since the count would then give a wrong size. Any such fault,
// also a wrong block count, comes as a block without data.
std::optional<CountedPart> measure(const LabeledFile& file) {
  CountedPart counted{.records = file.record_count};
  const TapeBlocks source({file.part.data});
  for (const auto cursor = source.blocks({}); const auto block = cursor->next();) {
    if (block->data.empty()) return std::nullopt;
    counted.bytes += block->data.size();
    counted.divisor = std::gcd(counted.divisor, block->data.size());
  }
  return counted;
}

// The manual does not say whether the count starts again on each reel.
bool counts_fit(std::span<const CountedPart> parts, size_t size, uint64_t modulus, bool runs_on) {
  uint64_t records = 0;
  return std::ranges::all_of(parts, [&](const CountedPart& part) {
    records = (runs_on ? records : 0) + part.bytes / size;
    return records % modulus == part.records;
  });
}

bool mostly_hold(const BlockSource& source, size_t lrecl) {
  const std::vector<Bytes> blocks = sample_blocks(source, blocks_to_judge_by);
  const auto fits = [&](const Bytes& block) { return block.size() % lrecl == 0; };
  return 2 * std::ranges::count_if(blocks, fits) >= std::ssize(blocks);
}

RecordFormat fixed_format(size_t lrecl) {
  return {.kind = RecordFormat::Kind::fixed, .blocked = true, .lrecl = lrecl};
}

}  // namespace

size_t LabeledFile::find_record_size() const {
  std::vector<const LabeledFile*> files = {this};
  for (const auto& later : later_parts) files.push_back(static_cast<LabeledFile*>(later.get()));
  if (std::ranges::none_of(files, &LabeledFile::record_count)) return 0;
  std::vector<CountedPart> parts;
  size_t divisor = 0;
  for (const LabeledFile* file : files) {
    if (const auto counted = measure(*file)) {
      parts.push_back(*counted);
      divisor = std::gcd(divisor, counted->divisor);
    }
  }
  for (size_t size = divisor; size > 0; --size) {
    if (divisor % size == 0 && (counts_fit(parts, size, record_modulus, /*runs_on=*/false) ||
                                counts_fit(parts, size, record_modulus, /*runs_on=*/true)))
      return size;
  }
  return 0;
}

FileInfo LabeledFile::describe(const Options& options) {
  const auto given = RecordFormat::from_options(options);
  FileInfo info{.charset = code};
  if (format && (format->kind != RecordFormat::Kind::undefined || !given)) {
    info.format = *format;
    if (format->is_fixed() && contradicts_fixed_label({.format = *format}, *blocks())) {
      info.note = fmt::format("its blocks do not fit the {} of its label; each is one record",
                              format->lrecl);
      info.format = {.blksize = format->blksize};
    }
  } else if (given) {
    info.format = *given;
  } else if (is_backup && mostly_hold(*blocks(), backup_tape_record)) {
    info.format = fixed_format(backup_tape_record);
  } else {
    std::call_once(has_record_size_, [&] { record_size_ = find_record_size(); });
    if (record_size_ == 0) return info;
    info.format = fixed_format(record_size_);
    info.note = fmt::format(
        "its ending label's count gives records of {} bytes; lrecl= or recfm=U overrides that",
        record_size_);
  }
  // A program has a fixed blocking factor, so a file that is written again must keep it.
  if (info.format.is_fixed() && info.format.blksize == 0) {
    size_t longest = 0;
    for (const Bytes& block : sample_blocks(*blocks(), blocks_to_judge_by))
      longest = std::max(longest, block.size());
    info.format.blksize =
        options.number(option::blksize).value_or(round_up(longest, info.format.lrecl));
  }
  if (is_backup && info.format.lrecl == backup_tape_record) recognise_backup({}, info);
  return info;
}

std::shared_ptr<RecordFile> LabeledFile::open_file(const Options& options) {
  return std::make_shared<BlockedFile>(describe(options), blocks());
}

std::shared_ptr<Directory> LabeledFile::open_directory(const Options& options) {
  return options.number(option::nesting) == 0U || extents.front().tape == nullptr ||
                 !later_parts.empty()
             ? nullptr
             : open_cast_library(*this);
}

}  // namespace legacyfs::burroughs
