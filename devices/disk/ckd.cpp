#include "devices/disk/ckd.h"

#include "devices/base/error.h"
#include "devices/disk/hercules_header.h"

namespace legacyfs {
namespace {

using hercules::DeviceHeader;

struct Part {
  std::shared_ptr<ImageFile> image;
  uint32_t first_track;
};

class CkdDisk final : public TrackDisk {
 public:
  CkdDisk(const TrackGeometry& geometry, std::vector<Part> parts)
      : TrackDisk(geometry), parts_(std::move(parts)) {}

  std::string container() const override { return "ckd"; }

 private:
  std::pair<ImageFile&, uint64_t> slot_of(uint32_t track) const {
    const Part& part = *std::prev(std::ranges::upper_bound(parts_, track, {}, &Part::first_track));
    return {*part.image,
            hercules::header_size + uint64_t{track - part.first_track} * geometry().slot_size};
  }

  void load(uint32_t track, Buffer& out) const override {
    const auto [image, offset] = slot_of(track);
    const size_t size = geometry().slot_size;
    out.grow(image.read_some(offset, {out.room_for(size), size}));
    if (out.size() < size) throw damage("{} is cut off before the end of this track", image.path());
  }

  void store(uint32_t track, ByteView bytes) override {
    const auto [image, offset] = slot_of(track);
    Bytes slot(geometry().slot_size);
    write_bytes(slot, {0, slot.size()}, bytes);
    image.write(offset, slot);
  }

  std::vector<Part> parts_;
};

// The number is the character before the name's first dot: pack_1.ckd, pack_2.ckd.
std::string path_of_part(std::string path, unsigned number) {
  constexpr std::string_view digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
  const size_t dot = std::min(path.size(), path.find('.', path.rfind('/') + 2));
  if (number >= digits.size()) throw damage("the pack is split over too many files");
  path[dot - 1] = digits[number];
  return path;
}

}  // namespace

bool is_ckd_disk(const ImageFile& image) { return hercules::magic_of(image).starts_with("CKD_P"); }

std::shared_ptr<TrackDisk> open_ckd_disk(const std::shared_ptr<ImageFile>& image,
                                         const ImageOpener& open_image) {
  const DeviceHeader given = hercules::read_device_header(*image);
  TrackGeometry geometry = given.geometry;
  std::vector<Part> parts;
  for (unsigned number = std::min(given.file_number, 1U);; ++number) {
    std::shared_ptr<ImageFile> part = image;
    try {
      if (number != given.file_number) part = open_image(path_of_part(image->path(), number));
    } catch (const Error& error) {
      throw error.within(fmt::format("it is file {} of a split pack", given.file_number));
    }
    const DeviceHeader header = hercules::read_device_header(*part);
    if (header.file_number != number || header.geometry.slot_size != geometry.slot_size ||
        (header.last_cylinder != 0 && header.last_cylinder < geometry.cylinders)) {
      throw damage("{} is not file {} of this split pack", part->path(), number);
    }
    parts.push_back({part, geometry.tracks()});
    if (number == 0 || header.last_cylinder == 0) {
      const uint64_t cylinders =
          divide_up(part->size() - hercules::header_size, geometry.heads * geometry.slot_size);
      geometry.cylinders = std::min(geometry.cylinders + cylinders, hercules::most_cylinders);
      return std::make_shared<CkdDisk>(geometry, std::move(parts));
    }
    geometry.cylinders = header.last_cylinder + 1;
  }
}

void format_ckd_disk(ImageFile& image, const TrackGeometry& geometry) {
  hercules::write_device_header(image, "CKD_P370", geometry);
  for (uint32_t track = 0; track < geometry.tracks(); ++track) {
    image.write(hercules::header_size + uint64_t{track} * geometry.slot_size,
                geometry.track_image(track, {}).view());
  }
  image.resize(hercules::header_size + uint64_t{geometry.tracks()} * geometry.slot_size);
}

}  // namespace legacyfs
