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

// Format 4 counts the alternate cylinders among the cylinders, and their tracks apart. Some give
// the cylinder, but no tracks.
uint32_t usable_tracks_of(const Pack& pack) {
  const TrackGeometry& geometry = pack.disk->geometry();
  const vtoc::Label& description = pack.vtoc.description();
  const uint64_t stated = description.number(vtoc::format4::cylinders) * geometry.heads;
  const uint64_t next = description.number(vtoc::format4::next_alternate) * geometry.heads;
  const bool spares_one_cylinder = next + geometry.heads == stated;
  const uint64_t alternates =
      round_up(std::max<uint64_t>(description.number(vtoc::format4::alternate_tracks),
                                  spares_one_cylinder ? 1 : 0),
               geometry.heads);
  return stated > alternates ? std::min<uint64_t>(geometry.tracks(), stated - alternates)
                             : geometry.tracks();
}

vtoc::TrackRun cylinders_of(const vtoc::Extent& extent, uint32_t heads) {
  return {extent.first / heads * heads, (extent.last / heads - extent.first / heads + 1) * heads};
}

Runs without(const Runs& runs, vtoc::TrackRun hole) {
  Runs rest;
  const auto keep = [&](uint32_t first, uint32_t end) {
    if (first < end) rest.push_back({first, end - first});
  };
  for (const vtoc::TrackRun& run : runs) {
    keep(run.first, std::min(run.end(), hole.first));
    keep(std::max(run.first, hole.end()), run.end());
  }
  return rest;
}

}  // namespace

Pack::Pack(const std::shared_ptr<TrackDisk>& own_disk)
    : disk(own_disk),
      vtoc(vtoc::LabelDevice::on(own_disk)),
      has_conflicts(!occupancy_of(*this).conflicts.empty()) {}

bool has_plain_extents(const Pack& pack, const vtoc::Label& label) {
  return std::ranges::none_of(pack.vtoc.extents_of(label), [](const vtoc::Extent& extent) {
    return extent.type == vtoc::Extent::user_labels ||
           extent.type == vtoc::Extent::shared_cylinders;
  });
}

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
  Runs split;
  for (const vtoc::Label& label : pack.vtoc.labels()) {
    if (!is_data_set_label(label)) continue;
    try {
      std::vector<vtoc::Extent> extents = pack.vtoc.extents_of(label);
      for (vtoc::Extent& extent : extents) {
        extent.type &= ~vtoc::Extent::user_labels;
        if (extent.type == vtoc::Extent::shared_cylinders)
          split.push_back(cylinders_of(extent, pack.vtoc.device().heads));
      }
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
  // The system keeps the unused heads of split cylinders for the data sets that share them.
  for (const vtoc::TrackRun& cylinders : split) occupancy.free = without(occupancy.free, cylinders);
  return occupancy;
}

}  // namespace legacyfs::ibm
