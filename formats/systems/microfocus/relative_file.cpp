#include "formats/systems/microfocus/relative_file.h"

#include "formats/records/access/slot_file.h"

namespace legacyfs::microfocus {
namespace {

// The last byte of a slot. In a file with a header, 0D comes before it.
constexpr uint8_t present_marker = 0x0A;
constexpr uint8_t absent_marker = 0;

class MarkedSlots final : public SlotFile {
 public:
  MarkedSlots(std::shared_ptr<const ImageFile> image, const Header* header, FileInfo info)
      : SlotFile(std::move(info)),
        image_(std::move(image)),
        start_(header != nullptr ? header->size : 0),
        prefix_size_(header != nullptr ? header->prefix_size : 0),
        room_(this->info().format.longest_record()),
        slot_size_(prefix_size_ + room_ + (header != nullptr ? 2 : 1)) {}

 private:
  uint64_t slots() const override { return divide_up(image_->size() - start_, slot_size_); }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    const uint64_t offset = start_ + (number - 1) * slot_size_;
    if (offset + slot_size_ > image_->size())
      throw damage("the file is cut off at offset {}, within its slot", image_->size());
    const Bytes slot = image_->read(offset, slot_size_);
    const ByteView marker = slice_from(slot, prefix_size_ + room_);
    // A slot that was passed over may be a hole in the file.
    if (is_filled_with(marker, absent_marker)) return std::nullopt;
    if ((marker.size() > 1 && marker.front() != '\r') ||
        (marker.back() != present_marker && marker.back() != absent_marker))
      throw damage("its slot at offset {} ends in {}, which is no marker", offset, to_hex(marker));
    if (marker.back() == absent_marker) return std::nullopt;
    if (prefix_size_ == 0) return to_bytes(slice(slot, {0, room_}));
    const Prefix prefix(slice(slot, {0, prefix_size_}));
    if (prefix.type != Prefix::Type::live || prefix.length > room_ ||
        (prefix.length < room_ && info().format.is_fixed())) {
      throw damage("its slot at offset {} is marked as present, but starts with {}", offset,
                   to_hex(slice(slot, {0, prefix_size_})));
    }
    return to_bytes(slice(slot, {prefix_size_, prefix.length}));
  }

  std::shared_ptr<const ImageFile> image_;
  uint64_t start_;
  size_t prefix_size_;
  size_t room_;
  size_t slot_size_;
};

bool has_control_bytes(ByteView record) {
  return std::ranges::any_of(record, [](uint8_t byte) { return byte < ' '; });
}

// Without an empty slot, the file is no different from lines of one length. And a binary field at
// the end of plain records could be 10 or 0, so there must be a slot of zeros, or only text.
bool has_slots_of(ByteView start, size_t slot_size) {
  size_t present = 0;
  size_t deleted = 0;
  size_t unwritten = 0;
  bool is_text = true;
  for (size_t at = 0; at + slot_size <= start.size(); at += slot_size) {
    const uint8_t marker = byte_at(start, at + slot_size - 1);
    if (marker != present_marker && marker != absent_marker) return false;
    const ByteView record = slice(start, {at, slot_size - 1});
    if (marker == absent_marker && is_filled_with(record, 0)) {
      ++unwritten;
      continue;
    }
    ++(marker == present_marker ? present : deleted);
    is_text = is_text && !has_control_bytes(record);
  }
  return deleted <= present &&
         (is_text ? present >= 2 && deleted + unwritten > 0 : present >= 4 && unwritten > 0);
}

}  // namespace

std::shared_ptr<RecordFile> open_relative_file(std::shared_ptr<const ImageFile> image,
                                               const Header* header, FileInfo info) {
  return std::make_shared<MarkedSlots>(std::move(image), header, std::move(info));
}

std::optional<size_t> probe_relative_file(const ImageFile& image) {
  constexpr uint64_t smallest_slot = 4;
  constexpr uint64_t largest_slot = 32 << 10;
  constexpr uint64_t sample_size = 256 << 10;
  const uint64_t size = image.size();
  if (size == 0) return std::nullopt;
  const uint8_t last = image.read(size - 1, 1).front();
  if (last != present_marker && last != absent_marker) return std::nullopt;
  const Bytes start = image.read(0, std::min(size, sample_size));
  if (std::ranges::find(start, present_marker) == start.end()) return std::nullopt;
  for (uint64_t slot_size = smallest_slot; slot_size <= std::min(size / 3, largest_slot);
       ++slot_size) {
    // A file ends with the last slot that was written.
    if (size % slot_size == 0 && has_slots_of(start, slot_size) &&
        !is_filled_with(image.read(size - slot_size, slot_size), 0))
      return slot_size - 1;
  }
  return std::nullopt;
}

}  // namespace legacyfs::microfocus
