#include "formats/systems/ibm_pack/vsam/probe.h"

#include "formats/systems/ibm_pack/vsam/interval.h"

namespace legacyfs::ibm::vsam {
namespace {

// Of the index record that the track starts with.
std::optional<size_t> index_size_on(const Track& track) {
  return track.records().empty() ? std::nullopt : index_interval_size(track.records().front().data);
}

// Most of its blocks decide, so that a damaged copy is met as damage and ends nothing.
bool is_index_track(const Track& track) {
  const auto is_copy = [](const DiskRecord& record) {
    return index_interval_size(record.data) == record.data.size();
  };
  const auto copies = static_cast<size_t>(std::ranges::count_if(track.records(), is_copy));
  return copies > 1 && 2 * copies > track.records().size();
}

bool is_replicated(const Track& track) {
  return is_index_track(track) &&
         same_bytes(track.records().front().data, track.records().back().data);
}

bool is_unused(const DataSet& data_set, uint64_t relative) {
  if (relative >= data_set.tracks.size()) return true;
  const Track track = data_set.read_track(relative);
  return track.records().empty() || is_filled_with(track.records().front().data, 0);
}

// All of a data set as one extent, with the blocks that `track` has.
Component component_like(const DataSet& data_set, const Track& track, size_t interval_size) {
  return {interval_size,
          {{.end_rba = UINT64_MAX,
            .disk = data_set.disk,
            .tracks = data_set.tracks,
            .block_size = track.records().front().data.size(),
            .blocks_per_track = track.records().size()}}};
}

size_t tracks_for(const Component& component, size_t intervals) {
  const Component::Extent& extent = component.extents.front();
  return divide_up(intervals * (component.interval_size / extent.block_size),
                   extent.blocks_per_track);
}

Component with_areas(Component component, size_t intervals, size_t tracks,
                     size_t index_tracks = 0) {
  Component::Extent& extent = component.extents.front();
  extent.intervals_per_area = intervals;
  extent.tracks_per_area = tracks;
  extent.index_tracks = index_tracks;
  return component;
}

// An interval is the fewest blocks that end as one does. The size of the areas is left open.
std::optional<Component> data_component(const DataSet& data_set, uint64_t first_track) {
  Bytes interval;
  for (uint64_t relative = first_track; relative < data_set.tracks.size(); ++relative) {
    const Track track = data_set.read_track(relative);
    if (track.records().empty()) break;
    for (const DiskRecord& record : track.records()) {
      append(interval, record.data);
      if (record.is_end_of_file() || interval.size() > largest_interval) return std::nullopt;
      if (!parse_interval(interval)) continue;
      if (index_interval_size(interval) == interval.size()) return std::nullopt;
      return component_like(data_set, data_set.read_track(first_track), interval.size());
    }
  }
  return std::nullopt;
}

Component required_data(const DataSet& data_set, uint64_t first_track) {
  auto data = data_component(data_set, first_track);
  if (!data) throw damage("{}: no control interval starts here", data_set.place_of(first_track));
  return *std::move(data);
}

// An index record has a pointer to each interval of its area, unless long keys have crowded some
// out. The start of the second area tells then.
Component with_areas_of(const Areas& areas, const Component& data, size_t index_tracks) {
  size_t intervals = 0;
  uint64_t second = UINT64_MAX;
  for (const Areas::Area& area : areas.in_key_order) {
    intervals = std::max(intervals, area.pointers);
    if (area.base > 0) second = std::min(second, area.base);
  }
  if (second != UINT64_MAX) intervals = std::max<size_t>(intervals, second / data.interval_size);
  return with_areas(data, intervals, index_tracks + tracks_for(data, intervals), index_tracks);
}

uint64_t base_on(const Track& track) { return read_be(track.records().front().data, index_base); }

// Behind the last area, VSAM leaves a blank interval. An area that an earlier cluster left there
// has another base; one with data and no index is ours, and damaged.
size_t count_areas(const DataSet& data_set, uint64_t stride) {
  size_t count = 1;
  for (uint64_t area_size = 0; count * stride + 1 < data_set.tracks.size(); ++count) {
    const Track track = data_set.read_track(count * stride);
    if (count == 1 && is_index_track(track)) area_size = base_on(track);
    const bool is_own =
        is_index_track(track) && area_size > 0 && base_on(track) == count * area_size;
    if (!is_own)
      return !is_replicated(track) && data_component(data_set, count * stride + 1) ? count + 1
                                                                                   : count;
  }
  return count;
}

// An index component starts with an index track too, but has no data behind it. An area is a
// cylinder at most.
std::shared_ptr<SequenceSet> imbedded_set(const DataSet& data_set) {
  const Track first = data_set.read_track(0);
  if (!is_index_track(first) || is_unused(data_set, 1) || index_size_on(data_set.read_track(1)))
    return nullptr;
  const Component data = required_data(data_set, 1);
  const uint64_t widest =
      std::min<uint64_t>(data_set.tracks.size(), data_set.disk->geometry().heads);
  uint64_t stride = 2;
  while (stride < widest && !is_index_track(data_set.read_track(stride))) ++stride;
  const Component index = component_like(data_set, first, first.records().front().data.size());
  Areas areas = Areas::sorted(with_areas(index, 1, stride), count_areas(data_set, stride));
  Component own = with_areas_of(areas, data, 1);
  return std::make_shared<SequenceSet>(std::move(areas), std::move(own));
}

std::shared_ptr<SequenceSet> separate_set(const DataSet& data_set, const DataSet& index_set) {
  if (is_unused(index_set, 0) || is_unused(data_set, 0)) return nullptr;
  const Track first = index_set.read_track(0);
  const auto size = index_size_on(first);
  if (!size) throw damage("the index: {} has no index record", index_set.place_of(0));
  const Component data = required_data(data_set, 0);
  const Component index = component_like(index_set, first, *size);
  const size_t on_a_track =
      is_replicated(first) ? 1
                           : first.records().size() / (*size / first.records().front().data.size());
  Areas areas = Areas::along_chain(with_areas(index, on_a_track, 1), 0, /*has_key_ranges=*/false);
  Component own = with_areas_of(areas, data, 0);
  return std::make_shared<SequenceSet>(std::move(areas), std::move(own));
}

bool is_named_as_index_of(std::string_view index, std::string_view data) {
  const size_t stem = data.rfind('.') + 1;
  return index.substr(0, stem) == data.substr(0, stem) && stem > 0 && index.size() > stem &&
         ((data.substr(stem) == "DATA" && index.substr(stem) == "INDEX") ||
          (data.substr(stem) == "D" && index.substr(stem) == "I"));
}

bool suits(const Bucket& bucket, size_t position, std::string_view separator,
           const std::optional<std::string>& before) {
  std::optional<std::string_view> previous;
  for (const ByteView record : bucket.records) {
    if (position >= record.size()) return false;
    const std::string_view key = as_text(record).substr(position);
    if (!takes(separator, key) || (before && takes(*before, key)) || previous >= key) return false;
    previous = key;
  }
  return true;
}

}  // namespace

// Names that the system made up do not tell whose index it is. The two are allocated together, so
// the next label is tried, and believed only where its separators part the records.
std::shared_ptr<SequenceSet> find_sequence_set(const Part& data) {
  const DataSet data_set = data.data_set();
  if (data_set.tracks.size() == 0) return nullptr;
  if (auto set = imbedded_set(data_set)) return set;
  const vtoc::Label* next = nullptr;
  for (const vtoc::Label& label : data.pack->vtoc.labels()) {
    if (!is_data_set_label(label) || organization_of(label) != Organization::vsam) continue;
    if (is_named_as_index_of(label.text(vtoc::format1::name),
                             data_set.label.text(vtoc::format1::name)))
      return separate_set(data_set, data.pack->data_set(label));
    if (next == nullptr && label.address > data.address) next = &label;
  }
  try {
    auto set = next != nullptr ? separate_set(data_set, data.pack->data_set(*next)) : nullptr;
    return set && !set->damage() && KeyEvidence(*set).is_conclusive() ? set : nullptr;
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return nullptr;
  }
}

KeyEvidence::KeyEvidence(const SequenceSet& set) : least_size_(set.longest_separator()) {
  constexpr size_t most_intervals = 64;
  const size_t size = std::min(set.count(), most_intervals);
  for (size_t i = 0; i < size; ++i) {
    const size_t number = i * set.count() / size;
    Bucket bucket;
    try {
      bucket = set.read(number);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;  // a scan meets it
    }
    has_gaps_ = has_gaps_ || bucket.records.empty();
    if (bucket.records.empty()) continue;
    for (size_t position = 0;
         sample_.empty() && position < std::min(bucket.records.front().size(), largest_interval);
         ++position)
      positions_.push_back(position);
    const std::string separator = set.separator(number);
    const auto before = number > 0 ? std::optional(set.separator(number - 1)) : std::nullopt;
    std::erase_if(positions_,
                  [&](size_t position) { return !suits(bucket, position, separator, before); });
    sample_.push_back(std::move(bucket));
  }
}

bool KeyEvidence::allows(Field key) const {
  if (key.size == 0 || key.size < least_size_ || std::ranges::count(positions_, key.offset) == 0)
    return false;
  return std::ranges::all_of(sample_, [&](const Bucket& bucket) {
    const auto is_short = [&](ByteView record) { return record.size() < key.end(); };
    const auto is_same = [&](ByteView a, ByteView b) {
      return same_bytes(slice(a, key), slice(b, key));
    };
    return std::ranges::none_of(bucket.records, is_short) &&
           std::ranges::adjacent_find(bucket.records, is_same) == bucket.records.end();
  });
}

std::optional<Field> KeyEvidence::inferred_key() const {
  if (positions_.size() != 1) return std::nullopt;
  const Field key{positions_.front(), least_size_};
  return allows(key) ? std::optional(key) : std::nullopt;
}

}  // namespace legacyfs::ibm::vsam
