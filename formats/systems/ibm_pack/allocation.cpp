#include "formats/systems/ibm_pack/allocation.h"

#include <numeric>

#include "formats/systems/ibm_pack/free_space.h"
#include "formats/systems/ibm_pack/label_slots.h"

namespace legacyfs::ibm {
namespace {

using vtoc::Label;
using vtoc::TrackRun;

constexpr unsigned is_indexed = 0x01;

uint64_t size_of(const Runs& runs) {
  return std::accumulate(runs.begin(), runs.end(), uint64_t{0},
                         [](uint64_t sum, TrackRun run) { return sum + run.count; });
}

std::optional<Runs> grow(Runs runs, Runs free, uint64_t tracks) {
  for (uint64_t needed = tracks - size_of(runs); needed > 0;) {
    auto next =
        runs.empty() ? free.end() : std::ranges::find(free, runs.back().end(), &TrackRun::first);
    if (next == free.end()) {
      if (free.empty() || runs.size() >= most_extents) return std::nullopt;
      next = std::ranges::find_if(free, [&](TrackRun run) { return run.count >= needed; });
      if (next == free.end()) next = std::ranges::max_element(free, {}, &TrackRun::count);
      runs.push_back({next->first, 0});
    }
    const auto taken = static_cast<uint32_t>(std::min<uint64_t>(needed, next->count));
    runs.back().count += taken;
    needed -= taken;
    free.erase(next);
  }
  return runs;
}

Runs merged(Runs runs) {
  std::ranges::sort(runs, {}, &TrackRun::first);
  Runs result;
  for (const TrackRun& run : runs) {
    if (result.empty() || result.back().end() != run.first) result.push_back({run.first, 0});
    result.back().count += run.count;
  }
  return result;
}

}  // namespace

bool has_plain_vtoc(const Pack& pack) {
  return (pack.vtoc.description().number(vtoc::format4::indicators) & is_indexed) == 0;
}

void require_plain_vtoc(const Pack& pack) {
  if (!has_plain_vtoc(pack)) {
    fail(ErrorKind::not_permitted,
         "the VTOC has an index, whose layout is unknown, so data sets can only change within "
         "their extents");
  }
}

std::optional<Runs> plan_extents(const Pack& pack, const Runs& own, uint64_t tracks,
                                 bool may_move) {
  if (tracks <= size_of(own)) {
    Runs kept;
    for (auto run = own.begin(); tracks > 0; tracks -= kept.back().count) {
      kept.push_back({run->first, static_cast<uint32_t>(std::min<uint64_t>(tracks, run->count))});
      ++run;
    }
    return kept;
  }
  require_plain_vtoc(pack);
  Occupancy occupancy = occupancy_of(pack);
  if (!occupancy.is_complete)
    fail(ErrorKind::not_permitted,
         "some extents cannot be read, so it is not known which tracks are free");
  if (auto grown = grow(own, occupancy.free, tracks); grown || !may_move) return grown;
  occupancy.free.insert(occupancy.free.end(), own.begin(), own.end());
  return grow({}, merged(occupancy.free), tracks);
}

Label save_label(Pack& pack, Label label, const Runs& extents) {
  const bool is_new = label.address == vtoc::Address();
  if (!is_new && pack.data_set(label).tracks.runs() == extents) {
    pack.vtoc.write(label);
    return label;
  }
  require_plain_vtoc(pack);
  if (is_new) {
    label.address = free_slot(pack);
  } else {
    free_chain(pack, label);
  }
  const uint32_t heads = pack.vtoc.device().heads;
  Bytes bytes;
  for (size_t i = 0; i < extents.size(); ++i) {
    const bool is_whole_cylinders = extents[i].first % heads == 0 && extents[i].count % heads == 0;
    append(bytes, vtoc::extent_bytes({static_cast<uint8_t>(is_whole_cylinders ? 0x81 : 0x01),
                                      extents[i].first, extents[i].end() - 1},
                                     i, heads));
  }
  bytes.resize(most_extents * vtoc::extent_size);
  size_t at = 0;
  const auto take = [&](Label& into, Field field) {
    write_bytes(into.bytes, field, slice(bytes, {std::exchange(at, at + field.size), field.size}));
  };
  take(label, vtoc::format1::extents);
  write_be(label.bytes, vtoc::format1::extent_count, extents.size());
  write_be(label.bytes, vtoc::next_label, 0);
  pack.vtoc.write(label);
  if (extents.size() * vtoc::extent_size > at) {
    Label further = keyed_label(free_slot(pack), vtoc::format3::key_byte, vtoc::format3::id);
    take(further, vtoc::format3::key_extents);
    take(further, vtoc::format3::data_extents);
    write_bytes(label.bytes, vtoc::next_label,
                vtoc::address_bytes(further.address, pack.vtoc.device().heads));
    pack.vtoc.write(further);
    pack.vtoc.write(label);
  }
  update_free_space(pack);
  return label;
}

void remove_label(Pack& pack, const Label& label) {
  require_plain_vtoc(pack);
  free_chain(pack, label);
  pack.vtoc.write({label.address, Bytes(vtoc::label_size)});
  update_free_space(pack);
}

}  // namespace legacyfs::ibm
