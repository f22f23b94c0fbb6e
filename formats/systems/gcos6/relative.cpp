#include "formats/records/access/slot_file.h"
#include "formats/systems/gcos6/intervals.h"
#include "formats/systems/gcos6/option_keys.h"
#include "formats/systems/gcos6/organizations.h"

namespace legacyfs::gcos6 {
namespace {

constexpr size_t header_size = 4;

size_t slots_in(const Intervals& intervals, size_t stride) {
  return (intervals.size() - interval::header_size) / stride;
}

// How many slots of the first intervals have the header of a live record, at that stride.
size_t count_live_slots(const Intervals& intervals, size_t stride) {
  constexpr uint64_t intervals_to_judge_by = 64;
  size_t count = 0;
  try {
    for (uint64_t number = 1; number <= std::min(intervals.count(), intervals_to_judge_by);
         ++number) {
      const Bytes bytes = intervals.read(number, /*may_be_blank=*/true);
      for (size_t at = interval::header_size; at + stride <= bytes.size(); at += stride) {
        const bool is_live = read_be(bytes, record_status.shifted(at)) == live &&
                             read_be(bytes, record_length.shifted(at)) <= stride;
        count += is_live ? 1 : 0;
      }
    }
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
  }
  return count;
}

// Whether a slot of odd size is padded is unknown; the right stride finds more records.
size_t stride_of(const File& file, const Options& options, std::string& note) {
  const size_t exact = header_size + file.number(entry::record_size);
  if (exact % 2 == 0 || file.directory().disk()->is_ours()) return exact;
  const Intervals intervals(file);
  const size_t as_exact = count_live_slots(intervals, exact);
  const size_t as_padded = count_live_slots(intervals, exact + 1);
  if (as_exact != as_padded) return as_padded > as_exact ? exact + 1 : exact;
  if (!options.has(option::align))
    note = "its slots have an odd size, and are taken not to be padded; align=word pads them";
  return options.text(option::align) == "word" ? exact + 1 : exact;
}

// Every slot has room for the largest record, behind a header.
class RelativeFile final : public SlotFile {
 public:
  RelativeFile(const File& file, FileInfo info, size_t stride)
      : SlotFile(std::move(info)),
        intervals_(file),
        stride_(stride),
        per_interval_(slots_in(intervals_, stride)) {}

 private:
  uint64_t interval_of(uint64_t number) const { return (number - 1) / per_interval_ + 1; }
  size_t offset_of(uint64_t number) const {
    return interval::header_size + (number - 1) % per_interval_ * stride_;
  }
  uint64_t slots() const override { return intervals_.readable_count() * per_interval_; }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    const Bytes bytes = intervals_.read(interval_of(number), /*may_be_blank=*/true);
    const ByteView slot = slice(bytes, {offset_of(number), stride_});
    if ((read_be(slot, record_status) & live) == 0) return std::nullopt;
    const size_t length = read_be(slot, record_length);
    if (length < header_size || length > stride_) {
      throw damage("control interval {}: a bad length, {}, in a slot of {} bytes",
                   interval_of(number), length, stride_);
    }
    return to_bytes(slice(slot, {header_size, length - header_size}));
  }

  void write_slot(uint64_t number, ByteView record) override {
    if (interval_of(number) > 0xFFFFFF)
      fail(ErrorKind::no_space, "there can be no record {}", number);
    intervals_.file().grow_to(interval_of(number) * intervals_.size());
    while (intervals_.count() < interval_of(number))
      save(intervals_.count() + 1, Bytes(intervals_.size()));
    Bytes bytes = intervals_.read(interval_of(number), /*may_be_blank=*/true);
    write_be(bytes, record_status.shifted(offset_of(number)), live);
    write_be(bytes, record_length.shifted(offset_of(number)), header_size + record.size());
    write_bytes(bytes, {offset_of(number) + header_size, record.size()}, record);
    write_be(bytes, interval::in_use,
             std::max<size_t>(read_be(bytes, interval::in_use), offset_of(number) + stride_));
    save(interval_of(number), std::move(bytes));
  }

  void empty_slot(uint64_t number) override {
    Bytes bytes = intervals_.read(interval_of(number));
    write_be(bytes, record_status.shifted(offset_of(number)), 0);
    save(interval_of(number), std::move(bytes));
  }

  void save(uint64_t number, Bytes bytes) {
    size_t available = bytes.size() - interval::header_size;
    for (uint64_t line = 1; line <= per_interval_; ++line)
      available -=
          (read_be(bytes, record_status.shifted(offset_of(line))) & live) != 0 ? stride_ : 0;
    write_be(bytes, interval::in_use,
             std::max<size_t>(read_be(bytes, interval::in_use), interval::header_size));
    write_be(bytes, interval::available, available);
    intervals_.write(number, std::move(bytes));
  }

  Intervals intervals_;
  size_t stride_;
  size_t per_interval_;
};

}  // namespace

std::shared_ptr<RecordFile> open_relative(const File& file, const Options& options) {
  FileInfo info = info_of(file, Organization::relative);
  const size_t stride = stride_of(file, options, info.note);
  const size_t slots = slots_in(Intervals(file), stride);
  if (slots == 0) throw damage("its records are larger than its control intervals");
  if (options.has(option::simplekeys)) {
    if (slots > most_lines)
      fail(ErrorKind::unsupported, "its intervals have more lines than a simple key counts");
    info.lines_per_interval = slots;
  }
  return std::make_shared<RelativeFile>(file, std::move(info), stride);
}

void load_slots(RecordFile& file, const NewFile& records) {
  const auto ranges = parse_numbers(records.label("numbers").value_or(""));
  auto range = ranges.begin();
  uint64_t number = 0;
  for_each_record(records.records, [&](ByteView record) {
    if (range != ranges.end() && number >= range->second) ++range;
    number = std::max(number + 1, range != ranges.end() ? range->first : 0);
    file.store()->insert(id_of_number(number), record);
  });
}

}  // namespace legacyfs::gcos6
