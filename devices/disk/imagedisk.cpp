#include "devices/disk/imagedisk.h"

#include <map>
#include "devices/error.h"

namespace legacyfs {
namespace {

constexpr uint8_t end_of_comment = 0x1A;

constexpr Field mode{0, 1};
constexpr Field cylinder{1, 1};
constexpr Field head{2, 1};
constexpr Field sector_count{3, 1};
constexpr Field size_code{4, 1};
constexpr unsigned has_cylinder_map = 0x80;
constexpr unsigned has_head_map = 0x40;

// A sector's type is 0 if it could not be read, and otherwise 1 plus these.
constexpr unsigned is_one_byte = 1;
constexpr unsigned is_deleted = 2;
constexpr unsigned has_error = 4;

struct StoredSector {
  uint64_t offset;  // of its type
  uint8_t type;
  size_t size;

  bool has(unsigned flag) const { return type != 0 && ((type - 1U) & flag) != 0; }
  size_t payload_size() const { return type == 0 ? 0 : has(is_one_byte) ? 1 : size; }
};

class ImageDisk final : public SectorDisk {
 public:
  explicit ImageDisk(std::shared_ptr<ImageFile> image) : image_(std::move(image)) { index(); }

  SectorGeometry geometry() const override { return geometry_; }
  unsigned cylinders() const override { return sectors_.rbegin()->first.cylinder + 1; }

  Sector read(SectorAddress address) const override {
    const auto found = sectors_.find(address);
    if (found == sectors_.end())
      return {.fault = address.place() + " is not in the image" + why_it_ends_};
    const StoredSector& stored = found->second;
    if (stored.type == 0)
      return {.fault = address.place() + " could not be read when the image was made"};
    Sector sector{image_->read(stored.offset + 1, stored.payload_size()), stored.has(is_deleted)};
    sector.data.resize(stored.size, uint8_t{sector.data.front()});
    if (stored.has(has_error)) sector.fault = address.place() + " was read with an error";
    return sector;
  }

 private:
  void index() {
    ImageWindow window(*image_);
    uint64_t at = 0;
    std::map<std::pair<unsigned, size_t>, unsigned> tracks_by_shape;
    try {
      while (byte_at(window.at(at++, 1), 0) != end_of_comment) {
      }
      while (at < window.image_size()) ++tracks_by_shape[index_track(window, at)];
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      why_it_ends_ = fmt::format(", which is broken or cut off at offset {}", at);
    }
    std::erase_if(tracks_by_shape, [](const auto& shape) { return shape.first.first == 0; });
    if (sectors_.empty() || tracks_by_shape.empty())
      throw damage("no whole track is in the image{}", why_it_ends_);
    const auto usual = std::ranges::max_element(tracks_by_shape, {},
                                                [](const auto& shape) { return shape.second; });
    std::tie(geometry_.sectors, geometry_.sector_size) = usual->first;
    const auto on_second_side =
        std::ranges::count_if(sectors_, [](const auto& sector) { return sector.first.head == 1; });
    geometry_.heads = on_second_side > 0 ? 2 : 1;
  }

  // Returns the track's highest sector number and its sector size.
  std::pair<unsigned, size_t> index_track(ImageWindow& window, uint64_t& at) {
    const Bytes header = to_bytes(window.at(at, size_code.end()));
    if (read_be(header, mode) > 5 || read_be(header, size_code) > 6)
      throw damage("no track header");
    const size_t count = read_be(header, sector_count);
    const size_t size = 128U << read_be(header, size_code);
    const unsigned flags = read_be(header, head);
    const Bytes numbers = to_bytes(slice(window.at(at + header.size(), count), {0, count}));
    at += header.size() + count * (1 + std::popcount(flags & (has_cylinder_map | has_head_map)));
    for (const uint8_t number : numbers) {
      const StoredSector stored{at, byte_at(window.at(at, 1), 0), size};
      if (stored.type > 8 || at + stored.payload_size() >= window.image_size())
        throw damage("no sector");
      sectors_.try_emplace({static_cast<unsigned>(read_be(header, cylinder)), flags & 1, number},
                           stored);
      at += 1 + stored.payload_size();
    }
    return {numbers.empty() ? 0 : std::ranges::max(numbers), size};
  }

  std::shared_ptr<ImageFile> image_;
  std::map<SectorAddress, StoredSector> sectors_;
  SectorGeometry geometry_{};
  std::string why_it_ends_;
};

}  // namespace

bool is_imagedisk(const ImageFile& image) {
  constexpr std::string_view magic = "IMD ";
  return image.size() > magic.size() && as_text(image.read(0, magic.size())) == magic;
}

std::shared_ptr<SectorDisk> open_imagedisk(std::shared_ptr<ImageFile> image) {
  return std::make_shared<ImageDisk>(std::move(image));
}

}  // namespace legacyfs
