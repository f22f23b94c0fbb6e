#include "devices/tape/simh.h"

#include <optional>

#include "devices/base/error.h"
#include "devices/base/limits.h"

namespace legacyfs {
namespace {

using Kind = TapeItem::Kind;

constexpr size_t word_size = 4;
constexpr uint32_t tape_mark = 0;
constexpr uint32_t end_of_medium = 0xFFFFFFFF;
constexpr uint32_t erase_gap = 0xFFFFFFFE;
constexpr uint32_t half_gap = 0xFFFEFFFF;
constexpr uint32_t error_flag = 0x80000000;

std::optional<uint32_t> word_at(ImageWindow& window, uint64_t position) {
  const ByteView word = window.at(position, word_size);
  if (word.size() < word_size) return std::nullopt;
  return read_le(word, {0, word_size});
}

size_t length_in(uint32_t word) { return word & ~error_flag; }

// Where the block that `word` opens at `position` ends, if the same word closes it. Padding is
// decided block by block: the two places of the closing word cannot both match.
std::optional<uint64_t> block_end(ImageWindow& window, uint64_t position, uint32_t word) {
  const uint64_t data_end = position + word_size + length_in(word);
  if (word_at(window, data_end) == word) return data_end + word_size;
  if (word % 2 == 1 && word_at(window, data_end + 1) == word) return data_end + 1 + word_size;
  return std::nullopt;
}

class SimhReader final : public TapeReader {
 public:
  explicit SimhReader(const ImageFile& image) : window_(image), lookahead_(image) {}

 private:
  TapeItem next(bool with_data) override {
    auto word = word_at(window_, position());
    while (word == erase_gap || word == half_gap) {
      seek(position() + (word == erase_gap ? word_size : word_size / 2));
      word = word_at(window_, position());
    }
    if (position() >= window_.image_size() || word == end_of_medium) {
      return advance(Kind::end, position());
    }
    if (!word) return resynchronise("the image is cut off inside a length word");
    if (word == tape_mark) return advance(Kind::mark, position() + word_size);
    return block(*word, with_data);
  }

  TapeItem block(uint32_t word, bool with_data) {
    const size_t length = length_in(word);
    if (length > limits::block_size) {
      return resynchronise(fmt::format("the block's length word, {}, is past the limit of {} bytes",
                                       length, limits::block_size));
    }
    const uint64_t start = position() + word_size;
    // One read brings the data and the closing word.
    if (with_data) window_.at(start, length + 1 + word_size);
    const auto end = block_end(window_, position(), word);
    if (!end) {
      return resynchronise(start + length + word_size > window_.image_size()
                               ? "the image is cut off inside the block"
                               : "the lengths before and after the block differ");
    }
    TapeItem item = advance(Kind::block, *end);
    if ((word & error_flag) != 0) item.fault = "the drive flagged the block as read with an error";
    if (with_data) item.data = window_.at(start, length);
    return item;
  }

  // Data can look like one block by chance, so the next item must be framed as well.
  bool framing_resumes_at(uint64_t position) {
    constexpr size_t least_length = 12;  // shorter blocks are noise to a drive
    constexpr size_t most_length = 1 << 16;
    const uint32_t word = word_at(window_, position).value_or(0);
    if (word < least_length || word > most_length) return false;
    const auto end = block_end(lookahead_, position, word);
    if (!end) return false;
    const uint32_t next = word_at(lookahead_, *end).value_or(end_of_medium);
    return next == tape_mark || next == end_of_medium || block_end(lookahead_, *end, next);
  }

  TapeItem resynchronise(std::string fault) {
    uint64_t at = position() + 1;
    while (at < window_.image_size() && !framing_resumes_at(at)) ++at;
    // Marks have no framing of their own to be found by, so take those just before the block.
    for (int marks = 0; marks < 2 && at < window_.image_size(); ++marks) {
      if (at <= position() + word_size || word_at(window_, at - word_size) != tape_mark) break;
      at -= word_size;
    }
    return advance(Kind::unreadable, at, std::move(fault));
  }

  ImageWindow window_;
  ImageWindow lookahead_;
};

class SimhWriter final : public TapeWriter {
 public:
  SimhWriter(ImageFile& image, uint64_t position, bool pads)
      : TapeWriter(image, position), pads_(pads) {}

  void mark() override { put_number(tape_mark, word_size); }

 private:
  void frame(ByteView data) override {
    put_number(data.size(), word_size);
    put(data);
    put_number(0, pads_ ? data.size() % 2 : 0);
    put_number(data.size(), word_size);
  }

  bool pads_;
};

class SimhTape final : public Tape {
 public:
  SimhTape(std::shared_ptr<ImageFile> image, std::optional<bool> pads)
      : Tape(std::move(image)), pads_(pads) {}

  std::string container() const override { return pads_odd_blocks() ? "simh" : "e11"; }

  std::unique_ptr<TapeWriter> writer(uint64_t position) override {
    if (!pads_) pads_ = pads_odd_blocks();
    return std::make_unique<SimhWriter>(image(), position, *pads_);
  }

 private:
  std::unique_ptr<TapeReader> reader_of(const ImageFile& from) const override {
    return std::make_unique<SimhReader>(from);
  }

  bool pads_odd_blocks() const {
    SimhReader reader(image());
    for (TapeItem item = reader.skip(); item.kind != Kind::end; item = reader.skip()) {
      if (item.kind == Kind::block && (reader.position() - item.position) % 2 == 1) return false;
    }
    // Without an odd block the two are the same bytes, and only the name can say what is meant.
    return !image().path().ends_with(".e11");
  }

  std::optional<bool> pads_;  // for new blocks
};

}  // namespace

bool is_simh_tape(const ImageFile& image) {
  // Any run of zeros reads as marks, so only a few may come before the first block.
  constexpr int most_leading_marks = 4;
  ImageWindow window(image);
  int marks = 0;
  for (uint64_t position = 0; marks <= most_leading_marks;) {
    const auto word = word_at(window, position);
    if (!word) return marks > 0 && position == image.size();
    if (word == end_of_medium) return marks > 0 && position + word_size == image.size();
    if (word != tape_mark && word != erase_gap && word != half_gap) {
      return length_in(*word) < (1U << 24) && block_end(window, position, *word);
    }
    if (word == tape_mark) ++marks;
    position += word == half_gap ? word_size / 2 : word_size;
  }
  return false;
}

std::shared_ptr<Tape> open_simh_tape(std::shared_ptr<ImageFile> image) {
  return std::make_shared<SimhTape>(std::move(image), std::nullopt);
}

std::shared_ptr<Tape> open_new_e11_tape(std::shared_ptr<ImageFile> image) {
  return std::make_shared<SimhTape>(std::move(image), false);
}

}  // namespace legacyfs
