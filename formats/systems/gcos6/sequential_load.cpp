#include "formats/records/access/differences.h"
#include "formats/systems/gcos6/option_keys.h"
#include "formats/systems/gcos6/organizations.h"
#include "formats/systems/gcos6/segments.h"

namespace legacyfs::gcos6 {
namespace {

// Fills intervals with records, after those of the file or in their place.
class SegmentWriter {
 public:
  SegmentWriter(Intervals& intervals, bool keeps_records, bool pads)
      : intervals_(intervals), pads_(pads) {
    start_interval();
    if (!keeps_records) return;
    number_ = intervals.count();
    const Segments last = segments_in(intervals, number_--);
    bytes_ = to_bytes(slice(last.interval, {0, read_be(last.interval, interval::in_use)}));
    deleted_ = std::max(bytes_.size() + read_be(bytes_, interval::available), intervals.size()) -
               intervals.size();
    lines_ = last.size();
  }

  void add(ByteView record) {
    for (bool is_first = true; is_first || !record.empty(); is_first = false) {
      if (bytes_.size() + segment_header_size + std::min<size_t>(2, record.size()) >
              intervals_.size() ||
          lines_ >= most_lines)
        flush();
      const size_t size =
          std::min({record.size(), intervals_.size() - bytes_.size() - segment_header_size,
                    length_bits - 1 - segment_header_size});
      Bytes header(segment_header_size);
      write_be(header, record_status, is_first ? live : 0);
      write_be(header, record_length,
               (size + segment_header_size) | (is_first ? 0 : is_continuation) |
                   (size < record.size() ? goes_on : 0));
      append(bytes_, header);
      append(bytes_, record.first(size));
      ++lines_;
      if (pads_) bytes_.resize(round_up(bytes_.size(), 2));
      record = record.subspan(size);
      if (!record.empty()) flush();
    }
  }

  // Returns the number of the last interval.
  uint64_t finish() {
    if (lines_ > 0) flush();
    return number_;
  }

 private:
  void start_interval() {
    bytes_ = Bytes(interval::header_size);
    deleted_ = lines_ = 0;
  }

  void flush() {
    write_be(bytes_, interval::in_use, bytes_.size());
    write_be(bytes_, interval::available, intervals_.size() - bytes_.size() + deleted_);
    intervals_.write(++number_, bytes_);
    start_interval();
  }

  Intervals& intervals_;
  bool pads_;
  uint64_t number_ = 0;  // of the intervals before the one being filled
  Bytes bytes_;
  size_t deleted_ = 0;
  size_t lines_ = 0;
};

struct LinePlace {
  uint64_t interval;
  size_t line;
};

// The number counts live records, or with simple keys all lines.
LinePlace place_of(const Intervals& intervals, uint64_t number, bool has_simple_keys) {
  if (has_simple_keys) return {(number - 1) / most_lines + 1, (number - 1) % most_lines};
  for (uint64_t interval = 1;; ++interval) {
    const Segments segments = segments_in(intervals, interval);
    for (size_t line = 0; line < segments.size(); ++line) {
      if (segments.starts_live_record(line) && --number == 0) return {interval, line};
    }
  }
}

// The first segment decides. Only its interval counts the room, as the others show no deletion.
void erase_at(Intervals& intervals, LinePlace place) {
  Segments segments = segments_in(intervals, place.interval);
  const Field own = segments.places.at(place.line);
  write_be(segments.interval, record_status.shifted(own.offset), 0);
  write_be(segments.interval, interval::available,
           read_be(segments.interval, interval::available) + own.size);
  intervals.write(place.interval, std::move(segments.interval));
}

// False, with nothing written, if the record there has another length.
bool rewrite_at(Intervals& intervals, LinePlace place, ByteView record) {
  std::vector<Bytes> changed;
  for (size_t line = place.line;; line = 0) {
    Segments segments = segments_in(intervals, place.interval + changed.size());
    const Field own{segments.places.at(line).offset + segment_header_size,
                    segments.data(line).size()};
    const bool is_last = !segments.has(line, goes_on);
    if (is_last ? own.size != record.size() : own.size > record.size()) return false;
    write_bytes(segments.interval, own, record.first(own.size));
    record = record.subspan(own.size);
    changed.push_back(std::move(segments.interval));
    if (is_last) break;
  }
  for (size_t i = 0; i < changed.size(); ++i)
    intervals.write(place.interval + i, std::move(changed[i]));
  return true;
}

}  // namespace

void load_sequential(const File& file, const RecordFile& records, const Options& options) {
  Intervals intervals(file);
  const uint64_t old_count = intervals.count();
  const auto same = starts_with_records(records, *open_sequential(file, {}));
  const uint64_t kept = same ? same->records : 0;
  bool has_odd_length = false;
  for_each_record(records, [&](ByteView record) { has_odd_length |= record.size() % 2 == 1; });
  SegmentWriter writer(intervals, kept > 0, has_odd_length && pads_odd_records(file, options));
  uint64_t number = 0;
  for_each_record(records, [&](ByteView record) {
    if (++number > kept) writer.add(record);
  });
  intervals.end_at(writer.finish(), old_count);
}

bool change_sequential(const File& file, uint64_t number, std::optional<ByteView> record,
                       const Options& options) {
  Intervals intervals(file);
  const LinePlace place = place_of(intervals, number, options.has(option::simplekeys));
  if (record) return rewrite_at(intervals, place, *record);
  erase_at(intervals, place);
  return true;
}

}  // namespace legacyfs::gcos6
