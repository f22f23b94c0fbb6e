#include "formats/systems/ibm_pack/free_space.h"

#include "formats/systems/ibm_pack/label_slots.h"

namespace legacyfs::ibm {
namespace {

using vtoc::Label;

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

// In the indicators of the format 4. Large packs of later systems have their free space in
// format 7.
constexpr unsigned format5_is_not_valid = 0x80;
constexpr unsigned format7_is_valid = 0x20;
constexpr unsigned change_was_interrupted = 0x04;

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
      write_bytes(label.bytes, vtoc::next_label, vtoc::address_bytes(next, heads));
      pack.vtoc.write(std::exchange(label, keyed_label(next, format5::key_byte, format5::id)));
    }
    const size_t at = format5::area_offset(i % format5::areas);
    write_be(label.bytes, format5::first_track.shifted(at), free[i].first);
    const uint32_t cylinders = cylinders_in(free[i], heads);
    write_be(label.bytes, format5::cylinders.shifted(at), cylinders);
    write_be(label.bytes, format5::further_tracks.shifted(at), free[i].count - cylinders * heads);
  }
  pack.vtoc.write(label);
  return true;
}

}  // namespace

uint32_t cylinders_in(vtoc::TrackRun run, uint32_t heads) {
  const auto first = static_cast<uint32_t>(divide_up(run.first, heads));
  return std::max(run.end() / heads, first) - first;
}

std::optional<std::vector<FreeArea>> listed_free_space(const Pack& pack) {
  const auto first = std::ranges::find(pack.vtoc.labels(), format5::id, &Label::format);
  if (first == pack.vtoc.labels().end() ||
      (pack.vtoc.description().number(vtoc::format4::indicators) &
       (format5_is_not_valid | format7_is_valid | change_was_interrupted)) != 0)
    return std::nullopt;
  std::vector<FreeArea> areas;
  for (const Label* label : pack.vtoc.chain_of(*first)) {
    for (size_t i = 0; i < format5::areas; ++i) {
      const auto number = [&](Field field) {
        return static_cast<uint32_t>(label->number(field.shifted(format5::area_offset(i))));
      };
      const uint32_t cylinders = number(format5::cylinders);
      const uint32_t tracks =
          cylinders * pack.vtoc.device().heads + number(format5::further_tracks);
      if (tracks > 0) areas.push_back({{number(format5::first_track), tracks}, cylinders});
    }
  }
  return areas;
}

// Where free space is marked as not valid, the system works it out before it allocates.
void update_free_space(Pack& pack) {
  Label description = pack.vtoc.description();
  uint8_t& indicators = description.bytes[vtoc::format4::indicators.offset];
  if ((indicators & format7_is_valid) != 0)
    indicators = (indicators & ~format7_is_valid) | format5_is_not_valid;
  if ((indicators & format5_is_not_valid) == 0) {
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
