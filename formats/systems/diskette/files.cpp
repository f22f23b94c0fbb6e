#include "formats/systems/diskette/files.h"

#include <bit>

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "formats/records/blocking/blocker.h"
#include "formats/records/blocking/descriptors.h"
#include "formats/systems/diskette/option_keys.h"
#include "formats/text/catalog.h"

namespace legacyfs::diskette {
namespace {

using Kind = RecordFormat::Kind;
using labels::Label;

const FileEntry& file_of(const Entry& entry) { return static_cast<const FileEntry&>(entry); }

std::string date_digits(Timestamp time) {
  const CivilTime date = to_civil(time);
  return fmt::format("{:02}{:02}{:02}", date.year % 100, date.month, date.day);
}

std::string address_digits(const SectorGeometry& geometry, uint64_t number) {
  const SectorAddress address = geometry.address_of(number);
  return fmt::format("{:02}{}{:02}", address.cylinder, address.head, address.sector);
}

// The file's blocks end to end, each as long as the label says but the last.
Bytes join_blocks(const RecordFile& records, const FileLayout& layout) {
  Bytes bytes;
  const size_t blksize = layout.format.blksize;
  for_each_record(records, [&](ByteView record) {
    if (!layout.is_spanned && bytes.size() % blksize + record.size() > blksize)
      bytes.resize(round_up(bytes.size(), blksize));
    if (layout.format.is_fixed()) return append(bytes, record);
    if (record.size() + descriptor_size > blksize)
      fail(ErrorKind::too_long, "a record of {} bytes does not fit in a sector", record.size());
    Buffer described;
    append_described_record(described, record);
    append(bytes, described.view());
    bytes.resize(round_up(bytes.size(), blksize));
  });
  return bytes;
}

// Other systems go by the whole name, so it is not refused.
void warn_of_like_names(const Diskette& diskette, const Slot& named) {
  constexpr Field start{hdr1::name.offset, 8};
  for (const Slot& other : diskette.slots()) {
    if (other.is_live() && other.name() != named.name() &&
        other.label.field(start) == named.label.field(start)) {
      return log::warning(fmt::format(
          "{}: {} and {} agree in their first 8 characters, which are all that OS/3 looks at",
          diskette.path(), shown_text(other.name()), shown_text(named.name())));
    }
  }
}

}  // namespace

Listing Files::list() {
  Listing listing;
  for (size_t i = 0; i < diskette_->slots().size(); ++i) {
    if (diskette_->slots()[i].is_live()) listing.add(std::make_shared<FileEntry>(diskette_, i));
  }
  return listing;
}

std::string Files::stored_name(const std::string& name) const {
  return checked_name(name, hdr1::name.size,
                      "a name on a diskette has up to 17 characters of ASCII");
}

void Files::require_changeable(Entry& entry, const Options& options) const {
  const Slot& slot = file_of(entry).slot();
  if (slot.label.text(hdr1::write_protection) == "P")
    require_force(options, "its label protects it from writing");
  require_expired(options, slot.date(hdr1::expires), slot.label.text(hdr1::expires) == "999999");
}

// Basic exchange has one fixed record in each sector.
FileInfo Files::new_file(const Options& options, const Shape& shape) const {
  const size_t sector_size = diskette_->geometry().sector_size;
  RecordFormat format{.kind = Kind::fixed, .lrecl = shape.longest <= 80 ? 80 : sector_size};
  if (const auto given = RecordFormat::from_options(options)) {
    format = {.kind = given->kind, .lrecl = given->is_fixed() ? given->lrecl : sector_size};
  } else if (shape.kind == Shape::Kind::bytes) {
    for (format.lrecl = sector_size; shape.bytes % format.lrecl != 0;) --format.lrecl;
  } else if (shape.kind == Shape::Kind::records) {
    format.lrecl = std::max<size_t>(1, shape.longest);
  } else if (shape.has_trailing_blanks) {
    fail(ErrorKind::bad_record,
         "fixed records cannot keep trailing blanks; give lrecl= to drop them");
  }
  if (format.kind != Kind::fixed && format.kind != Kind::variable)
    fail(ErrorKind::bad_record, "a diskette holds F and V records only");
  if (std::max(format.lrecl, shape.kind == Shape::Kind::bytes ? 0 : shape.longest) > sector_size) {
    fail(ErrorKind::too_long, "a record on this diskette has at most {} bytes", sector_size);
  }
  // A sector has no block descriptor, which a block size would take from the room for a record.
  if (format.is_fixed()) format.blksize = format.lrecl;
  return {.format = format, .charset = diskette_->code()};
}

std::vector<Extent> Files::free_extents(const Slot* own) const {
  std::vector<Extent> used;
  for (const Slot& slot : diskette_->slots()) {
    if (!slot.is_live() || &slot == own) continue;
    const auto extent = diskette_->extent_of(slot);
    if (!extent)
      fail(ErrorKind::not_permitted,
           "the extent of {} cannot be read, so it is not known which sectors are free",
           slot.name());
    used.push_back(*extent);
  }
  const Extent area = diskette_->data_area();
  used.push_back({area.end, UINT64_MAX});
  std::ranges::sort(used, {}, &Extent::begin);
  std::vector<Extent> free;
  uint64_t next = area.begin;
  for (const Extent& extent : used) {
    if (next < extent.begin) free.push_back({next, extent.begin});
    next = std::max(next, extent.end);
  }
  return free;
}

std::optional<uint64_t> Files::room_for(Entry* replaced) const {
  const Slot* own = replaced == nullptr ? nullptr : &file_of(*replaced).slot();
  const auto extent = own == nullptr ? std::nullopt : diskette_->extent_of(*own);
  uint64_t sectors = extent ? extent->end - extent->begin : 0;
  if (diskette_->has_readable_extents()) {
    for (const Extent& gap : free_extents(own)) sectors = std::max(sectors, gap.end - gap.begin);
  }
  if (own == nullptr) return sectors * diskette_->geometry().sector_size;
  const FileLayout layout = FileLayout::of(*own, diskette_->geometry().sector_size, {});
  return sectors / layout.sectors_per_block * layout.format.blksize;
}

// A file that shrinks gives back as many sectors as it no longer fills, and keeps its reserve.
Extent Files::place(const Slot* old, uint64_t sectors) const {
  sectors = std::max<uint64_t>(sectors, 1);
  const auto own = old == nullptr ? std::nullopt : diskette_->extent_of(*old);
  if (own && diskette_->overlaps_another(*old))
    fail(ErrorKind::not_permitted, "its extent overlaps another file's");
  if (own && own->begin < diskette_->data_area().begin)
    fail(ErrorKind::not_permitted, "its extent takes in the labels");
  if (own && sectors <= own->end - own->begin) {
    const uint64_t filled = std::clamp(diskette_->sector_in(*old, hdr1::end_of_data).value_or(0),
                                       own->begin, own->end) -
                            own->begin;
    return {own->begin, own->end - (filled - std::min(filled, sectors))};
  }
  if (!diskette_->faults().empty())
    fail(ErrorKind::not_permitted,
         "some labels cannot be read, so it is not known which sectors are free");
  const std::vector<Extent> free = free_extents(old);
  for (const Extent& gap : free) {
    if (own && gap.begin <= own->begin && own->begin + sectors <= gap.end)
      return {own->begin, own->begin + sectors};
  }
  for (const Extent& gap : free) {
    if (gap.begin + sectors <= gap.end) return {gap.begin, gap.begin + sectors};
  }
  fail(ErrorKind::no_space, "the diskette has no {} free sectors in a row", sectors);
}

std::pair<size_t, Slot> Files::new_slot(const NewFile& file) const {
  const std::vector<Slot>& slots = diskette_->slots();
  const auto free = std::ranges::find(slots, false, &Slot::is_live);
  if (free == slots.end())
    fail(ErrorKind::no_space, "all {} labels of the diskette are in use", slots.size());
  Slot slot{free->address, free->offset, Label::blank("HDR1"), diskette_->code()};
  if (const auto code = file.label("label_code")) slot.code = *code == "ascii" ? ascii() : ebcdic();
  slot.label.set(hdr1::name, file.name);
  slot.label.set_number(hdr1::block_length, file.records.info().format.lrecl);
  const size_t sector_size = diskette_->geometry().sector_size;
  if (sector_size > basic_geometry.sector_size) {
    slot.label.set_number(hdr1::sector_size,
                          std::countr_zero(sector_size / basic_geometry.sector_size));
    slot.label.set(hdr1::exchange_type, "E");
  }
  for (const auto& [name, field] :
       {std::pair("expires", hdr1::expires), {"write_protection", hdr1::write_protection}}) {
    if (const auto value = file.label(name); value && value->size() == field.size)
      slot.label.set(field, *value);
  }
  // A restored diskette must still fit its set.
  if (file.options.has(option::exact_copy)) {
    slot.label.set(hdr1::continuation, file.label("continuation").value_or(""));
    slot.label.set(hdr1::volume_number, file.label("volume_number").value_or(""));
  }
  return {free - slots.begin(), slot};
}

Change Files::store(const NewFile& file, Entry* replaced) {
  if (file.options.has(option::extent))
    fail(ErrorKind::not_permitted,
         "files are not written while -o extent shows more than their records");
  const Slot* old = replaced == nullptr ? nullptr : &file_of(*replaced).slot();
  auto [index, slot] =
      old == nullptr ? new_slot(file) : std::pair(file_of(*replaced).slot_index(), *old);
  const SectorGeometry& geometry = diskette_->geometry();
  if (file.has_new_format)
    slot.label.set_number(hdr1::block_length, file.records.info().format.lrecl);
  FileLayout layout = FileLayout::of(slot, geometry.sector_size, file.options);
  layout.format.kind = file.records.info().format.kind;
  const Bytes bytes = join_blocks(file.records, layout);
  const size_t blksize = layout.format.blksize;
  const Extent extent = place(old, divide_up(bytes.size(), blksize) * layout.sectors_per_block);

  uint64_t next = extent.begin;
  for (size_t at = 0; at < bytes.size(); at += blksize) {
    Bytes block = to_bytes(slice(bytes, {at, std::min(blksize, bytes.size() - at)}));
    block.resize(blksize);
    for (size_t in_block = 0; in_block < blksize; in_block += geometry.sector_size) {
      diskette_->write(
          next++, slice(block, {in_block, std::min(geometry.sector_size, blksize - in_block)}));
    }
  }
  slot.label.set(hdr1::first_sector, address_digits(geometry, extent.begin));
  slot.label.set(hdr1::last_sector, address_digits(geometry, extent.end - 1));
  slot.label.set(hdr1::end_of_data, address_digits(geometry, next));
  if (layout.format.blocked)
    slot.label.set_number(hdr1::unused_in_last_block,
                          round_up(bytes.size(), blksize) - bytes.size());
  slot.label.set(hdr1::created, date_digits(file.time()));
  diskette_->write_slot(index, slot);
  if (old == nullptr && !file.options.has(option::exact_copy)) warn_of_like_names(*diskette_, slot);
  return {std::make_shared<FileEntry>(diskette_, index)};
}

Change Files::remove(Entry& entry) {
  Slot slot = file_of(entry).slot();
  slot.label.set(labels::label_id, "DDR1");
  diskette_->write_slot(file_of(entry).slot_index(), slot);
  return {};
}

Change Files::rename(Entry& entry, const std::string& name, Entry* replaced) {
  if (replaced != nullptr) remove(*replaced);
  Slot slot = file_of(entry).slot();
  slot.label.set(hdr1::name, name);
  diskette_->write_slot(file_of(entry).slot_index(), slot);
  warn_of_like_names(*diskette_, slot);
  return {std::make_shared<FileEntry>(diskette_, file_of(entry).slot_index())};
}

std::optional<Change> Files::set_date(Entry& entry, Timestamp time) {
  Slot slot = file_of(entry).slot();
  slot.label.set(hdr1::created, date_digits(time));
  diskette_->write_slot(file_of(entry).slot_index(), slot);
  return Change{std::make_shared<FileEntry>(diskette_, file_of(entry).slot_index())};
}

void create_diskette(const BlankMedium& blank, const NewVolume& volume) {
  const auto disk = blank.sectors(basic_geometry, cylinders);
  const auto code = volume.label("label_code") == "ascii" ? ascii() : ebcdic();
  for (unsigned sector = 1; sector <= basic_geometry.sectors; ++sector) {
    Label label = Label::blank(sector == error_map_sector ? "ERMAP"
                               : sector == volume_sector  ? "VOL1"
                               : sector > volume_sector   ? "DDR1"
                                                          : "");
    if (sector == volume_sector) {
      label.set(vol1::serial, volume.serial);
      label.set(vol1::owner, volume.label("owner").substr(0, vol1::owner.size));
      label.set(vol1::version, "W");
    }
    disk->write({0, 0, sector}, code->from_latin1(label.characters()), sector > volume_sector);
  }
}

}  // namespace legacyfs::diskette
