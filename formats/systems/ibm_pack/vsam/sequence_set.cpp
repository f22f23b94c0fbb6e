#include "formats/systems/ibm_pack/vsam/sequence_set.h"

#include <map>
#include <set>

#include "devices/base/limits.h"
#include "formats/systems/ibm_pack/vsam/interval.h"

namespace legacyfs::ibm::vsam {
namespace {

IndexRecord read_index_record(const Component& index, uint64_t rba) {
  const Bytes interval = index.read(rba);
  try {
    return IndexRecord::parse(interval);
  } catch (const Error& error) {
    throw error.within(index.place(rba));
  }
}

Areas::Area read_area(Areas& areas, uint64_t rba) {
  const IndexRecord record = read_index_record(areas.index, rba);
  for (const IndexRecord::Entry& entry : record.entries)
    areas.longest_separator = std::max(areas.longest_separator, entry.separator.size());
  return {rba,
          record.base,
          record.next,
          record.entries.back().separator,
          record.entries.size(),
          record.pointers.size()};
}

// `bases` are those of the areas before it.
void add_area(Areas& areas, const Areas::Area& area, std::set<uint64_t>& bases) {
  limits::require_entries(bases.size());
  if (!bases.insert(area.base).second)
    throw damage("{}: the chain loops, back to the area at RBA {}",
                 areas.index.place(area.index_rba), area.base);
  if (!areas.in_key_order.empty() &&
      !is_before(areas.in_key_order.back().last_separator, area.last_separator))
    throw damage("{}: its keys are not above those before it", areas.index.place(area.index_rba));
  areas.in_key_order.push_back(area);
}

void require_last_key(const Areas& areas) {
  const Areas::Area& last = areas.in_key_order.back();
  if (last.next != 0)
    throw damage("{}: the chain goes on to RBA {}, but no further area is there",
                 areas.index.place(last.index_rba), last.next);
  if (!last.last_separator.empty())
    throw damage("{}: the chain ends before the highest key", areas.index.place(last.index_rba));
}

// The chain of an imbedded sequence set still shows whether an area is missing: its addresses rise
// with the tracks, and within an extent they rise evenly. Returns how many areas it bears out.
size_t count_chained(const std::vector<Areas::Area>& areas, const Component& index) {
  struct Link {
    size_t rank;
    size_t extent;
    int64_t lead;  // of its address in the chain over that in `index`
  };
  const Component::Extent& all = index.extents.front();
  std::map<uint64_t, Link> links;
  for (size_t rank = 1; rank < areas.size(); ++rank) {
    const uint64_t rba = areas[rank].index_rba;
    if (areas[rank - 1].next == 0) return rank;
    links[rba] = {rank, all.tracks.run_of(rba / index.interval_size * all.tracks_per_area),
                  static_cast<int64_t>(areas[rank - 1].next - rba)};
  }
  size_t chained = areas.size();
  const Link* lower = nullptr;
  for (const auto& [rba, link] : links) {
    if (lower != nullptr &&
        (lower->extent == link.extent ? lower->lead != link.lead : lower->lead > link.lead))
      chained = std::min({chained, lower->rank, link.rank});
    lower = &link;
  }
  return chained;
}

Areas up_to_damage(Component index, const std::function<void(Areas&)>& fill) {
  Areas areas{.index = std::move(index)};
  try {
    fill(areas);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    areas.damage = error.within("the index");
  }
  return areas;
}

}  // namespace

Areas Areas::along_chain(Component index, uint64_t first_rba, bool has_key_ranges) {
  return up_to_damage(std::move(index), [&](Areas& areas) {
    std::set<uint64_t> bases;
    add_area(areas, read_area(areas, first_rba), bases);
    while (const uint64_t next = areas.in_key_order.back().next)
      add_area(areas, read_area(areas, next), bases);
    if (!has_key_ranges) require_last_key(areas);
  });
}

Areas Areas::sorted(Component index, size_t count) {
  return up_to_damage(std::move(index), [&](Areas& areas) {
    std::vector<Area> all;
    for (size_t i = 0; i < count; ++i)
      all.push_back(read_area(areas, i * areas.index.interval_size));
    std::ranges::stable_sort(all, is_before, &Area::last_separator);
    const size_t chained = count_chained(all, areas.index);
    std::set<uint64_t> bases;
    for (const Area& area : std::span(all).first(chained)) add_area(areas, area, bases);
    if (chained < count)
      throw legacyfs::damage("{}: the chain does not lead to the area with the next keys",
                             areas.index.place(all[chained - 1].index_rba));
    require_last_key(areas);
  });
}

SequenceSet::SequenceSet(Areas areas, Component data)
    : areas_(std::move(areas)), data_(std::move(data)) {
  for (const Areas::Area& area : areas_.in_key_order) ends_.push_back(count() + area.entries);
}

std::shared_ptr<const IndexRecord> SequenceSet::record_of(size_t area) const {
  const std::scoped_lock lock(mutex_);
  if (!latest_.second || latest_.first != area)
    latest_ = {area, std::make_shared<IndexRecord>(
                         read_index_record(areas_.index, areas_.in_key_order[area].index_rba))};
  return latest_.second;
}

size_t SequenceSet::find(ByteView key) const {
  const auto is_below = [&](const std::string& separator) {
    return !takes(separator, as_text(key));
  };
  const auto& areas = areas_.in_key_order;
  const size_t area =
      std::ranges::partition_point(areas, is_below, &Areas::Area::last_separator) - areas.begin();
  if (area == areas.size()) return count();
  const auto record = record_of(area);
  return ends_[area] -
         (record->entries.end() -
          std::ranges::partition_point(record->entries, is_below, &IndexRecord::Entry::separator));
}

SequenceSet::Located SequenceSet::locate(size_t number) const {
  const size_t area = std::ranges::upper_bound(ends_, number) - ends_.begin();
  const auto record = record_of(area);
  return {record, &record->entries.at(record->entries.size() - (ends_[area] - number))};
}

std::string SequenceSet::separator(size_t number) const { return locate(number).second->separator; }

Bucket SequenceSet::read(size_t number) const {
  const auto [record, entry] = locate(number);
  const Component::Extent& extent = data_.extent_of(record->base);
  if ((record->base - extent.first_rba) % (extent.intervals_per_area * data_.interval_size) != 0)
    throw legacyfs::damage("the index has an area at {}, where none starts",
                           data_.place(record->base));
  Bucket bucket;
  Bytes joined;
  for (const uint32_t pointer : std::span(record->pointers).subspan(entry->first, entry->count)) {
    if (pointer >= extent.intervals_per_area)
      throw legacyfs::damage("the index points to interval {} of the area at {}, which has {}",
                             pointer, data_.place(record->base), extent.intervals_per_area);
    const uint64_t rba = record->base + uint64_t{pointer} * data_.interval_size;
    const ByteView interval = bucket.keep(data_.read(rba));
    const auto pieces = parse_interval(interval);
    if (!pieces) throw legacyfs::damage("{}: it is no control interval", data_.place(rba));
    for (const Piece& piece : *pieces) {
      if (piece.starts_record() != joined.empty() || joined.size() > limits::record_size)
        throw legacyfs::damage("{}: the segments of a spanned record are out of order",
                               data_.place(rba));
      if (piece.starts_record() && piece.ends_record()) {
        bucket.records.push_back(slice(interval, piece.place));
        continue;
      }
      append(joined, slice(interval, piece.place));
      if (piece.ends_record()) bucket.records.push_back(bucket.keep(std::exchange(joined, {})));
    }
  }
  if (!joined.empty())
    throw legacyfs::damage("a spanned record in the area at {} lacks its last segment",
                           data_.place(record->base));
  return bucket;
}

}  // namespace legacyfs::ibm::vsam
