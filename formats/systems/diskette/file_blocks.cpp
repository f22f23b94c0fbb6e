#include "formats/systems/diskette/file_blocks.h"

#include "formats/systems/diskette/option_keys.h"

namespace legacyfs::diskette {
namespace {

// The sectors that hold a file's data, in order.
class FileSectors {
 public:
  FileSectors(const Part& part, bool shows_extent) : diskette_(part.diskette) {
    const Slot& slot = part.slot();
    const auto extent = diskette_->extent_of(slot);
    if (!extent) {
      throw damage("its label gives the extent '{}' to '{}'", slot.label.text(hdr1::first_sector),
                   slot.label.text(hdr1::last_sector));
    }
    const uint64_t end = shows_extent ? extent->end : part.end_of_data().value_or(extent->end);
    for (uint64_t number = extent->begin; number < end; ++number) {
      const Sector sector = diskette_->read(number);
      const std::string mark = sector.is_deleted && !shows_extent
                                   ? slot.code->to_latin1(slice(sector.data, {0, 1}))
                                   : "";
      // D is a deleted record, and F one that was moved to the next sector.
      if (mark != "D" && mark != "F") numbers_.push_back(number);
      if (mark == ".") relocated_.push_back(number);
    }
  }

  size_t size() const { return numbers_.size(); }

  // Adds a sector, and its fault if it is the first.
  void read(size_t index, NumberedBlock& block) const {
    if (index >= size()) throw damage("the data ends inside the block");
    Sector sector = diskette_->read(numbers_[index]);
    const size_t expected = diskette_->geometry().sector_size;
    const std::string place = diskette_->geometry().address_of(numbers_[index]).place();
    if (sector.fault.empty() && sector.data.size() != expected)
      sector.fault = place + " has another size";
    if (std::ranges::count(relocated_, numbers_[index]) > 0)
      sector.fault = place + " was moved to the file ERRORSET";
    if (block.fault.empty()) block.fault = sector.fault;
    if (sector.data.empty()) block.lost_bytes = 1;
    sector.data.resize(expected);
    append(block.data, sector.data);
  }

 private:
  std::shared_ptr<const Diskette> diskette_;
  std::vector<uint64_t> numbers_;
  std::vector<uint64_t> relocated_;
};

// The blocks that one diskette has of a file, laid end to end.
class PartBytes {
 public:
  PartBytes(const Part& part, const FileLayout& layout, const Options& options, bool is_named)
      : sectors_(part, options.has(option::extent)),
        sector_size_(part.diskette->geometry().sector_size),
        blksize_(layout.format.blksize),
        sectors_per_block_(divide_up(blksize_, sector_size_)),
        size_(divide_up(sectors_.size(), sectors_per_block_) * blksize_),
        name_(is_named ? part.diskette->path() + ": " : "") {
    if (layout.format.blocked)
      size_ -= std::min(size_, part.slot().label.number(hdr1::unused_in_last_block).value_or(0));
  }

  uint64_t size() const { return size_; }

  void read(uint64_t begin, uint64_t end, NumberedBlock& piece) const {
    const bool was_sound = piece.fault.empty();
    for (uint64_t at = begin; at < end;) {
      const size_t in_block = at % blksize_;
      const size_t in_sector = in_block % sector_size_;
      const size_t count = std::min({end - at, blksize_ - in_block, sector_size_ - in_sector});
      const size_t before = piece.data.size();
      sectors_.read(at / blksize_ * sectors_per_block_ + in_block / sector_size_, piece);
      piece.data.erase(piece.data.begin() + before, piece.data.begin() + before + in_sector);
      piece.data.resize(before + count);
      at += count;
    }
    if (was_sound && !piece.fault.empty()) piece.fault.insert(0, name_);
  }

 private:
  FileSectors sectors_;
  size_t sector_size_;
  size_t blksize_;
  size_t sectors_per_block_;
  uint64_t size_;
  std::string name_;
};

// Bytes that are cut up as one: a part, or the parts that spanned records run through.
struct Run {
  uint64_t first_block = 0;
  std::vector<PartBytes> parts;
  uint64_t size = 0;
  uint64_t absent = 0;  // bytes of its first record, which lie on a diskette that is not at hand
  std::string missing;  // a run that stands for such a diskette has nothing else

  uint64_t blocks(size_t unit) const { return parts.empty() ? 1 : divide_up(absent + size, unit); }

