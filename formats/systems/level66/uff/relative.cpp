#include "formats/records/access/slot_file.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/systems/level66/uff/slot_geometry.h"

namespace legacyfs::level66 {
namespace {

class RelativeFile final : public SlotFile {
 public:
  RelativeFile(FileInfo info, const Region& region, SlotGeometry geometry, const Options& options)
      : SlotFile(std::move(info)),
        region_(region),
        geometry_(std::move(geometry)),
        units_{.image = region.image, .shows_words = options.has(option::words)},
        longest_(options.number(option::lrecl).value_or(geometry_.slot_size - slot::header_size)) {}

 private:
  uint64_t own_slots() const { return region_.count() * geometry_.slots(); }
  uint64_t slots() const override { return own_slots() + (region_.fault.empty() ? 0 : 1); }
  uint64_t interval_of(uint64_t number) const { return (number - 1) / geometry_.slots(); }
  size_t offset_of(uint64_t number) const {
    return geometry_.offset_of((number - 1) % geometry_.slots());
  }
  uint64_t start_of(uint64_t number) const {
    return 4 * region_.start_of(interval_of(number)) + offset_of(number);
  }
  Units record_of(uint64_t number, uint64_t header) const {
    return {start_of(number) + slot::header_size, right_half(header)};
  }

  uint64_t header_of(uint64_t number) const {
    if (number > own_slots()) throw damage("{}", region_.fault);
    const uint64_t index = interval_of(number);
    try {
      region_.is_written(region_.image.read(region_.start_of(index), 2), index);
      const uint64_t header =
          word_at(region_.image.read(start_of(number) / 4, 2), start_of(number) % 4);
      if (slot::is_header(header, geometry_.slot_size)) return header;
      throw damage("its slots are not of {} bytes; lrecl= and align= can give their size",
                   geometry_.slot_size - slot::header_size);
    } catch (const Error& error) {
      throw region_.within(error, index);
    }
  }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    const uint64_t header = header_of(number);
    if (!slot::is_in_use(header)) return std::nullopt;
    return units_.read(record_of(number, header));
  }

  void write_slot(uint64_t number, ByteView record) override {
    if (number > own_slots())
      fail(ErrorKind::no_space, "its space has {} slots, and is not enlarged", own_slots());
    if (const uint64_t header = header_of(number); slot::is_in_use(header))
      return units_.rewrite(record_of(number, header), record);
    require_room_for(record);
    write_header(number, geometry_.status | record.size());
    std::vector<uint64_t> bytes(record.begin(), record.end());
    bytes.resize(geometry_.slot_size - slot::header_size);
    units_.write_units(start_of(number) + slot::header_size, bytes);
    count_in_interval(number);
  }

  void empty_slot(uint64_t number) override {
    write_header(number, header_of(number) & ~slot::in_use);
  }

  void require_room_for(ByteView record) const {
    if (geometry_.status == 0)
      fail(ErrorKind::not_permitted, "no record shows which bit marks a slot as in use");
    if (!geometry_.doubt.empty())
      fail(ErrorKind::not_permitted, "its records do not show where its slots are; {}",
           geometry_.doubt);
    if (units_.shows_words)
      fail(ErrorKind::not_permitted, "packed words do not give the size of a new record");
    if (record.size() > longest_)
      fail(ErrorKind::too_long, "the record has {} bytes, and a slot holds {}", record.size(),
           longest_);
  }

  void write_header(uint64_t number, uint64_t header) const {
    units_.write_units(start_of(number),
                       std::array{manual_bits(header, 0, 8), manual_bits(header, 9, 17),
                                  manual_bits(header, 18, 26), manual_bits(header, 27, 35)});
  }

  // An interval that was never written takes the sizes of the first. Its active size then grows if
  // it does not reach the slot, with or without the interval's header.
  void count_in_interval(uint64_t number) const {
    const uint64_t index = interval_of(number);
    std::vector<uint64_t> header = region_.image.read(region_.start_of(index), 2);
    if (!region_.is_written(header, index))
      header = {region_.usual_sizes(), region_.first_number + index};
    const uint64_t active = left_half(header[0]);
    const uint64_t uncounted = active % geometry_.slot_size == 0 ? interval_header_size : 0;
    const uint64_t needed = offset_of(number) + geometry_.slot_size - uncounted;
    if (needed > active)
      header[0] =
          needed << 18 | (right_half(header[0]) - std::min(right_half(header[0]), needed - active));
    region_.image.write(region_.start_of(index), header);
  }

  Region region_;
  SlotGeometry geometry_;
  RecordUnits units_;
  size_t longest_;
};

}  // namespace

// A deleted slot keeps its length, and so looks like the first record of a sequential file.
bool looks_relative(const Region& region, const Options& options) {
  const uint64_t first = region.read(0)[2];
  if (first == 0 || slot::is_in_use(first) || region.first_number > 2) return true;
  Options own = options;
  own.erase(option::lrecl);
  return left_half(first) == 0 && find_geometry(region, own).status != 0;
}

std::shared_ptr<RecordFile> open_relative(const Region& region, const Options& options) {
  SlotGeometry geometry = find_geometry(region, options);
  FileInfo info = region.info(Organization::relative);
  info.note += fmt::format(", each with {} slots for {} bytes", geometry.slots(),
                           geometry.slot_size - slot::header_size);
  if (geometry.is_interval_size_guessed)
    info.note +=
        fmt::format(" in its first {} bytes, which blksize= overrides", geometry.interval_size);
  if (region.first_written > 0 && !options.has(option::start))
    info.note += fmt::format("; the first {} are zeros, and start= says where record 1 is",
                             region.first_written);
  if (!geometry.doubt.empty())
    info.note += "; other slots would fit too, and give other record numbers: " + geometry.doubt;
  return std::make_shared<RelativeFile>(std::move(info), region, std::move(geometry), options);
}

}  // namespace legacyfs::level66
