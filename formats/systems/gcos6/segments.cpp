#include "formats/systems/gcos6/segments.h"

#include <set>

#include "formats/systems/gcos6/conventions.h"

namespace legacyfs::gcos6 {
namespace {

std::optional<bool> padding_of(const File& file) {
  try {
    const Intervals intervals(file);
    for (uint64_t number = 1; number <= intervals.count(); ++number) {
      if (const auto is_padded = segments_in(intervals, number).is_padded) return is_padded;
    }
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
  }
  return std::nullopt;
}

}  // namespace

// Whether an odd record is padded is unknown; the right walk ends on the bytes in use.
Segments segments_in(const Intervals& intervals, uint64_t number) {
  Segments found{intervals.read(number)};
  const Bytes& bytes = found.interval;
  const size_t end = read_be(bytes, interval::in_use);
  for (const bool pads : {conventions::pads_odd_records, !conventions::pads_odd_records}) {
    found.places.clear();
    found.is_padded.reset();
    size_t at = interval::header_size;
    while (at + segment_header_size <= std::min(end, bytes.size())) {
      const size_t length = read_be(bytes, record_length.shifted(at)) & length_bits;
      if (length < segment_header_size || at + length > bytes.size() ||
          (read_be(bytes, record_status.shifted(at)) & ~live) != 0)
        break;
      found.places.push_back({at, length});
      if (length % 2 == 1) found.is_padded = pads;
      at += round_up(length, pads ? 2 : 1);
    }
    if (at == end) return found;
  }
  throw damage(
      "control interval {}: the lengths of its records do not add up to the {} bytes in use",
      number, end);
}

bool pads_odd_records(const File& file, const Options& options) {
  const auto& disk = file.directory().disk();
  if (disk->is_ours()) return conventions::pads_odd_records;
  if (const auto own = padding_of(file)) return *own;
  if (options.has(option::align)) return options.text(option::align) == "word";
  std::set<bool> shown;
  for_each_file(std::make_shared<Slots>(disk, nullptr, std::nullopt), [&](const File& other) {
    if (other.type() != file_type::sequential) return;
    if (const auto is_padded = padding_of(other)) shown.insert(*is_padded);
  });
  if (shown.size() == 1) return *shown.begin();
  fail(ErrorKind::not_permitted,
       "whether GCOS pads a record of odd length is unknown, and the files of this volume do not "
       "show it; align=word pads it, and align=byte does not");
}

}  // namespace legacyfs::gcos6
