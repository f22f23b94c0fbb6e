#include "formats/systems/os3/pack.h"

#include <set>

namespace legacyfs::os3 {

std::string_view file_type_of(const vtoc::Label& format1) {
  switch (format1.number(format1::file_type)) {
    case 0x20: return "SAM";
    case 0x40: return "DAM";
    case 0x60: return "nonindexed";
    case 0x80: return "ISAM";
    case 0x90: return "MIRAM";
    case 0x02: return "SAT";
    default: return "";
  }
}

bool Pack::is_own_label(const vtoc::Label& format1) const {
  const uint64_t partitions = format1.number(format1::partition_count);
  const vtoc::Label* next = vtoc.find(vtoc.parse_address(slice(format1.bytes, vtoc::next_label)));
  return partitions >= 1 && partitions <= 7 && !file_type_of(format1).empty() && next != nullptr &&
         next->bytes[0] == format2::key_byte;
}

const vtoc::Label& Pack::format2_of(const vtoc::Label& format1) const {
  const std::vector<const vtoc::Label*> chain = vtoc.chain_of(format1);
  if (chain.size() < 2 || chain[1]->bytes[0] != format2::key_byte)
    throw damage("it has no format 2 label");
  return *chain[1];
}

Partition::Partition(std::shared_ptr<const Pack> pack, const vtoc::Label& format1, unsigned number)
    : pack_(std::move(pack)),
      format2_(pack_->format2_of(format1)),
      number_(number),
      block_size_(
          format1.number(format1::block_size.shifted((number - 1) * format1::partition_size))),
      record_size_(
          format1.number(format1::record_size.shifted((number - 1) * format1::partition_size))) {
  const std::vector<vtoc::Extent> owned = pack_->vtoc.extents_of(format1);
  const auto is_owned = [&](uint32_t track) {
    return std::ranges::any_of(owned, [&](const vtoc::Extent& extent) {
      return track >= extent.first && track <= extent.last;
    });
  };
  // An entry is 3 bits of partition, 13 of first track and 16 of tracks.
  for (size_t at = format2::partition_extents.offset; at < format2::partition_extents.end();
       at += 4) {
    const auto word = static_cast<uint32_t>(format2_.number({at, 4}));
    const vtoc::TrackRun run{word >> 16 & 0x1FFF, word & 0xFFFF};
    if (word >> 29 != number || run.count == 0) continue;
    for (uint32_t track = run.first; track < run.end(); ++track) {
      if (!is_owned(track))
        throw damage("partition {} uses track {}, which the file does not own", number, track);
    }
    tracks_.add(run);
  }
  if (block_size_ == 0) block_size_ = sector_size;
  if (pack_->sectors) {
    lay_out(pack_->sectors->geometry().sectors / divide_up(block_size_, sector_size));
  } else {
    lay_out(tracks_.size() == 0 ? 1 : pack_->tracks->read(tracks_[0]).records().size());
  }
}

void Partition::lace_as_library() {
  const bool is_directory = number_ == 1;
  const Field lace = is_directory ? format2::directory_lace : format2::text_lace;
  const size_t stated = format2_.number(format2::blocks_per_track);
  const size_t blocks_per_track = stated != 0 ? stated : slots_.size();
  block_size_ = sector_size;
  if ((format2_.number(format2::flags) &
       (is_directory ? format2::directory_is_laced : format2::text_is_laced)) == 0) {
    return lay_out(blocks_per_track);
  }
  lay_out(blocks_per_track, format2_.number({lace.offset, 4}),
          format2_.number({lace.offset + 4, 4}));
}

void Partition::lay_out(size_t blocks_per_track, uint64_t factor, uint64_t adjustment) {
  const size_t most = pack_->sectors ? pack_->sectors->geometry().sectors : 255;
  if (blocks_per_track > most || (blocks_per_track == 0 && pack_->sectors)) {
    throw damage("partition {}: {} blocks of {} bytes are no track", number_, blocks_per_track,
                 block_size_);
  }
  slots_.clear();
  for (size_t i = 0; i < blocks_per_track && adjustment != 0; ++i) {
    const size_t slot = (i * factor + 1) % blocks_per_track + i / adjustment;
    slots_.push_back((slot == 0 ? blocks_per_track : slot) - 1);
  }
  if (std::set(slots_.begin(), slots_.end()).size() != blocks_per_track ||
      std::ranges::any_of(slots_, [&](size_t slot) { return slot >= blocks_per_track; })) {
    throw damage("partition {}: lace factor {} with adjustment {} does not order {} blocks",
                 number_, factor, adjustment, blocks_per_track);
  }
}

uint64_t Partition::first_sector_of(uint64_t index) const {
  return uint64_t{tracks_[index / slots_.size()]} * pack_->sectors->geometry().sectors +
         slots_[index % slots_.size()] * divide_up(block_size_, sector_size);
}

Bytes Partition::read(uint64_t index) const {
  if (index >= blocks()) throw damage("partition {} has no block {}", number_, index + 1);
  if (pack_->sectors)
    return pack_->sectors->read_run(first_sector_of(index), divide_up(block_size_, sector_size));
  const Track track = pack_->tracks->read(tracks_[index / slots_.size()]);
  const DiskRecord* record = track.find(slots_[index % slots_.size()] + 1);
  return record == nullptr ? Bytes() : to_bytes(record->data);
}

void Partition::overwrite(uint64_t index, ByteView data) {
  Bytes block = read(index);
  if (same_bytes(slice(block, {0, data.size()}), data)) return;
  write_bytes(block, {0, data.size()}, data);
  if (pack_->sectors) return pack_->sectors->write_run(first_sector_of(index), block);
  const uint32_t number = tracks_[index / slots_.size()];
  const Track track = pack_->tracks->read(number);
  std::vector<DiskRecord> records = track.records();
  std::ranges::find(records, slots_[index % slots_.size()] + 1, &DiskRecord::number)->data = block;
  pack_->tracks->write(number, records);
}

void refuse_to_allocate() {
  fail(ErrorKind::not_permitted,
       "how OS/3 records free space is unknown, so nothing can be made, grow or shrink");
}

void require_expired_file(const vtoc::Label& format1, const Options& options) {
  require_expired(options, format1.date(vtoc::format1::expires),
                  format1.number(vtoc::format1::expires) >= (99 << 16 | 365));
}

// Byte 44 of a format 2 is a count, which can be anything.
bool is_file_label(const vtoc::Label& label) {
  return label.format() == vtoc::format1::id && label.bytes[0] != format2::key_byte;
}

}  // namespace legacyfs::os3
