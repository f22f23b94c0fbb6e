#include "formats/systems/ibm_pack/vsam/index_record.h"

#include "devices/base/error.h"
#include "formats/systems/ibm_pack/vsam/interval.h"

namespace legacyfs::ibm::vsam {
namespace {

namespace header {
constexpr Field length{0, 2};
constexpr Field control_size{2, 1};  // of an entry: two counts and the pointer
constexpr Field next{8, 4};
constexpr Field level{16, 1};
constexpr Field free_end{18, 2};
constexpr Field last_entry{20, 2};
constexpr Field first_section_end{22, 2};
constexpr size_t size = 24;
}  // namespace header

constexpr size_t counts_size = 2;
constexpr size_t section_link_size = 2;

// Entries run leftwards from the end. Each is the bytes in which its separator differs from the one
// before, how many bytes the two share, how many it has here, and the pointer.
void read_entries(ByteView record, IndexRecord& index) {
  const size_t control = read_be(record, header::control_size);
  const size_t last = read_be(record, header::last_entry);
  size_t section_end = read_be(record, header::first_section_end);
  std::string separator;
  size_t first = 0;
  for (size_t at = record.size() - control;;) {
    if (at < last || at < header::size || at >= record.size())
      throw damage("its entries do not end where its header says");
    const size_t shared = byte_at(record, at);
    const size_t stored = byte_at(record, at + 1);
    index.pointers.push_back(read_be(record, {at + counts_size, control - counts_size}));
    // Only the entry for the last segment of a spanned record has a key.
    const bool is_keyless = stored == 0 && shared > 0 && shared >= separator.size() && at != last;
    if (!is_keyless) {
      if (shared > separator.size()) throw damage("an entry shares more of a key than there is");
      separator.resize(shared);
      separator += as_text(slice(record, {at - stored, stored}));
      if (!index.entries.empty() && !is_before(index.entries.back().separator, separator))
        throw damage("its keys do not ascend");
      index.entries.push_back({separator, first, index.pointers.size() - first});
      first = index.pointers.size();
    }
    if (at == last) return;
    size_t end = at - stored;
    if (at == section_end) {
      end -= section_link_size;
      section_end -= read_be(record, {end, section_link_size});
    }
    at = end - control;
  }
}

}  // namespace

IndexRecord IndexRecord::parse(ByteView interval) {
  if (index_interval_size(interval) != interval.size() || read_be(interval, header::level) != 1)
    throw damage("it is no record of the sequence set");
  const ByteView record = interval.first(read_be(interval, header::length));
  IndexRecord index{.base = read_be(record, index_base), .next = read_be(record, header::next)};
  read_entries(record, index);
  const size_t pointer_size = read_be(record, header::control_size) - counts_size;
  for (size_t at = header::size; at < read_be(record, header::free_end); at += pointer_size)
    index.pointers.push_back(read_be(record, {at, pointer_size}));
  std::vector<uint32_t> sorted = index.pointers;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
    throw damage("it points to interval {} twice", *twice);
  return index;
}

}  // namespace legacyfs::ibm::vsam
