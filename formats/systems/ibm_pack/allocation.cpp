#include "formats/systems/ibm_pack/allocation.h"

#include <numeric>

namespace legacyfs::ibm {
namespace {

using vtoc::Label;
using vtoc::TrackRun;

namespace format5 {
constexpr uint8_t id = 0xF5;
constexpr uint8_t key_byte = 0x05;
constexpr size_t areas_in_key = 8;
constexpr size_t areas = 26;
constexpr Field first_track{0, 2};
constexpr Field cylinders{2, 2};
constexpr Field further_tracks{4, 1};
size_t area_offset(size_t index) {
  return 4 + index * further_tracks.end() + (index < areas_in_key ? 0 : 1);
}
}  // namespace format5

constexpr unsigned format5_is_not_valid = 0x80;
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

bool is_free(const Label& label) { return label.format() == 0 && label.bytes[0] == 0; }

vtoc::Address free_slot(const Pack& pack) {
  const auto found = std::ranges::find_if(pack.vtoc.labels(), is_free);
  if (found == pack.vtoc.labels().end()) fail(ErrorKind::no_space, "the VTOC is full");
  return found->address;
}

Label keyed_label(vtoc::Address address, uint8_t key_byte, uint8_t id) {
  Label label{address, Bytes(vtoc::label_size)};
  std::fill_n(label.bytes.begin(), 4, key_byte);
  label.bytes[vtoc::format_id.offset] = id;
  return label;
}

// All that follow `first`.
void free_chain(Pack& pack, const Label& first) {
  std::vector<vtoc::Address> addresses;
  for (const Label* label : pack.vtoc.chain_of(first)) addresses.push_back(label->address);
  for (size_t i = 1; i < addresses.size(); ++i)
    pack.vtoc.write({addresses[i], Bytes(vtoc::label_size)});
}

// False if the free space cannot be put in format 5 labels.
bool write_format5(Pack& pack, const Runs& free) {
  const std::vector<Label>& labels = pack.vtoc.labels();
  const auto first = std::ranges::find(labels, format5::id, &Label::format);
  const auto free_slots = static_cast<size_t>(std::ranges::count_if(labels, is_free));
  if (first == labels.end() || (!free.empty() && free.back().first > 0xFFFF) ||
      free.size() > std::min<size_t>(free_slots + 1, 30) * format5::areas) {
    return false;
  }
  free_chain(pack, *first);
  Label label = keyed_label(first->address, format5::key_byte, format5::id);
  const uint32_t heads = pack.vtoc.device().heads;
  for (size_t i = 0; i < free.size(); ++i) {
    if (i > 0 && i % format5::areas == 0) {
      pack.vtoc.write(label);  // so that its slot is not free
      const vtoc::Address next = free_slot(pack);
      write_bytes(label.bytes, vtoc::next_label,
                  vtoc::address_bytes(next, pack.vtoc.device().heads));
      pack.vtoc.write(std::exchange(label, keyed_label(next, format5::key_byte, format5::id)));
    }
    const size_t at = format5::area_offset(i % format5::areas);
    write_be(label.bytes, format5::first_track.shifted(at), free[i].first);
    write_be(label.bytes, format5::cylinders.shifted(at), free[i].count / heads);
    write_be(label.bytes, format5::further_tracks.shifted(at), free[i].count % heads);
  }
  pack.vtoc.write(label);
  return true;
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

// Where format 5 is marked as not valid, the system rebuilds it before it allocates.
void update_free_space(Pack& pack) {
  Label description = pack.vtoc.description();
  if (uint8_t& indicators = description.bytes[vtoc::format4::indicators.offset];
      (indicators & format5_is_not_valid) == 0) {
    const Occupancy occupancy = occupancy_of(pack);
    if (!occupancy.is_complete || !write_format5(pack, occupancy.free))
      indicators |= format5_is_not_valid;
  }
  vtoc::Address last =
      pack.vtoc.labels().at(std::min<size_t>(1, pack.vtoc.labels().size() - 1)).address;
  uint64_t free_labels = 0;
  for (const Label& label : pack.vtoc.labels()) {
    if (is_data_set_label(label)) last = label.address;
    free_labels += is_free(label) ? 1 : 0;
  }
  write_bytes(description.bytes, vtoc::format4::last_format1,
              vtoc::address_bytes(last, pack.vtoc.device().heads));
  write_be(description.bytes, vtoc::format4::free_labels, std::min<uint64_t>(free_labels, 0xFFFF));
  pack.vtoc.write(description);
}

}  // namespace legacyfs::ibm
