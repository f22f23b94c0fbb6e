#include "formats/systems/ibm_pack/vsam/component.h"

#include "formats/systems/ibm_pack/vsam/interval.h"

namespace legacyfs::ibm::vsam {
namespace {

struct BlockAddress {
  uint64_t track;  // in the extent
  size_t index;
};

bool is_usable(const Component::Extent& extent, size_t interval_size) {
  return extent.block_size > 0 && interval_size > 0 && interval_size <= largest_interval &&
         interval_size % extent.block_size == 0 && extent.blocks_per_track > 0 &&
         extent.intervals_per_area > 0;
}

BlockAddress locate(const Component::Extent& extent, size_t interval_size, uint64_t rba,
                    size_t block) {
  const uint64_t interval = (rba - extent.first_rba) / interval_size;
  const uint64_t in_area =
      interval % extent.intervals_per_area * (interval_size / extent.block_size) + block;
  return {interval / extent.intervals_per_area * extent.tracks_per_area + extent.index_tracks +
              in_area / extent.blocks_per_track,
          in_area % extent.blocks_per_track};
}

}  // namespace

const Component::Extent* Component::find_extent(uint64_t rba) const {
  const auto found = std::ranges::find_if(extents, [&](const Extent& extent) {
    return rba >= extent.first_rba && rba < extent.end_rba;
  });
  return found == extents.end() ? nullptr : &*found;
}

const Component::Extent& Component::extent_of(uint64_t rba) const {
  const Extent* extent = find_extent(rba);
  if (extent == nullptr) throw damage("RBA {} lies outside its extents", rba);
  if (!extent->disk) throw damage("RBA {}: {}", rba, extent->fault);
  if (!is_usable(*extent, interval_size))
    throw damage("RBA {}: no intervals of {} bytes can lie in its extent", rba, interval_size);
  if ((rba - extent->first_rba) % interval_size != 0)
    throw damage("RBA {} starts no interval", rba);
  if (locate(*extent, interval_size, rba, interval_size / extent->block_size - 1).track >=
      extent->tracks.size())
    throw damage("RBA {} lies outside its extents", rba);
  return *extent;
}

Bytes Component::read(uint64_t rba) const {
  const Extent& extent = extent_of(rba);
  Bytes interval;
  std::optional<Track> track;
  for (size_t block = 0; interval.size() < interval_size; ++block) {
    const auto [relative, index] = locate(extent, interval_size, rba, block);
    if (!track || index == 0) track = extent.disk->read(extent.tracks[relative]);
    const DiskRecord* found = track->find(index + 1);
    if (found == nullptr || found->data.size() != extent.block_size)
      throw damage("{}: record {} is no block of {} bytes", place(rba), index + 1,
                   extent.block_size);
    append(interval, found->data);
  }
  return interval;
}

std::string Component::place(uint64_t rba) const {
  const Extent& extent = extent_of(rba);
  return fmt::format(
      "RBA {} ({})", rba,
      extent.disk->geometry().place(extent.tracks[locate(extent, interval_size, rba, 0).track]));
}

}  // namespace legacyfs::ibm::vsam
