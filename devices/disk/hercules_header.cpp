#include "devices/disk/hercules_header.h"

#include "devices/base/error.h"

namespace legacyfs::hercules {
namespace {

constexpr Field magic{0, 8};
constexpr Field heads{8, 4};
constexpr Field slot_size{12, 4};
constexpr Field device_code{16, 1};
constexpr Field file_number{17, 1};
constexpr Field last_cylinder{18, 2};

}  // namespace

std::string magic_of(const ImageFile& image) {
  if (image.size() < header_size) return "";
  const std::string text(as_text(image.read(magic.offset, magic.size)));
  return text.ends_with("370") || text.ends_with("064") ? text : "";
}

DeviceHeader read_device_header(const ImageFile& image) {
  const Bytes bytes = image.read(0, header_size);
  const DeviceHeader header{.magic = std::string(as_text(slice(bytes, magic))),
                            .geometry = {.type = find_device_type(read_le(bytes, device_code)),
                                         .heads = static_cast<uint32_t>(read_le(bytes, heads)),
                                         .slot_size = read_le(bytes, slot_size)},
                            .file_number = static_cast<unsigned>(read_le(bytes, file_number)),
                            .last_cylinder = static_cast<unsigned>(read_le(bytes, last_cylinder))};
  const TrackGeometry& geometry = header.geometry;
  if (geometry.heads == 0 || geometry.heads > 255 || geometry.slot_size < 64 ||
      geometry.slot_size > 65536) {
    throw damage("the device header gives {} heads and tracks of {} bytes", geometry.heads,
                 geometry.slot_size);
  }
  return header;
}

void write_device_header(ImageFile& image, std::string_view kind, const TrackGeometry& geometry) {
  Bytes header(header_size);
  write_bytes(header, magic, as_bytes(kind));
  write_le(header, heads, geometry.heads);
  write_le(header, slot_size, geometry.slot_size);
  write_le(header, device_code, geometry.type->code);
  image.write(0, header);
}

}  // namespace legacyfs::hercules
