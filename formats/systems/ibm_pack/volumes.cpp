#include "formats/systems/ibm_pack/volumes.h"

namespace legacyfs::ibm {
namespace {

std::string missing_volume(uint64_t sequence) {
  return fmt::format("volume {} of the data set is missing; give all its packs", sequence);
}

uint64_t sequence_after(const Part& part) { return std::max<uint64_t>(part.sequence(), 1) + 1; }

std::vector<Stretch> stretches_of(std::span<const Part> parts,
                                  const std::function<Stretch(const Part&)>& stretch_of) {
  std::vector<Stretch> stretches;
  uint64_t expected = 1;
  for (const Part& part : parts) {
    if (part.sequence() > expected)
      stretches.push_back({.fault_if_unclosed = missing_volume(expected)});
    expected = sequence_after(part);
    stretches.push_back(stretch_of(part));
  }
  return stretches;
}

bool was_reached(const Part& part) {
  const DataSet data_set = part.data_set();
  return is_last_volume(data_set.label) || data_set.last_block() != 0 || may_go_on(data_set);
}

}  // namespace

std::vector<Stretch> all_tracks(std::span<const Part> parts) {
  return stretches_of(parts, [](const Part& part) {
    return Stretch{.data_set = std::make_shared<DataSet>(part.data_set()),
                   .end = Stretch::End::last_track};
  });
}

std::vector<Stretch> written_tracks(std::span<const Part> parts, bool salvage) {
  const bool lacks_rest = may_go_on(parts.back().data_set());
  std::vector<Stretch> stretches = stretches_of(parts, [&](const Part& part) {
    Stretch stretch{.data_set = std::make_shared<DataSet>(part.data_set()),
                    .end = Stretch::End::last_block};
    const DataSet& data_set = *stretch.data_set;
    const uint64_t last = data_set.last_block();
    const bool goes_on = &part == &parts.back() ? lacks_rest : was_reached(parts.back());
    if (organization_of(data_set.label) != Organization::sequential ||
        (last == 0 && (goes_on || salvage)))
      return stretch;
    stretch.last_block = last;
    if (last >> 8 > data_set.tracks.size())
      stretch.fault_if_unclosed =
          fmt::format("its last block is said to be on track {}, but it has {} tracks", last >> 8,
                      data_set.tracks.size());
    return stretch;
  });
  if (lacks_rest)
    stretches.push_back({.fault_if_unclosed = missing_volume(sequence_after(parts.back()))});
  return stretches;
}

std::span<const Part> present_parts(std::span<const Part> parts) {
  const auto last =
      std::ranges::find_if(parts, [](const Part& part) { return is_last_volume(part.label()); });
  return last == parts.end() ? parts : parts.first(last - parts.begin() + 1);
}

}  // namespace legacyfs::ibm
