#include "formats/systems/gcos6/option_keys.h"
#include "formats/systems/gcos6/organizations.h"
#include "formats/systems/gcos6/segments.h"
#include "formats/text/catalog.h"

namespace legacyfs::gcos6 {
namespace {

// A batch is the records that start in one interval.
class SequentialCursor final : public RecordCursor {
 public:
  SequentialCursor(const Intervals& intervals, bool has_simple_keys, const Bookmark& from)
      : intervals_(intervals), has_simple_keys_(has_simple_keys), done_(from.position) {}

  Bookmark bookmark() const override { return {.position = done_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (done_ >= intervals_.readable_count()) return false;
    records_.clear();
    try {
      const Segments segments = segments_in(intervals_, ++done_);
      for (size_t line = 0; line < segments.size(); ++line) take(segments, line, batch);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      batch.damage = error;
    }
    return true;
  }

  void take(const Segments& segments, size_t line, RecordBatch& batch) {
    if ((segments.has(line, is_continuation) && (line > 0 || !was_left_open())) ||
        (segments.has(line, goes_on) && line + 1 < segments.size())) {
      throw damage("control interval {}: the segments of a spanned record are out of order", done_);
    }
    if (!segments.starts_live_record(line)) return;
    if (has_simple_keys_ && line >= most_lines)
      fail(ErrorKind::unsupported, "control interval {} has more lines than a simple key counts",
           done_);
    Bytes record = to_bytes(segments.data(line));
    if (segments.has(line, goes_on)) join_the_rest(record);
    batch.records.emplace_back(records_.emplace_back(std::move(record)));
    if (has_simple_keys_) batch.numbers.push_back((done_ - 1) * most_lines + line + 1);
  }

  bool was_left_open() const {
    const Segments before = done_ > 1 ? segments_in(intervals_, done_ - 1) : Segments();
    return before.size() > 0 && before.has(before.size() - 1, goes_on);
  }

  void join_the_rest(Bytes& record) const {
    for (uint64_t number = done_ + 1; record.size() <= 0xFFFF; ++number) {
      const Segments segments = segments_in(intervals_, number);
      if (segments.size() == 0 || !segments.has(0, is_continuation)) break;
      append(record, segments.data(0));
      if (!segments.has(0, goes_on)) return;
    }
    throw damage("control interval {}: a spanned record lacks its last segment", done_);
  }

  const Intervals& intervals_;
  bool has_simple_keys_;
  uint64_t done_;
  std::vector<Bytes> records_;
};

class SequentialFile final : public RecordFile {
 public:
  SequentialFile(const File& file, FileInfo info) : RecordFile(std::move(info)), intervals_(file) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<SequentialCursor>(intervals_, info().lines_per_interval > 0, from);
  }

 private:
  Intervals intervals_;
};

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

// How many records `old` has, if `records` start with all of them; else 0.
uint64_t count_kept(const RecordFile& old, const RecordFile& records) {
  const auto cursor = records.scan();
  RecordBatch batch;
  size_t index = 0;
  uint64_t count = 0;
  const auto old_cursor = old.scan();
  for (RecordBatch old_batch; old_cursor->next(old_batch);) {
    if (old_batch.damage) return 0;
    for (const ByteView record : old_batch.records) {
      for (; index >= batch.records.size(); index = 0) {
        if (!cursor->next(batch)) return 0;
      }
      if (!same_bytes(record, batch.records[index++])) return 0;
      ++count;
    }
  }
  return count;
}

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

FileInfo info_of(const File& file, Organization organization) {
  FileInfo info{.format = RecordFormat::variable(file.number(entry::record_size)),
                .organization = organization,
                .charset = ascii()};
  info.format.spanned = true;  // so that the size of an interval limits nothing
  info.format.blksize = file.number(entry::interval_size) * 256;
  return info;
}

std::shared_ptr<RecordFile> open_sequential(const File& file, const Options& options) {
  FileInfo info = info_of(file, Organization::sequential);
  if (options.has(option::simplekeys)) info.lines_per_interval = most_lines;
  return std::make_shared<SequentialFile>(file, std::move(info));
}

void load_sequential(const File& file, const RecordFile& records, const Options& options) {
  Intervals intervals(file);
  const uint64_t old_count = intervals.count();
  const uint64_t kept = count_kept(*open_sequential(file, {}), records);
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
