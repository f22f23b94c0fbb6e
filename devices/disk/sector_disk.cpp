#include "devices/disk/sector_disk.h"

#include "devices/base/error.h"

namespace legacyfs {
namespace {

class FlatDisk final : public SectorDisk {
 public:
  FlatDisk(std::shared_ptr<ImageFile> image, const SectorGeometry& geometry)
      : image_(std::move(image)), geometry_(geometry) {}

  SectorGeometry geometry() const override { return geometry_; }

  unsigned cylinders() const override {
    const uint64_t second = place_of({1, 0, 1}).offset;
    return 1 + divide_up(image_->size() - std::min(second, image_->size()),
                         place_of({2, 0, 1}).offset - second);
  }

  Sector read(SectorAddress address) const override {
    if (!has(address)) return {.fault = address.place() + " is not in the image"};
    return {image_->read(place_of(address).offset, place_of(address).size)};
  }

  void write(SectorAddress address, ByteView data, bool) override {
    if (!has(address)) throw damage("{} is not in the image", address.place());
    Bytes sector(place_of(address).size);
    write_bytes(sector, {0, sector.size()}, data);
    image_->write(place_of(address).offset, sector);
  }

 private:
  static constexpr size_t index_sectors = 26;
  static constexpr size_t first_index_size = 128;

  bool is_on_index(SectorAddress address) const {
    return address.cylinder == 0 && geometry_.second_index_size != 0;
  }

  bool has(SectorAddress address) const {
    return address.head < geometry_.heads && address.sector >= 1 &&
           address.sector <= (is_on_index(address) ? index_sectors : geometry_.sectors) &&
           place_of(address).end() <= image_->size();
  }

  Field place_of(SectorAddress address) const {
    const size_t size = geometry_.sector_size;
    const size_t second_size = geometry_.second_index_size;
    if (second_size == 0) return {geometry_.number_of(address) * size, size};
    constexpr size_t first_side = index_sectors * first_index_size;
    if (is_on_index(address)) {
      const size_t own_size = address.head == 0 ? first_index_size : second_size;
      return {address.head * first_side + (address.sector - 1) * own_size, own_size};
    }
    --address.cylinder;
    return {first_side + (geometry_.heads - 1) * index_sectors * second_size +
                geometry_.number_of(address) * size,
            size};
  }

  std::shared_ptr<ImageFile> image_;
  SectorGeometry geometry_;
};

}  // namespace

std::string SectorAddress::place() const {
  return fmt::format("cylinder {} head {} sector {}", cylinder, head, sector);
}

SectorAddress SectorGeometry::address_of(uint64_t number) const {
  const uint64_t track = number / sectors;
  return {static_cast<unsigned>(track / heads), static_cast<unsigned>(track % heads),
          static_cast<unsigned>(number % sectors + 1)};
}

uint64_t SectorGeometry::number_of(SectorAddress address) const {
  return (uint64_t{address.cylinder} * heads + address.head) * sectors + address.sector - 1;
}

Bytes SectorDisk::read_run(uint64_t first, size_t count) const {
  Bytes run;
  for (uint64_t number = first; number < first + count; ++number) {
    const Sector sector = read(geometry().address_of(number));
    if (!sector.fault.empty()) throw damage("{}", sector.fault);
    append(run, sector.data);
  }
  return run;
}

void SectorDisk::write_run(uint64_t first, ByteView data) {
  const SectorGeometry shape = geometry();
  for (size_t at = 0; at < data.size(); at += shape.sector_size) {
    write(shape.address_of(first++),
          data.subspan(at, std::min(shape.sector_size, data.size() - at)));
  }
}

std::shared_ptr<SectorDisk> open_flat_disk(std::shared_ptr<ImageFile> image,
                                           const SectorGeometry& geometry) {
  return std::make_shared<FlatDisk>(std::move(image), geometry);
}

}  // namespace legacyfs
