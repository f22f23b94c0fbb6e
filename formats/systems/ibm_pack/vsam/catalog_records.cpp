#include "formats/systems/ibm_pack/vsam/catalog_records.h"

#include "devices/base/limits.h"

namespace legacyfs::ibm::vsam {
namespace {

constexpr uint64_t control_interval = 3;
constexpr Field first_unused{48, 3};  // in the control record
constexpr Field fixed_size{48, 1};    // in the others

// Behind the fixed fields.
constexpr Field next_extension{0, 3};
constexpr Field pointer_count{5, 1};

constexpr size_t group_pointer_size = 5;
constexpr Field pointer_place{0, 3};
constexpr Field pointer_code{3, 1};
constexpr Field pointer_sequence{4, 1};
constexpr unsigned leads_to_extension = 0x80;  // in the code

}  // namespace

struct CatalogRecords::Search {
  Group group;
  std::vector<uint64_t> path;
  size_t records_read = 0;
  std::vector<Bytes> found;
};

uint64_t CatalogRecords::count() const {
  const uint64_t count = read_be(read(control_interval), first_unused);
  if (count <= control_interval || data_.find_extent((count - 1) * interval_size) == nullptr)
    throw damage("interval {}: it counts {} intervals, which its extents do not hold",
                 control_interval, count);
  return count;
}

Bytes CatalogRecords::read(uint64_t interval) const {
  try {
    return interval < first_.size() ? first_[interval] : data_.read(interval * interval_size);
  } catch (const Error& error) {
    throw error.within(fmt::format("interval {}", interval));
  }
}

Bytes CatalogRecords::read(uint64_t interval, RecordType type) const {
  Bytes record = read(interval);
  if (type_of(record) != type)
    throw damage("interval {} holds another kind of record than the pointer to it says", interval);
  return record;
}

void CatalogRecords::search(uint64_t interval, std::optional<uint8_t> sequence,
                            Search& state) const {
  if (std::ranges::count(state.path, interval) > 0 || ++state.records_read > limits::catalog_chain)
    throw damage("the chain of its records loops at interval {}", interval);
  const Bytes record = state.path.empty() ? read(interval) : read(interval, RecordType::extension);
  state.path.push_back(interval);
  const ByteView variable = slice_from(record, read_be(record, fixed_size));
  const size_t groups = pointer_count.end() + read_be(variable, pointer_count) * group_pointer_size;
  if (groups > variable.size())
    throw damage("interval {}: its pointers run past its end", interval);
  for (size_t at = pointer_count.end(); at < groups; at += group_pointer_size) {
    const uint64_t code = read_be(variable, pointer_code.shifted(at));
    const uint64_t place = read_be(variable, pointer_place.shifted(at));
    const auto own = static_cast<uint8_t>(read_be(variable, pointer_sequence.shifted(at)));
    if ((code & ~leads_to_extension) != static_cast<uint8_t>(state.group) ||
        sequence.value_or(own) != own)
      continue;
    if ((code & leads_to_extension) != 0) {
      search(place, own, state);
    } else if (groups + place < variable.size()) {
      state.found.push_back(to_bytes(slice_from(variable, groups + place)));
    } else {
      throw damage("interval {}: a pointer leads past its end", interval);
    }
  }
  if (const uint64_t next = read_be(variable, next_extension)) search(next, sequence, state);
  state.path.pop_back();
}

std::vector<Bytes> CatalogRecords::groups(uint64_t interval, Group group) const {
  Search state{.group = group};
  search(interval, std::nullopt, state);
  return std::move(state.found);
}

std::vector<uint64_t> CatalogRecords::associates(uint64_t interval, RecordType type) const {
  constexpr Field other_type{2, 1};
  constexpr Field other_interval{3, 3};
  std::vector<uint64_t> intervals;
  for (const Bytes& group : groups(interval, Group::association)) {
    if (read_be(group, other_type) == static_cast<uint8_t>(type))
      intervals.push_back(read_be(group, other_interval));
  }
  return intervals;
}

}  // namespace legacyfs::ibm::vsam
