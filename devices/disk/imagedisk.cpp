#include "devices/disk/imagedisk.h"

#include <bit>
#include <ctime>
#include <map>

#include "devices/base/error.h"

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

  // A sector that was stored as one byte grows, and moves all that follows it.
  void write(SectorAddress address, ByteView data, bool has_deleted_mark) override {
    const auto found = sectors_.find(address);
    if (found == sectors_.end()) throw damage("{} is not in the image", address.place());
    StoredSector& stored = found->second;
    Bytes record(1 + stored.size);
    write_bytes(record, {1, stored.size}, data);
    record[0] = 1 + (has_deleted_mark ? is_deleted : 0);
    if (const size_t growth = stored.size - stored.payload_size(); growth > 0) {
      const uint64_t rest = stored.offset + 1 + stored.payload_size();
      append(record, image_->read(rest, image_->size() - rest));
      for (auto& [other_address, other] : sectors_)
        other.offset += other.offset > stored.offset ? growth : 0;
    }
    stored.type = record[0];
    image_->write(stored.offset, record);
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

void format_imagedisk(ImageFile& image, const SectorGeometry& geometry, unsigned cylinders) {
  if (cylinders > 255) fail(ErrorKind::usage, "ImageDisk holds diskettes only");
  const std::time_t now = std::time(nullptr);
  std::tm utc{};
  std::string comment(40, ' ');
  comment.resize(std::strftime(comment.data(), comment.size(), "IMD 1.18: %d/%m/%Y %T\r\n",
                               gmtime_r(&now, &utc)));
  Bytes bytes = to_bytes(as_bytes(comment));
  bytes.push_back(end_of_comment);
  for (unsigned track = 0; track < cylinders * geometry.heads; ++track) {
    Bytes header(size_code.end());
    write_be(header, cylinder, track / geometry.heads);
    write_be(header, head, track % geometry.heads);
    write_be(header, sector_count, geometry.sectors);
    write_be(header, size_code, std::countr_zero(geometry.sector_size / 128));
    append(bytes, header);
    for (unsigned sector = 1; sector <= geometry.sectors; ++sector) bytes.push_back(sector);
    for (unsigned sector = 1; sector <= geometry.sectors; ++sector)
      bytes.insert(bytes.end(), {1 + is_one_byte, 0});
  }
  image.write(0, bytes);
}

}  // namespace legacyfs
