#include "devices/tape/p7b.h"

#include <bit>

#include "devices/base/error.h"
#include "devices/base/limits.h"

namespace legacyfs {
namespace {

using Kind = TapeItem::Kind;

constexpr uint8_t starts_block = 0x80;
constexpr uint8_t parity_bit = 0x40;
constexpr uint8_t character_bits = 0x3F;
constexpr uint8_t mark_frame = 0x8F;

bool has_odd_parity(uint8_t frame) {
  return std::popcount(static_cast<unsigned>(frame & ~starts_block)) % 2 == 1;
}

class P7bReader final : public TapeReader {
 public:
  explicit P7bReader(const ImageFile& image) : window_(image) {}

 private:
  TapeItem next(bool) override {
    if (position() >= window_.image_size()) return advance(Kind::end, position());
    size_t size = 1;
    for (ByteView more;
         size <= limits::block_size && !(more = window_.at(position() + size, 4096)).empty();) {
      const size_t count =
          std::ranges::find_if(more, [](uint8_t frame) { return frame >= starts_block; }) -
          more.begin();
      size += count;
      if (count < more.size()) break;
    }
    if (size > limits::block_size)
      return advance(Kind::unreadable, position() + size, "the block is larger than the limit");
    const ByteView frames = window_.at(position(), size);
    if (size == 1 && frames[0] == mark_frame) return advance(Kind::mark, position() + 1);
    const auto odd = static_cast<size_t>(std::ranges::count_if(frames, has_odd_parity));
    characters_.resize(size);
    std::ranges::transform(frames, characters_.begin(),
                           [](uint8_t frame) { return frame & character_bits; });
    TapeItem block =
        advance(Kind::block, position() + size,
                odd == 0 || odd == size ? "" : "some of its frames have the wrong parity");
    block.data = characters_;
    return block;
  }

  ImageWindow window_;
  Bytes characters_;
};

class P7bWriter final : public TapeWriter {
 public:
  P7bWriter(ImageFile& image, uint64_t position, bool is_odd)
      : TapeWriter(image, position), is_odd_(is_odd) {}

  void mark() override { put_number(mark_frame, 1); }

 private:
  void frame(ByteView data) override {
    Bytes frames = to_bytes(data);
    for (uint8_t& frame : frames) {
      if (frame > character_bits)
        fail(ErrorKind::bad_character, "a 7-track tape cannot hold the byte {:02X}", frame);
      if (has_odd_parity(frame) != is_odd_) frame |= parity_bit;
    }
    frames[0] |= starts_block;
    if (frames == Bytes{mark_frame}) fail(ErrorKind::bad_record, "the block would be a tape mark");
    put(frames);
  }

  bool is_odd_;
};

class P7bTape final : public Tape {
 public:
  using Tape::Tape;

  std::string container() const override { return "p7b"; }

  // New blocks have the parity of the first.
  std::unique_ptr<TapeWriter> writer(uint64_t position) override {
    const bool is_odd = image().size() == 0 || image().read(0, 1)[0] == mark_frame ||
                        has_odd_parity(image().read(0, 1)[0]);
    return std::make_unique<P7bWriter>(image(), position, is_odd);
  }

 private:
  std::unique_ptr<TapeReader> reader_of(const ImageFile& from) const override {
    return std::make_unique<P7bReader>(from);
  }
};

}  // namespace

// Parity is the only check, so there must be enough frames, and enough different ones, for it to
// count.
bool is_p7b_tape(const ImageFile& image) {
  constexpr size_t least_frames = 40;
  if (image.size() < least_frames || image.read(0, 1)[0] < starts_block) return false;
  P7bReader reader(image);
  Bytes frames;
  for (int items = 0; items < 8 && frames.size() < least_frames; ++items) {
    const TapeItem item = reader.read();
    if (!item.fault.empty() || (item.kind == Kind::block && item.data.size() < 6)) return false;
    append(frames, item.data);
  }
  std::ranges::sort(frames);
  return frames.size() >= least_frames &&
         std::unique(frames.begin(), frames.end()) - frames.begin() > 3;
}

std::shared_ptr<Tape> open_p7b_tape(std::shared_ptr<ImageFile> image) {
  return std::make_shared<P7bTape>(std::move(image));
}

}  // namespace legacyfs