  NumberedBlock read(uint64_t index, size_t unit) const {
    if (parts.empty()) return {.fault = missing};
    if (index == 0 && absent > 0)
      return {.fault = "its record begins on the diskette before", .lost_bytes = unit - absent};
    const uint64_t begin = index * unit - absent;
    const uint64_t end = std::min(begin + unit, size);
    NumberedBlock block;
    uint64_t start = 0;
    for (const PartBytes& part : parts) {
      if (end > start)
        part.read(std::max(begin, start) - start, std::min(end - start, part.size()), block);
      start += part.size();
    }
    if (block.lost_bytes > 0) return {.fault = block.fault, .lost_bytes = end - begin};
    return block;
  }
};

// OS/3 puts one variable record in each sector. The last two bytes of its prefix may hold anything.
void unwrap_variable_record(NumberedBlock& block) {
  if (block.data.empty()) return;
  const size_t length = read_be(block.data, {0, 2});
  if (length < descriptor_size || length > block.data.size())
    throw damage("{} is no record length", length);
  block.data = to_bytes(slice(block.data, {descriptor_size, length - descriptor_size}));
}

}  // namespace

FileLayout FileLayout::of(const Slot& slot, size_t sector_size, const Options& options) {
  const std::string type = slot.label.text(hdr1::exchange_type);
  const bool is_basic = type.empty() || type == "H";
  size_t blksize = slot.label.number(hdr1::block_length).value_or(0);
  if (blksize == 0 || (is_basic && blksize > sector_size) || options.has(option::extent))
    blksize = sector_size;
  const std::string blocking =
      is_basic || options.has(option::extent) ? "" : slot.label.text(hdr1::blocking);
  const bool is_blocked = blocking == "B" || blocking == "R";
  const size_t stated = is_blocked ? slot.label.number(hdr1::record_length).value_or(0) : 0;
  const bool is_spanned = blocking == "R" && stated != 0;
  FileLayout layout{{.kind = RecordFormat::Kind::fixed,
                     .blocked = is_blocked,
                     .lrecl = stated == 0 ? blksize : stated,
                     .blksize = blksize},
                    divide_up(blksize, sector_size),
                    is_spanned};
  if (!is_blocked && options.has(option::recfm) &&
      RecordFormat::parse(options.text(option::recfm)).kind == RecordFormat::Kind::variable) {
    layout.format.kind = RecordFormat::Kind::variable;
  }
  return layout;
}

std::optional<uint64_t> Part::end_of_data() const {
  const auto extent = diskette->extent_of(slot());
  const auto end = diskette->sector_in(slot(), hdr1::end_of_data);
  return extent && end >= extent->begin && end <= extent->end ? end : std::nullopt;
}

std::shared_ptr<BlockSource> blocks_of(std::span<const Part> parts, const FileLayout& layout,
                                       const Options& options) {
  const size_t unit = layout.is_spanned ? layout.format.lrecl : layout.format.blksize;
  std::vector<Run> runs;
  bool has_start = false;
  for (const Part& part : parts) {
    if (runs.empty() || !layout.is_spanned || !part.diskette || runs.back().parts.empty()) {
      has_start = runs.empty() && part.diskette && !part.slot().is_later_part();
      runs.push_back(
          {.first_block = runs.empty() ? 0 : runs.back().first_block + runs.back().blocks(unit),
           .missing = part.missing});
    }
    if (!part.diskette) continue;
    Run& run = runs.back();
    run.size += run.parts.emplace_back(part, layout, options, parts.size() > 1).size();
    // Without the file's start, only its end shows where records begin.
    if (layout.is_spanned && !has_start && !part.slot().continues())
      run.absent = round_up(run.size, unit) - run.size;
  }
  const uint64_t count = runs.back().first_block + runs.back().blocks(unit);
  const bool is_variable = layout.format.is_variable();
  return numbered_blocks(count, [runs = std::move(runs), unit, is_variable](uint64_t index) {
    const Run& run = *(std::ranges::upper_bound(runs, index, {}, &Run::first_block) - 1);
    NumberedBlock block = run.read(index - run.first_block, unit);
    if (is_variable) unwrap_variable_record(block);
    return block;
  });
}

// A number followed by zeros would fit too, so most lengths must point at the end of the data.
bool holds_variable_records(const BlockSource& blocks) {
  size_t with_data = 0;
  size_t exact = 0;
  const auto cursor = blocks.blocks();
  while (const auto block = cursor->next()) {
    if (!block->fault.empty()) continue;
    const ByteView bytes = block->data;
    const size_t length = bytes.size() < descriptor_size ? 0 : read_be(bytes, {0, 2});
    if (length < descriptor_size || length > bytes.size() ||
        !is_filled_with(bytes.subspan(length), 0))
      return false;
    if (length == descriptor_size) continue;
    ++with_data;
    exact += bytes[length - 1] != 0 ? 1 : 0;
  }
  return exact > 0 && 2 * exact >= with_data;
}

}  // namespace legacyfs::diskette
