#include "devices/disk/track_disk.h"

#include "devices/base/error.h"

namespace legacyfs {
namespace {

// A home address is a flag byte and an address; a count starts with the same address.
constexpr Field cylinder_field{0, 2};
constexpr Field head_field{2, 2};
constexpr Field record_number{4, 1};
constexpr Field key_length{5, 1};
constexpr Field data_length{6, 2};
constexpr size_t count_size = 8;
constexpr uint8_t end_marker = 0xFF;
// Hercules flags an overflow segment in the cylinder number, on packs small enough to spare the
// bit.
constexpr uint64_t overflow_flag = 0x8000;

}  // namespace

Track::Track(Chunk image) : image_(std::move(image)) {
  const ByteView bytes = image_->view();
  const bool can_overflow = read_be(bytes, cylinder_field.shifted(1)) < overflow_flag;
  for (size_t at = home_address_size;;) {
    if (at + count_size > bytes.size()) throw damage("its records run past the end of the track");
    const ByteView count = slice(bytes, {at, count_size});
    if (is_filled_with(count, end_marker)) return;
    const Field key{at + count_size, read_be(count, key_length)};
    const Field data{key.end(), read_be(count, data_length)};
    const auto number = static_cast<uint8_t>(read_be(count, record_number));
    if (data.end() <= bytes.size() && (at > home_address_size || number != 0)) {
      records_.push_back({number, slice(bytes, key), slice(bytes, data),
                          can_overflow && read_be(count, cylinder_field) >= overflow_flag});
    }
    at = data.end();
  }
}

const DiskRecord* Track::find(unsigned number) const {
  const auto found = std::ranges::find(records_, number, &DiskRecord::number);
  return found == records_.end() ? nullptr : &*found;
}

std::string TrackGeometry::place(uint32_t track) const {
  return fmt::format("cylinder {} head {}", track / heads, track % heads);
}

Buffer TrackGeometry::track_image(uint32_t track, std::span<const DiskRecord> records) const {
  Bytes count(count_size);
  write_be(count, cylinder_field, track / heads);
  write_be(count, head_field, track % heads);
  Buffer image;
  image.append(0);
  image.append(slice(count, {0, head_field.end()}));
  const auto add = [&](const DiskRecord& record) {
    write_be(count, cylinder_field, track / heads | (record.overflows ? overflow_flag : 0));
    write_be(count, record_number, record.number);
    write_be(count, key_length, record.key.size());
    write_be(count, data_length, record.data.size());
    for (const ByteView part : {ByteView(count), record.key, record.data}) image.append(part);
  };
  add({.number = 0, .data = Bytes(8)});
  for (const DiskRecord& record : records) add(record);
  image.append(end_marker, count_size);
  return image;
}

Track TrackDisk::read(uint32_t track) const {
  try {
    if (track >= geometry_.tracks()) {
      throw damage("it lies outside the pack, which has {} cylinders", geometry_.cylinders);
    }
    return Track(medium_cache().get({cache_id_, track}, [&] {
      auto image = std::make_shared<Buffer>();
      load(track, *image);
      const ByteView address = slice(image->view(), {1, head_field.end()});
      if (read_be(address, cylinder_field) != track / geometry_.heads ||
          read_be(address, head_field) != track % geometry_.heads) {
        throw damage("the track stored there has the address {}", to_hex(address));
      }
      return image;
    }));
  } catch (const Error& error) {
    throw error.within(geometry_.place(track));
  }
}

Track TrackDisk::read_regular(uint32_t track) const {
  Track result = read(track);
  unsigned place = 0;
  for (const DiskRecord& record : result.records()) {
    if (record.number != ++place)
      throw damage("{}: record {} has the number {}", geometry_.place(track), place, record.number);
  }
  return result;
}

void TrackDisk::write(uint32_t track, std::span<const DiskRecord> records) {
  const Buffer image = geometry_.track_image(track, records);
  if (track >= geometry_.tracks() || image.size() > geometry_.slot_size) {
    fail(ErrorKind::no_space, "the image has no room for {}", geometry_.place(track));
  }
  medium_cache().forget({cache_id_, track});
  store(track, image.view());
}

}  // namespace legacyfs
