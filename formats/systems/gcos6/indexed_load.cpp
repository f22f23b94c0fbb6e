#include "formats/records/access/record_access.h"
#include "formats/systems/gcos6/conventions.h"
#include "formats/systems/gcos6/indexed_layout.h"
#include "formats/systems/gcos6/organizations.h"

namespace legacyfs::gcos6 {
namespace {

using IndexEntries = std::vector<std::pair<Bytes, uint64_t>>;

// Fills data intervals in order, leaving free space in each and local overflow among them.
IndexEntries load_data(Intervals& data, const RecordFile& records, Field key, uint64_t& last) {
  const size_t reserve = data.size() * conventions::percent_free_at_load / 100;
  IndexEntries entries;
  uint64_t number = 1;
  LinedInterval page(data.size());
  page.add(chained_record({}, 0));
  const auto close_page = [&](bool is_last) {
    const bool precedes_overflow = is_last || (number + 1) % conventions::local_overflow_every == 0;
    const uint64_t next = number + (precedes_overflow ? 2 : 1);
    write_be(page.lines.back(), next_record, is_last ? 0 : next << 8);
    entries.emplace_back(is_last ? Bytes(key.size, 0xFF)
                                 : key_in(slice_from(page.lines.back(), chained_header_size), key),
                         number);
    data.write(number, page.to_bytes());
    if (precedes_overflow) data.write(number + 1, LinedInterval(data.size()).to_bytes());
    page.lines = {chained_record({}, 0)};
    number = next;
  };
  for_each_record(records, [&](ByteView record) {
    auto line = page.add(chained_record(record, 0), page.lines.size() > 1 ? reserve : 0);
    if (!line && page.lines.size() > 1) {
      close_page(false);
      if (has_keys_of_next_intervals(data.file())) entries.back().first = key_in(record, key);
      line = page.add(chained_record(record, 0));
    }
    if (!line)
      fail(ErrorKind::too_long, "a record of {} bytes does not fit in a control interval",
           record.size());
    write_be(page.lines[*line - 1], next_record, number << 8 | *line);
  });
  close_page(true);
  last = number - 1;
  return entries;
}

// The smallest from `least` on that needs no more than the four levels that GCOS allows.
size_t index_interval_size(size_t least, size_t key_size, uint64_t entries) {
  constexpr size_t unit = 256;
  for (size_t size = least; size <= length_bits; size += unit) {
    const uint64_t each = (size - index_header_size) / (key_size + pointer_size);
    if (each * each * each * each >= entries) return size;
  }
  fail(ErrorKind::too_long, "its index would have more than four levels");
}

// Writes one level after interval `last`, and returns the entries for the level above.
IndexEntries load_level(Intervals& index, const IndexEntries& entries, bool is_fine,
                        uint64_t& last) {
  const size_t per_interval =
      (index.size() - index_header_size) / (entries.front().first.size() + pointer_size);
  if (per_interval < 2) fail(ErrorKind::too_long, "its key is too long for its control intervals");
  IndexEntries above;
  for (size_t first = 0; first < entries.size(); first += per_interval) {
    const size_t count = std::min(per_interval, entries.size() - first);
    Bytes bytes(index_header_size);
    for (const auto& [key, number] : std::span(entries).subspan(first, count)) {
      append(bytes, key);
      append(bytes, slice_from(id_of_number(number), sizeof number - pointer_size));
    }
    write_be(bytes, interval::in_use, is_fine ? index.size() : bytes.size());
    write_be(bytes, interval::available, index.size() - bytes.size());
    write_be(bytes, inventory_offset, is_fine ? index.size() : 0);
    write_be(bytes, entry_count, is_fine ? count : 0);
    index.write(++last, bytes);
    above.emplace_back(entries[first + count - 1].first, last);
  }
  return above;
}

class LineCursor final : public RecordCursor {
 public:
  LineCursor(const Intervals& intervals, bool is_area, const Bookmark& from)
      : intervals_(intervals), is_area_(is_area), done_(from.position) {}

  Bookmark bookmark() const override { return {.position = done_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (done_ >= intervals_.readable_count()) return false;
    try {
      const Bytes bytes = intervals_.read(++done_, /*may_be_blank=*/true);
      // An area's inventory intervals lie among its pages, and do not start with the page size.
      if (read_be(bytes, interval::in_use) == 0 ||
          (is_area_ && read_be(bytes, interval::in_use) != bytes.size()))
        return true;
      page_ = LinedInterval::parse(bytes);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      batch.damage = error.within(fmt::format("control interval {}", done_));
      return true;
    }
    const size_t skipped = is_area_ ? 0 : chained_header_size;
    for (size_t line = 0; line < page_.lines.size(); ++line) {
      if (page_.lines[line].size() <= skipped) continue;
      batch.records.push_back(slice_from(page_.lines[line], skipped));
      if (is_area_) batch.numbers.push_back(done_ * 1000 + line);
    }
    return true;
  }

  const Intervals& intervals_;
  bool is_area_;
  uint64_t done_;
  LinedInterval page_;
};

class LineFile final : public RecordFile {
 public:
  LineFile(const File& file, FileInfo info, bool is_area)
      : RecordFile(std::move(info)), intervals_(file), is_area_(is_area) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<LineCursor>(intervals_, is_area_, from);
  }

 private:
  Intervals intervals_;
  bool is_area_;
};

}  // namespace

std::shared_ptr<RecordFile> open_lines(const File& file, FileInfo info, bool is_area) {
  return std::make_shared<LineFile>(file, std::move(info), is_area);
}

void load_indexed(const File& data, const File& index, const RecordFile& records) {
  const Field key = *records.info().key;
  Intervals data_intervals(data);
  const uint64_t old_data_count = data_intervals.count();
  uint64_t last = 0;
  IndexEntries entries = load_data(data_intervals, records, key, last);
  data_intervals.end_at(last, old_data_count);
  data.set_information(information::first_overflow, last + 1);
  data.set_information(information::free_at_load,
                       data_intervals.size() * conventions::percent_free_at_load / 100);

  index.set(entry::interval_size,
            index_interval_size(index.interval_size(), key.size, entries.size()) / 256);
  Intervals index_intervals(index);
  const uint64_t old_index_count = index_intervals.count();
  last = 0;
  unsigned levels = 0;
  do {
    entries = load_level(index_intervals, entries, levels++ == 0, last);
  } while (entries.size() > 1);
  index_intervals.write(last + 1, {});
  index_intervals.end_at(last + 1, old_index_count);
  index.set_information(information::first_overflow, last + 1);
  index.set_information(information::free_at_load, levels);
  for (const File* portion : {&data, &index}) {
    portion->set_information(information::key_length, key.size);
    portion->set_information(information::key_offset, key.offset);
    portion->set_information(information::local_overflow_every, conventions::local_overflow_every);
    portion->set_information(
        information::inventory_unit,
        divide_up(data.number(entry::record_size) + chained_header_size + 3, 255));
    portion->set_information(information::index_root, last);
  }
}

}  // namespace legacyfs::gcos6
