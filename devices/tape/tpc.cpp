#include "devices/tape/tpc.h"

#include "devices/base/error.h"

namespace legacyfs {
namespace {

using Kind = TapeItem::Kind;

constexpr Field block_length{0, 2};  // 0 is a mark; the data is padded to an even length
constexpr size_t end_length = 0xFFFF;

class TpcReader final : public TapeReader {
 public:
  explicit TpcReader(const ImageFile& image) : window_(image) {}

 private:
  TapeItem next(bool with_data) override {
    const ByteView header = window_.at(position(), block_length.size);
    if (header.empty()) return advance(Kind::end, position());
    if (header.size() < block_length.size) return cut_off();
    const size_t length = read_le(header, block_length);
    if (length == end_length) return advance(Kind::end, position());
    const uint64_t start = position() + block_length.size;
    if (length == 0) return advance(Kind::mark, start);
    if (start + length > window_.image_size()) return cut_off();
    TapeItem item = advance(Kind::block, start + length + length % 2);
    if (with_data) item.data = window_.at(start, length);
    return item;
  }

  TapeItem cut_off() {
    return advance(Kind::unreadable, window_.image_size(), "the image is cut off inside the block");
  }

  ImageWindow window_;
};

class TpcWriter final : public TapeWriter {
 public:
  using TapeWriter::TapeWriter;

  void mark() override { put_number(0, block_length.size); }

 private:
  void frame(ByteView data) override {
    if (data.size() >= end_length)
      fail(ErrorKind::too_long, "TPC cannot hold a block of {} bytes", data.size());
    put_number(data.size(), block_length.size);
    put(data);
    put_number(0, data.size() % 2);
  }
};

class TpcTape final : public Tape {
 public:
  using Tape::Tape;

  std::string container() const override { return "tpc"; }

  std::unique_ptr<TapeWriter> writer(uint64_t position) override {
    return std::make_unique<TpcWriter>(image(), position);
  }

 private:
  std::unique_ptr<TapeReader> reader_of(const ImageFile& from) const override {
    return std::make_unique<TpcReader>(from);
  }
};

bool starts_with_label_group(const ImageFile& image) {
  constexpr size_t label_size = 80;
  TpcReader reader(image);
  return reader.read().data.size() == label_size && reader.read().data.size() == label_size;
}

// Almost any file parses as TPC, since no length is repeated. A tape also ends with a mark exactly
// where the image ends, and has no run of zeros in the middle for a stray walk to fall into.
bool is_closed_chain(const ImageFile& image) {
  constexpr int most_marks_in_a_row = 4;
  TpcReader reader(image);
  int marks = 0;
  bool has_data = false;
  for (TapeItem item = reader.skip(); item.kind != Kind::end; item = reader.skip()) {
    if (item.kind == Kind::unreadable) return false;
    marks = item.kind == Kind::mark ? marks + 1 : 0;
    if (marks > most_marks_in_a_row) return false;
    has_data = has_data || item.kind == Kind::block;
  }
  return has_data && marks > 0 && reader.position() + block_length.size >= image.size();
}

}  // namespace

bool is_tpc_tape(const ImageFile& image) {
  return starts_with_label_group(image) || is_closed_chain(image);
}

std::shared_ptr<Tape> open_tpc_tape(std::shared_ptr<ImageFile> image) {
  return std::make_shared<TpcTape>(std::move(image));
}

}  // namespace legacyfs
