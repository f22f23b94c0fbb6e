#include "formats/systems/gnucobol/relative_file.h"

#include "formats/records/access/slot_file.h"
#include "formats/records/indexed/description.h"
#include "formats/text/catalog.h"

namespace legacyfs::gnucobol {
namespace {

// A slot is the size of its record, or 0, and then room for the largest.
constexpr Field record_size{0, 8};

class RelativeFile final : public SlotFile {
 public:
  RelativeFile(FileInfo info, std::shared_ptr<ImageFile> image)
      : SlotFile(std::move(info)),
        image_(std::move(image)),
        room_(this->info().format.longest_record()) {}

 private:
  uint64_t offset_of(uint64_t number) const { return (number - 1) * (record_size.size + room_); }
  uint64_t slots() const override { return divide_up(image_->size(), record_size.size + room_); }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    Bytes slot(record_size.size + room_);
    slot.resize(image_->read_some(offset_of(number), slot));
    const uint64_t size = read_le(slot, record_size);
    if (size == 0) return std::nullopt;
    if (size > room_ || (size < room_ && info().format.is_fixed())) {
      throw damage("offset {} gives a size of {}, where lrecl= says {}{}", offset_of(number), size,
                   room_, size < room_ ? "; records of varying size need recfm=V" : "");
    }
    return to_bytes(slice(slot, {record_size.size, size}));
  }

  void write_slot(uint64_t number, ByteView record) override {
    constexpr uint64_t largest_gap = 1 << 30;
    if (record.empty()) fail(ErrorKind::bad_record, "an empty record would be an empty slot");
    if (number > slots() + largest_gap / (record_size.size + room_)) {
      fail(ErrorKind::no_space, "record {} would add more than 1 GiB of empty slots", number);
    }
    Bytes slot(record_size.size + room_);
    write_le(slot, record_size, record.size());
    write_bytes(slot, {record_size.size, room_}, record, ' ');
    image_->write(offset_of(number), slot);
  }

  void empty_slot(uint64_t number) override {
    image_->write(offset_of(number), Bytes(record_size.size));
  }

  std::shared_ptr<ImageFile> image_;
  size_t room_;
};

class RelativeEntry final : public WholeImageEntry {
 public:
  using WholeImageEntry::WholeImageEntry;

  bool is_writable() const override { return true; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const uint64_t given = options.number(option::lrecl).value_or(0);
    const auto probed = given == 0 ? probe_relative_file(*image()) : std::nullopt;
    if (given == 0 && !probed) {
      fail(options.has(option::format) ? ErrorKind::usage : ErrorKind::unsupported,
           "a GnuCOBOL relative file needs {}lrecl=, its largest record's length",
           options.has(option::format) ? "" : "format=gnucobol-relative and ");
    }
    const uint64_t lrecl = probed ? probed->longest_record() : given;
    const bool varies = options.has(option::recfm)
                            ? RecordFormat::parse(options.text(option::recfm)).is_variable()
                            : probed && probed->is_variable();
    FileInfo info{.format = varies ? RecordFormat::variable(lrecl) : unblocked_fixed(lrecl),
                  .organization = Organization::relative,
                  .charset = latin1()};
    if (probed) {
      info.compiler = "gnucobol";  // with lrecl=, scripts rely on cobol=ibm
      info.note = fmt::format(
          "its slots suggest records of {}{} bytes; format=gnucobol-relative,lrecl= overrides that",
          varies ? "up to " : "", lrecl);
    }
    return std::make_shared<RelativeFile>(std::move(info), image());
  }
};

// Small numbers of 8 bytes are common, so records that do not fill their slots must be several, and
// have text.
std::optional<RecordFormat> format_in_slots(ByteView start, size_t room) {
  std::vector<Bytes> records;
  size_t bytes = 0;
  for (size_t at = 0; at + record_size.size + room <= start.size(); at += record_size.size + room) {
    const uint64_t size = read_le(start, record_size.shifted(at));
    if (size > room) return std::nullopt;
    if (size > 0) records.push_back(to_bytes(slice(start, {at + record_size.size, size})));
    bytes += size;
  }
  if (records.empty()) return std::nullopt;
  if (bytes == records.size() * room) return unblocked_fixed(room);
  if (records.size() < 2 || 3 * count_wordlike(*ascii(), records) < bytes) return std::nullopt;
  return RecordFormat::variable(room);
}

}  // namespace

// Every slot is written whole, so its size divides that of the file. A multiple of it would hide
// records, so the least that fits is taken.
std::optional<RecordFormat> probe_relative_file(const ImageFile& image) {
  constexpr uint64_t largest_room = 64 << 10;
  constexpr uint64_t sample_size = 1 << 20;
  ImageWindow window(image);
  const ByteView first = window.at(0, record_size.size);
  if (first.size() < record_size.size || read_le(first, record_size) > largest_room)
    return std::nullopt;
  const ByteView start = window.at(0, sample_size);
  if (is_filled_with(start, 0)) return std::nullopt;
  for (uint64_t room = 1; room <= largest_room && room + record_size.size <= image.size(); ++room) {
    if (image.size() % (record_size.size + room) != 0) continue;
    if (const auto format = format_in_slots(start, room)) return format;
  }
  return std::nullopt;
}

std::shared_ptr<WholeImageEntry> relative_entry(std::shared_ptr<ImageFile> image) {
  return std::make_shared<RelativeEntry>(std::move(image));
}

}  // namespace legacyfs::gnucobol
