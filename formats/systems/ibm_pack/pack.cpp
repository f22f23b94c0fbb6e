#include "formats/systems/ibm_pack/pack.h"

namespace legacyfs::ibm {
namespace {

struct Claim {
  vtoc::TrackRun run;
  const vtoc::Label* owner;  // null for the volume label and the VTOC
};

std::string name_of(const Claim& claim) {
  return claim.owner == nullptr ? "the VTOC or volume label"
                                : claim.owner->text(vtoc::format1::name);
}

// Format 4 counts the alternate cylinders among the cylinders, and their tracks apart.
uint32_t usable_tracks_of(const Pack& pack) {
  constexpr Field alternate_tracks{56, 2};
  const TrackGeometry& geometry = pack.disk->geometry();
  const vtoc::Label& description = pack.vtoc.description();
  const uint64_t stated = description.number(vtoc::format4::cylinders) * geometry.heads;
  const uint64_t alternates = round_up(description.number(alternate_tracks), geometry.heads);
  return stated > alternates ? std::min<uint64_t>(geometry.tracks(), stated - alternates)
                             : geometry.tracks();
}

}  // namespace

Pack::Pack(const std::shared_ptr<TrackDisk>& own_disk)
    : disk(own_disk),
      vtoc(vtoc::LabelDevice::on(own_disk)),
      has_conflicts(!occupancy_of(*this).conflicts.empty()) {}

uint64_t room_for(const Pack& pack, uint64_t own_tracks) {
  return (occupancy_of(pack).free_tracks() + own_tracks) * pack.disk->geometry().largest_block();
}

uint64_t Occupancy::free_tracks() const {
  uint64_t tracks = 0;
  for (const vtoc::TrackRun& run : free) tracks += run.count;
  return tracks;
}

Occupancy occupancy_of(const Pack& pack) {
  Occupancy occupancy{.usable_tracks = usable_tracks_of(pack), .is_complete = !pack.vtoc.damage()};
  const vtoc::Extent& own = pack.vtoc.extent();
  std::vector<Claim> claims = {{{own.first, own.last - own.first + 1}}};
  if (own.first > 0) claims.push_back({{0, 1}});
  for (const vtoc::Label& label : pack.vtoc.labels()) {
    if (!is_data_set_label(label)) continue;
    try {
      std::vector<vtoc::Extent> extents = pack.vtoc.extents_of(label);
      for (vtoc::Extent& extent : extents) extent.type &= ~vtoc::Extent::user_labels;
      const vtoc::TrackList tracks = pack.vtoc.tracks_of(extents);
      for (const vtoc::TrackRun& run : tracks.runs()) claims.push_back({run, &label});
    } catch (const Error&) {
      occupancy.is_complete = false;  // reading the data set says why
    }
  }
  std::ranges::stable_sort(claims, {}, [](const Claim& claim) { return claim.run.first; });

  const Claim* furthest = nullptr;
  const auto free_up_to = [&](uint32_t end) {
    const uint32_t start = furthest == nullptr ? 0 : furthest->run.end();
    end = std::min(end, occupancy.usable_tracks);
    if (start < end) occupancy.free.push_back({start, end - start});
  };
  for (const Claim& claim : claims) {
    free_up_to(claim.run.first);
    if (furthest != nullptr && claim.run.first < furthest->run.end() &&
        occupancy.conflicts.size() < 100) {
      occupancy.conflicts.push_back(fmt::format("{} and {} both claim {}", name_of(*furthest),
                                                name_of(claim),
                                                pack.disk->geometry().place(claim.run.first)));
    }
    if (furthest == nullptr || claim.run.end() > furthest->run.end()) furthest = &claim;
  }
  free_up_to(occupancy.usable_tracks);
  return occupancy;
}

}  // namespace legacyfs::ibm
