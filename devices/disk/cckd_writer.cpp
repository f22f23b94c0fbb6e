#include "devices/disk/cckd_writer.h"

#include "devices/base/error.h"

namespace legacyfs::hercules {

CckdWriter::CckdWriter(const CckdFile& file) : file_(file), layout_(file.layout()) {
  const uint64_t tables = file_.number(file_.header(), CckdLayout::level1_entries);
  std::vector<Field> used = {{0, CckdLayout::level1_offset + tables * layout_.word}};
  for (uint64_t index = 0; index < tables; ++index) {
    const uint64_t offset = file_.table_offset(index * CckdLayout::tracks_per_table);
    if (offset == 0 || offset == layout_.look_below()) continue;
    used.push_back({offset, layout_.table_size()});
    const Bytes table = file_.image().read(offset, layout_.table_size());
    for (size_t at = 0; at < table.size(); at += layout_.entry_size()) {
      const TrackEntry entry = file_.parse_entry(slice_from(table, at));
      if (entry.offset == 0 || entry.offset == layout_.look_below()) continue;
      used.push_back({entry.offset, std::max(entry.room, entry.length)});
      reserved_ += used.back().size - entry.length;
    }
  }
  std::ranges::sort(used, {}, &Field::offset);
  for (const Field& part : used) {
    if (part.offset < end_ || part.offset > file_.image().size() ||
        part.end() > file_.image().size()) {
      throw damage(
          "its tables give offset {} to two tracks, or lead outside it; repair it with cckdcdsk",
          part.offset);
    }
    if (part.offset - end_ >= layout_.entry_size()) free_[end_] = part.offset - end_;
    end_ = part.end();
  }
}

void CckdWriter::store(uint32_t track, ByteView image) {
  const uint64_t wanted = read_le(file_.header(), layout_.compression());
  auto method = wanted <= 2 ? static_cast<Compression>(wanted) : Compression::zlib;
  Bytes records = compress(method, slice_from(image, home_address_size));
  if (records.size() >= image.size() - home_address_size) {
    method = Compression::none;
    records = to_bytes(slice_from(image, home_address_size));
  }
  Bytes stored = to_bytes(image.first(home_address_size));
  stored[0] = static_cast<uint8_t>(method);
  append(stored, records);

  const uint64_t entry_offset =
      table_for(track) + track % CckdLayout::tracks_per_table * layout_.entry_size();
  if (const auto old = file_.entry(track); old && old->offset != 0) {
    release(old->offset, std::max(old->room, old->length));
    reserved_ -= std::max(old->room, old->length) - old->length;
  }
  // Hercules's checker rejects a stored track that one of its null formats could stand for.
  constexpr size_t empty_track = 29;
  constexpr size_t end_of_file_alone = 37;
  const bool is_null = image.size() == empty_track || image.size() == end_of_file_alone;
  if (is_null) stored.resize(image.size() == empty_track ? 1 : 0);
  const Field place =
      is_null ? Field{0, stored.size()} : allocate(stored.size(), /*is_exact=*/false);
  reserved_ += place.size - stored.size();
  Bytes entry(layout_.entry_size());
  file_.put(entry, {0, layout_.word}, place.offset);
  file_.put(entry, {layout_.word, 2}, stored.size());
  file_.put(entry, {layout_.word + 2, 2}, place.size);
  if (!is_null) file_.image().write(place.offset, stored);
  file_.image().write(entry_offset, entry);
  write_free_space();
}

uint64_t CckdWriter::table_for(uint32_t track) {
  const uint64_t known = file_.table_offset(track);
  if (known != 0 && known != layout_.look_below()) return known;
  Bytes table(layout_.table_size(), known == 0 ? 0 : 0xFF);
  for (size_t at = layout_.word; known == 0 && at < table.size(); at += layout_.entry_size()) {
    for (const size_t field : {at, at + 2})
      file_.put(table, {field, 2}, read_le(file_.header(), layout_.null_format()));
  }
  const uint64_t offset = allocate(table.size(), /*is_exact=*/true).offset;
  Bytes pointer(layout_.word);
  file_.put(pointer, {0, layout_.word}, offset);
  file_.image().write(offset, table);
  file_.image().write(
      CckdLayout::level1_offset + track / CckdLayout::tracks_per_table * layout_.word, pointer);
  return offset;
}

// A free space must be able to hold its own link.
Field CckdWriter::allocate(size_t size, bool is_exact) {
  for (const auto& space : free_) {
    const auto [offset, room] = space;
    const bool leaves_space = room >= size + layout_.entry_size();
    if (room < size || (is_exact && room != size && !leaves_space)) continue;
    free_.erase(offset);
    written_links_.erase(offset);
    if (leaves_space) free_[offset + size] = room - size;
    return {offset, leaves_space ? size : room};
  }
  if (end_ + size >= layout_.look_below())
    fail(ErrorKind::no_space, "a CCKD file cannot grow past 4 GiB");
  return {std::exchange(end_, end_ + size), size};
}

void CckdWriter::release(uint64_t offset, uint64_t size) {
  if (const auto next = free_.find(offset + size); next != free_.end()) {
    size += next->second;
    written_links_.erase(next->first);
    free_.erase(next);
  }
  if (const auto next = free_.lower_bound(offset);
      next != free_.begin() && std::prev(next)->first + std::prev(next)->second == offset) {
    offset = std::prev(next)->first;
    size += std::prev(next)->second;
  }
  free_[offset] = size;
  if (offset + size == end_) {
    end_ = offset;
    free_.erase(offset);
    written_links_.erase(offset);
  }
}

// Each free space starts with the offset of the next, and its own size.
void CckdWriter::write_free_space() {
  uint64_t total = reserved_;
  uint64_t largest = 0;
  Bytes link(layout_.entry_size());
  for (auto space = free_.begin(); space != free_.end(); ++space) {
    file_.put(link, {0, layout_.word},
              std::next(space) == free_.end() ? 0 : std::next(space)->first);
    file_.put(link, {layout_.word, layout_.word}, space->second);
    if (Bytes& written = written_links_[space->first]; written != link)
      file_.image().write(space->first, written = link);
    total += space->second;
    largest = std::max(largest, space->second);
  }
  Bytes header = file_.header();
  header[CckdLayout::options.offset] &= ~CckdFile::left_open;
  size_t index = 0;
  for (const uint64_t value : {end_, end_ - total, free_.empty() ? 0 : free_.begin()->first, total,
                               largest, uint64_t{free_.size()}, reserved_}) {
    file_.put(header, layout_.space(index++), value);
  }
  file_.image().write(header_size, header);
  file_.image().resize(end_);
}

void CckdWriter::format(ImageFile& image, const TrackGeometry& geometry, bool is_64_bit) {
  const CckdLayout layout{is_64_bit ? 8U : 4U};
  const uint64_t tables = divide_up(geometry.tracks(), CckdLayout::tracks_per_table);
  Bytes header(header_size + tables * layout.word);
  write_be(header, {0, 3}, 0x000301);  // the version
  write_le(header, CckdLayout::level1_entries, tables);
  write_le(header, CckdLayout::level2_entries, CckdLayout::tracks_per_table);
  for (const size_t index : {0, 1})
    write_le(header, layout.space(index), header_size + header.size());
  write_le(header, layout.cylinders(), geometry.cylinders);
  write_le(header, layout.null_format(), 1);
  write_le(header, layout.compression(), static_cast<uint8_t>(Compression::zlib));
  write_le(header, {layout.compression().end(), 2}, 0xFFFF);  // the default level
  write_device_header(image, is_64_bit ? "CKD_C064" : "CKD_C370", geometry);
  image.write(header_size, header);
}

// As Hercules does, it takes both headers from the base.
void CckdWriter::format_shadow(ImageFile& image, const CckdFile& base) {
  const CckdLayout& layout = base.layout();
  const uint64_t tables = base.number(base.header(), CckdLayout::level1_entries);
  if (tables > base.image().size() / layout.word) throw damage("its table of tracks is cut off");
  const Bytes table(tables * layout.word, 0xFF);
  Bytes device = base.image().read(0, header_size);
  device[DeviceHeader::kind_offset] = 'S';
  Bytes header = base.header();
  header[CckdLayout::options.offset] &= ~CckdFile::left_open;
  for (size_t index = 0; index < CckdLayout::space_fields; ++index)
    base.put(header, layout.space(index), index < 2 ? CckdLayout::level1_offset + table.size() : 0);
  image.write(0, device);
  image.write(header_size, header);
  image.write(CckdLayout::level1_offset, table);
}

}  // namespace legacyfs::hercules
