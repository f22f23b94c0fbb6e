#include "formats/records/access/slot_file.h"
#include "formats/systems/gcos6/intervals.h"
#include "formats/systems/gcos6/option_keys.h"
#include "formats/systems/gcos6/organizations.h"
#include "formats/text/catalog.h"

namespace legacyfs::gcos6 {
namespace {

constexpr size_t relative_header_size = 4;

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
  const size_t exact = relative_header_size + file.number(entry::record_size);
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
  static constexpr size_t header_size = relative_header_size;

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

// The manual does not give the values of a deletable record's header.
struct SlotHeaders {
  size_t size = 0;
  std::optional<uint64_t> live;
  std::optional<uint64_t> dead;
};

// Records run on across sectors.
class FixedRelativeFile final : public SlotFile {
 public:
  FixedRelativeFile(File file, FileInfo info, const SlotHeaders& headers)
      : SlotFile(std::move(info)),
        file_(std::move(file)),
        headers_(headers),
        stride_(headers.size + this->info().format.lrecl) {}

 private:
  uint64_t slots() const override {
    return divide_up(std::min(file_.number(entry::valid_bytes), file_.area().size() + 1), stride_);
  }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    if (number * stride_ > file_.number(entry::valid_bytes)) {
      throw damage("the file ends inside it{}",
                   headers_.size == 0 ? "; lrecl= gives the size that it was written with" : "");
    }
    const Bytes slot = file_.area().read((number - 1) * stride_, stride_);
    const uint64_t header = read_be(slot, {0, headers_.size});
    if (headers_.live && headers_.dead && header != headers_.live && header != headers_.dead)
      throw damage("its header is {:04X}, which is neither live= nor dead=", header);
    if (header == headers_.dead || (headers_.live && header != headers_.live)) return std::nullopt;
    return to_bytes(slice_from(slot, headers_.size));
  }

  void write_slot(uint64_t number, ByteView record) override {
    const uint64_t count = slots();
    if (number > count + 1 && !headers_.dead) {
      fail(ErrorKind::not_permitted, "{}; its next record is {}",
           headers_.size > 0
               ? "empty slots need dead="
               : "a fixed-relative file has no empty slots unless it is made with live= and dead=",
           count + 1);
    }
    if (headers_.size > 0 && !headers_.live && (number > count || !read_slot(number)))
      fail(ErrorKind::not_permitted, "the header of a live record is unknown; live= can give it");
    if (number > UINT32_MAX / stride_)
      fail(ErrorKind::no_space, "there can be no record {}", number);
    file_.grow_to(number * stride_);
    const Area area = file_.area();
    for (uint64_t skipped = count + 1; skipped < number; ++skipped) {
      area.write((skipped - 1) * stride_, Bytes(stride_));
      write_header(area, skipped, *headers_.dead);
    }
    if (headers_.live) write_header(area, number, *headers_.live);
    area.write((number - 1) * stride_ + headers_.size, record);
    if (number > count) file_.set(entry::valid_bytes, number * stride_);
  }

  void empty_slot(uint64_t number) override {
    if (headers_.size == 0) return SlotFile::empty_slot(number);
    if (!headers_.dead)
      fail(ErrorKind::not_permitted,
           "the header of a deleted record is unknown; dead= can give it");
    write_header(file_.area(), number, *headers_.dead);
  }

  void write_header(const Area& area, uint64_t number, uint64_t value) const {
    Bytes header(headers_.size);
    write_be(header, {0, header.size()}, value);
    area.write((number - 1) * stride_, header);
  }

  File file_;
  SlotHeaders headers_;
  size_t stride_;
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

// A program may open a nondeletable file with another record size, and leave it so. Only where the
// entry's size cannot be right does lrecl= count, since that is also for new files.
std::shared_ptr<RecordFile> open_fixed_relative(const File& file, const Options& options) {
  const bool is_deletable = (file.type() & ~file_type::expandable) == file_type::deletable;
  size_t size = file.number(entry::record_size);
  if (!is_deletable && (size == 0 || file.number(entry::valid_bytes) % size != 0))
    size = options.number(option::lrecl).value_or(size);
  if (size == 0) throw damage("its entry gives records of no size");
  const SlotHeaders headers = is_deletable ? SlotHeaders{2, options.number(option::live, 16),
                                                         options.number(option::dead, 16)}
                                           : SlotHeaders();
  if (headers.live && headers.live == headers.dead)
    fail(ErrorKind::usage, "live= and dead= must differ");
  FileInfo info{.format = {.kind = RecordFormat::Kind::fixed, .lrecl = size},
                .organization = Organization::fixed_relative,
                .charset = ascii()};
  if (is_deletable && !headers.live && !headers.dead)
    info.note =
        "the header of a live record is unknown, so deleted ones are shown too; live= can give it";
  if (headers.live && file.number(entry::valid_bytes) > 0 &&
      sample_records(FixedRelativeFile(file, info, headers), 1).empty())
    info.note = "no record was found with the header that live= gives";
  return std::make_shared<FixedRelativeFile>(file, std::move(info), headers);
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
