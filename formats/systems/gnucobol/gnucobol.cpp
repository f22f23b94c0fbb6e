#include "formats/systems/gnucobol/gnucobol.h"

#include "formats/model/whole_image.h"
#include "formats/records/access/slot_file.h"
#include "formats/text/catalog.h"

namespace legacyfs {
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
    const uint64_t lrecl = options.number(option::lrecl).value_or(0);
    if (lrecl == 0)
      fail(ErrorKind::usage, "a GnuCOBOL relative file needs lrecl=, its largest record's length");
    const bool varies = options.has(option::recfm) &&
                        RecordFormat::parse(options.text(option::recfm)).is_variable();
    const RecordFormat format =
        varies ? RecordFormat::variable(lrecl)
               : RecordFormat{.kind = RecordFormat::Kind::fixed, .lrecl = lrecl};
    return std::make_shared<RelativeFile>(
        FileInfo{.format = format, .organization = Organization::relative, .charset = latin1()},
        image());
  }
};

}  // namespace

const System gnucobol_relative_system{
    .name = "gnucobol-relative",
    .reads = "GnuCOBOL relative files, with format= and lrecl=",
    .writes = "insert, rewrite and delete records",
    .evidence = "GnuCOBOL",
    .bid =
        [](const Medium&, const Options&) {
          return Bid{Score::none, "it needs format="};
        },
    .open =
        [](std::span<const Medium> media, const Options&) {
          return single_entry_volume(std::make_shared<RelativeEntry>(media.front().image));
        },
};

}  // namespace legacyfs
