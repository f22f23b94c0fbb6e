#include "formats/systems/diskette/file_entry.h"

#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/blocking/descriptors.h"
#include "formats/systems/diskette/option_keys.h"
#include "formats/text/catalog.h"

namespace legacyfs::diskette {
namespace {

using Kind = RecordFormat::Kind;

constexpr std::pair<const char*, Field> shown_fields[] = {
    {"block_length", hdr1::block_length},   {"blocking", hdr1::blocking},
    {"first_sector", hdr1::first_sector},   {"last_sector", hdr1::last_sector},
    {"end_of_data", hdr1::end_of_data},     {"write_protection", hdr1::write_protection},
    {"exchange_type", hdr1::exchange_type}, {"continuation", hdr1::continuation},
    {"volume_number", hdr1::volume_number}, {"created", hdr1::created},
    {"record_length", hdr1::record_length}, {"expires", hdr1::expires},
};

// The sectors that hold a file's data, in order.
class FileSectors {
 public:
  FileSectors(std::shared_ptr<const Diskette> diskette, const Slot& slot, Extent extent,
              bool keeps_deleted)
      : diskette_(std::move(diskette)) {
    for (uint64_t number = extent.begin; number < extent.end; ++number) {
      const Sector sector = diskette_->read(number);
      const std::string mark = sector.is_deleted && !keeps_deleted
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

// `size` bytes from `offset` on, in the file's blocks laid end to end.
NumberedBlock read_piece(const FileSectors& sectors, const FileLayout& layout, size_t sector_size,
                         uint64_t offset, size_t size) {
  const size_t blksize = layout.format.blksize;
  NumberedBlock piece;
  for (uint64_t at = offset; at < offset + size;) {
    const size_t in_block = at % blksize;
    const size_t in_sector = in_block % sector_size;
    const size_t count =
        std::min({offset + size - at, blksize - in_block, sector_size - in_sector});
    const size_t before = piece.data.size();
    sectors.read(at / blksize * layout.sectors_per_block + in_block / sector_size, piece);
    piece.data.erase(piece.data.begin() + before, piece.data.begin() + before + in_sector);
    piece.data.resize(before + count);
    at += count;
  }
  if (piece.lost_bytes > 0) return {.fault = piece.fault, .lost_bytes = size};
  return piece;
}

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
  FileLayout layout{{.kind = Kind::fixed,
                     .blocked = is_blocked,
                     .lrecl = stated == 0 ? blksize : stated,
                     .blksize = blksize},
                    divide_up(blksize, sector_size),
                    is_spanned};
  if (!is_blocked && options.has(option::recfm) &&
      RecordFormat::parse(options.text(option::recfm)).kind == Kind::variable) {
    layout.format.kind = Kind::variable;
  }
  return layout;
}

Attributes FileEntry::attributes() const {
  Attributes attributes = {{"label_code", slot().code->name()}};
  for (const auto& [name, field] : shown_fields) {
    const std::string_view value = trim(slot().label.field(field));
    if (!value.empty()) attributes.emplace_back(name, shown_text(value));
  }
  return attributes;
}

std::shared_ptr<RecordFile> FileEntry::open_file(const Options& options) {
  const labels::Label& label = slot().label;
  auto extent = diskette_->extent_of(slot());
  if (!extent) {
    throw damage("its label gives the extent '{}' to '{}'", label.text(hdr1::first_sector),
                 label.text(hdr1::last_sector));
  }
  const size_t sector_size = diskette_->geometry().sector_size;
  const FileLayout layout = FileLayout::of(slot(), sector_size, options);
  FileInfo info{.format = layout.format, .charset = slot().code};
  const auto end_of_data = diskette_->sector_in(slot(), hdr1::end_of_data);
  if (end_of_data < extent->begin || end_of_data > extent->end) {
    info.note = "its label gives no usable end of data, so the whole extent is shown";
  } else if (!options.has(option::extent)) {
    extent->end = *end_of_data;
  }
  if (const std::string part = label.text(hdr1::continuation); part == "C" || part == "L") {
    info.note = fmt::format("it is part {} of a file on several diskettes",
                            label.text(hdr1::volume_number));
  }

  const FileSectors sectors(diskette_, slot(), *extent, options.has(option::extent));
  uint64_t size = divide_up(sectors.size(), layout.sectors_per_block) * layout.format.blksize;
  if (layout.format.blocked)
    size -= std::min(size, label.number(hdr1::unused_in_last_block).value_or(0));
  const size_t unit = layout.is_spanned ? layout.format.lrecl : layout.format.blksize;
  const auto blocks = numbered_blocks(divide_up(size, unit), [=](uint64_t index) {
    NumberedBlock block = read_piece(sectors, layout, sector_size, index * unit,
                                     std::min<uint64_t>(unit, size - index * unit));
    if (layout.format.is_variable()) unwrap_variable_record(block);
    return block;
  });
  return std::make_shared<BlockedFile>(
      info, blocks, BlockLayout{layout.format.is_fixed() ? layout.format : RecordFormat{}});
}

}  // namespace legacyfs::diskette
