#include "devices/base/strings.h"
#include "formats/records/access/slot_file.h"
#include "formats/systems/gcos6/intervals.h"
#include "formats/systems/gcos6/option_keys.h"
#include "formats/systems/gcos6/organizations.h"
#include "formats/text/catalog.h"

namespace legacyfs::gcos6 {
namespace {

// Every slot has room for the largest record, behind a header.
class RelativeFile final : public SlotFile {
 public:
  explicit RelativeFile(const File& file)
      : SlotFile(info_of(file, Organization::relative)),
        intervals_(file),
        stride_(header_size + file.number(entry::record_size)),
        per_interval_((intervals_.size() - interval::header_size) / stride_) {
    if (per_interval_ == 0) throw damage("its records are larger than its control intervals");
  }

 private:
  static constexpr size_t header_size = 4;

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

// Records run on across sectors. A deletable one has a header, whose values are unknown.
class FixedRelativeFile final : public SlotFile {
 public:
  FixedRelativeFile(const File& file, FileInfo info, size_t header_size,
                    std::optional<uint64_t> live_header)
      : SlotFile(std::move(info)),
        file_(file),
        header_size_(header_size),
        stride_(header_size + this->info().format.lrecl),
        live_header_(live_header) {}

 private:
  uint64_t slots() const override {
    return divide_up(std::min(file_.number(entry::valid_bytes), file_.area().size() + 1), stride_);
  }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    if (number * stride_ > file_.number(entry::valid_bytes))
      throw damage("the file ends inside it");
    const Bytes slot = file_.area().read((number - 1) * stride_, stride_);
    if (header_size_ > 0 && live_header_ && read_be(slot, {0, header_size_}) != live_header_)
      return std::nullopt;
    return to_bytes(slice_from(slot, header_size_));
  }

  void write_slot(uint64_t number, ByteView record) override {
    if (number > slots() + 1)
      fail(ErrorKind::not_permitted,
           "a fixed-relative file has no empty slots; its next record is {}", slots() + 1);
    if (header_size_ > 0 && !live_header_ && number > slots())
      fail(ErrorKind::not_permitted, "the header of a live record is unknown; live= can give it");
    file_.grow_to(number * stride_);
    Bytes header(live_header_ ? header_size_ : 0);
    write_be(header, {0, header.size()}, header.empty() ? 0 : *live_header_);
    file_.area().write((number - 1) * stride_, header);
    file_.area().write((number - 1) * stride_ + header_size_, record);
    if (number > slots()) file_.set(entry::valid_bytes, number * stride_);
  }

  File file_;
  size_t header_size_;
  size_t stride_;
  std::optional<uint64_t> live_header_;
};

}  // namespace

std::shared_ptr<RecordFile> open_relative(const File& file) {
  return std::make_shared<RelativeFile>(file);
}

std::shared_ptr<RecordFile> open_fixed_relative(const File& file, const Options& options) {
  const bool is_deletable = (file.type() & ~file_type::expandable) == file_type::deletable;
  const auto live_header = parse_number(options.text(option::live), 16);
  if (file.number(entry::record_size) == 0) throw damage("its entry gives records of no size");
  const FileInfo info{
      .format = {.kind = RecordFormat::Kind::fixed, .lrecl = file.number(entry::record_size)},
      .organization = Organization::fixed_relative,
      .charset = ascii(),
      .note = is_deletable && !live_header ? "the header of a live record is unknown, so deleted "
                                             "ones are shown too; live= can give it"
                                           : ""};
  return std::make_shared<FixedRelativeFile>(file, info, is_deletable ? 2 : 0, live_header);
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
