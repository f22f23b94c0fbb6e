#include "devices/disk/cckd_file.h"

#include "devices/base/error.h"

namespace legacyfs::hercules {
namespace {

Buffer null_track(const TrackGeometry& geometry, uint32_t track, size_t format) {
  static const Bytes empty_block(4096);
  std::vector<DiskRecord> records;
  if (format > 2) throw damage("its null-track format, {}, is unknown", format);
  if (format == 0) records.push_back({.number = 1});
  for (uint8_t number = 1; format == 2 && number <= 12; ++number) {
    records.push_back({.number = number, .data = empty_block});
  }
  return geometry.track_image(track, records);
}

}  // namespace

CckdFile::CckdFile(std::shared_ptr<ImageFile> image)
    : image_(std::move(image)),
      device_(read_device_header(*image_)),
      layout_{device_.is_64_bit() ? 8U : 4U},
      header_(image_->read(header_size, header_size)) {
  const uint64_t cylinders = read_le(header_, layout_.cylinders());
  const uint64_t tables = number(header_, CckdLayout::level1_entries);
  if (cylinders > most_cylinders ||
      number(header_, CckdLayout::level2_entries) != CckdLayout::tracks_per_table ||
      tables * CckdLayout::tracks_per_table < cylinders * device_.geometry.heads) {
    throw damage("the compressed header's {} cylinders and {} tables do not agree", cylinders,
                 tables);
  }
  device_.geometry.cylinders = cylinders;
}

uint64_t CckdFile::number(ByteView bytes, Field field) const {
  return has_option(big_endian) ? read_be(bytes, field) : read_le(bytes, field);
}

void CckdFile::put(ByteSpan bytes, Field field, uint64_t value) const {
  (has_option(big_endian) ? write_be : write_le)(bytes, field, value);
}

uint64_t CckdFile::table_offset(uint32_t track) const {
  const uint64_t offset =
      CckdLayout::level1_offset + track / CckdLayout::tracks_per_table * layout_.word;
  return number(image_->read(offset, layout_.word), {0, layout_.word});
}

TrackEntry CckdFile::parse_entry(ByteView bytes) const {
  return {number(bytes, {0, layout_.word}), number(bytes, {layout_.word, 2}),
          number(bytes, {layout_.word + 2, 2})};
}

std::optional<TrackEntry> CckdFile::entry(uint32_t track) const {
  const uint64_t table = table_offset(track);
  if (table == layout_.look_below()) return std::nullopt;
  if (table == 0) return TrackEntry{.length = read_le(header_, layout_.null_format())};
  const TrackEntry entry = parse_entry(image_->read(
      table + track % CckdLayout::tracks_per_table * layout_.entry_size(), layout_.entry_size()));
  return entry.offset == layout_.look_below() ? std::nullopt : std::optional(entry);
}

void CckdFile::load(uint32_t track, const TrackEntry& entry, Buffer& out) const {
  if (entry.offset == 0) {
    out = null_track(device_.geometry, track, entry.length);
    return;
  }
  constexpr unsigned method_bits = 0x03;
  const Bytes stored = image_->read(entry.offset, entry.length);
  thread_local Buffer records;
  decompress(static_cast<Compression>(byte_at(stored, 0) & method_bits),
             slice_from(stored, home_address_size), device_.geometry.slot_size, records);
  out.room_for(home_address_size + records.size());
  out.append(0);
  out.append(slice(stored, {1, home_address_size - 1}));
  out.append(records.view());
}

}  // namespace legacyfs::hercules
