#include "devices/base/limits.h"
#include "formats/systems/gcos6/conventions.h"
#include "formats/systems/gcos6/intervals.h"
#include "formats/systems/gcos6/organizations.h"
#include "formats/text/catalog.h"

namespace legacyfs::gcos6 {
namespace {

constexpr size_t header_size = 4;
// In the top bits of the length.
constexpr uint64_t goes_on = 0x4000;
constexpr uint64_t is_continuation = 0x8000;

struct Segments {
  std::vector<Bytes> with_headers;
  std::optional<bool> is_padded;  // unknown without a record of odd length
};

// Whether an odd record is padded is unknown; the right walk ends on the bytes in use.
Segments segments_in(const Intervals& intervals, uint64_t number) {
  const Bytes bytes = intervals.read(number);
  const size_t end = read_be(bytes, interval::in_use);
  for (const bool pads : {conventions::pads_odd_records, !conventions::pads_odd_records}) {
    Segments found;
    size_t at = interval::header_size;
    while (at + header_size <= std::min(end, bytes.size())) {
      const size_t length = read_be(bytes, record_length.shifted(at)) & length_bits;
      if (length < header_size || at + length > bytes.size() ||
          (read_be(bytes, record_status.shifted(at)) & ~live) != 0)
        break;
      found.with_headers.push_back(to_bytes(slice(bytes, {at, length})));
      if (length % 2 == 1) found.is_padded = pads;
      at += round_up(length, pads ? 2 : 1);
    }
    if (at == end) return found;
  }
  throw damage(
      "control interval {}: the lengths of its records do not add up to the {} bytes in use",
      number, end);
}

bool has(const Bytes& segment, uint64_t flag) {
  return (read_be(segment, record_length) & flag) != 0;
}

// A batch is the records that start in one interval.
class SequentialCursor final : public RecordCursor {
 public:
  SequentialCursor(const Intervals& intervals, const Bookmark& from)
      : intervals_(intervals), done_(from.position) {}

  Bookmark bookmark() const override { return {.position = done_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (done_ >= intervals_.readable_count()) return false;
    records_.clear();
    try {
      const std::vector<Bytes> segments = segments_in(intervals_, ++done_).with_headers;
      for (const Bytes& segment : segments) {
        if ((has(segment, is_continuation) &&
             (&segment != &segments.front() || !was_left_open())) ||
            (has(segment, goes_on) && &segment != &segments.back())) {
          throw damage("control interval {}: the segments of a spanned record are out of order",
                       done_);
        }
        if (has(segment, is_continuation) || read_be(segment, record_status) != live) continue;
        Bytes record = to_bytes(slice_from(segment, header_size));
        if (has(segment, goes_on)) join_the_rest(record);
        batch.records.emplace_back(records_.emplace_back(std::move(record)));
      }
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      batch.damage = error;
    }
    return true;
  }

  bool was_left_open() const {
    const std::vector<Bytes> before =
        done_ > 1 ? segments_in(intervals_, done_ - 1).with_headers : std::vector<Bytes>();
    return !before.empty() && has(before.back(), goes_on);
  }

  void join_the_rest(Bytes& record) const {
    for (uint64_t number = done_ + 1; record.size() <= 0xFFFF; ++number) {
      const std::vector<Bytes> segments = segments_in(intervals_, number).with_headers;
      if (segments.empty() || !has(segments.front(), is_continuation)) break;
      append(record, slice_from(segments.front(), header_size));
      if (!has(segments.front(), goes_on)) return;
    }
    throw damage("control interval {}: a spanned record lacks its last segment", done_);
  }

  const Intervals& intervals_;
  uint64_t done_;
  std::vector<Bytes> records_;
};

class SequentialFile final : public RecordFile {
 public:
  explicit SequentialFile(const File& file)
      : RecordFile(info_of(file, Organization::sequential)), intervals_(file) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<SequentialCursor>(intervals_, from);
  }

 private:
  Intervals intervals_;
};

std::optional<bool> padding_of(const Intervals& intervals) {
  if (intervals.file().directory().disk()->is_ours()) return conventions::pads_odd_records;
  for (uint64_t number = 1; number <= intervals.count(); ++number) {
    if (const auto is_padded = segments_in(intervals, number).is_padded) return is_padded;
  }
  return std::nullopt;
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

std::shared_ptr<RecordFile> open_sequential(const File& file) {
  return std::make_shared<SequentialFile>(file);
}

void load_sequential(const File& file, const RecordFile& records) {
  Intervals intervals(file);
  const uint64_t old_count = intervals.count();
  const std::optional<bool> pads = padding_of(intervals);
  uint64_t number = 0;
  Bytes bytes(interval::header_size);
  const auto flush = [&] {
    write_be(bytes, interval::in_use, bytes.size());
    write_be(bytes, interval::available, intervals.size() - bytes.size());
    intervals.write(++number, std::exchange(bytes, Bytes(interval::header_size)));
  };
  for_each_record(records, [&](ByteView record) {
    if (record.size() % 2 == 1 && !pads) {
      fail(ErrorKind::not_permitted,
           "whether GCOS pads a record of odd length is unknown, and this file does not show it; "
           "add a blank");
    }
    for (bool is_first = true; is_first || !record.empty(); is_first = false) {
      if (bytes.size() + header_size + std::min<size_t>(2, record.size()) > intervals.size())
        flush();
      const size_t size = std::min({record.size(), intervals.size() - bytes.size() - header_size,
                                    length_bits - 1 - header_size});
      Bytes header(header_size);
      write_be(header, record_status, is_first ? live : 0);
      write_be(header, record_length,
               (size + header_size) | (is_first ? 0 : is_continuation) |
                   (size < record.size() ? goes_on : 0));
      append(bytes, header);
      append(bytes, record.first(size));
      if (pads == true) bytes.resize(round_up(bytes.size(), 2));
      record = record.subspan(size);
      if (!record.empty()) flush();
    }
  });
  if (bytes.size() > interval::header_size) flush();
  intervals.end_at(number, old_count);
}

}  // namespace legacyfs::gcos6
