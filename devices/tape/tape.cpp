#include "devices/tape/tape.h"

#include <array>
#include <utility>

#include "devices/base/error.h"
#include "devices/base/limits.h"

namespace legacyfs {

TapeItem TapeReader::advance(TapeItem::Kind kind, uint64_t next_position, std::string fault) {
  return {
      .kind = kind, .position = std::exchange(position_, next_position), .fault = std::move(fault)};
}

void TapeWriter::block(ByteView data) {
  if (data.empty()) fail(ErrorKind::bad_record, "a tape cannot hold an empty block");
  if (data.size() > limits::block_size) {
    fail(ErrorKind::too_long, "a block of {} bytes is past the limit of {}", data.size(),
         limits::block_size);
  }
  frame(data);
}

void TapeWriter::keep(uint64_t begin, uint64_t end) {
  if (begin == position_) {
    position_ = end;
  } else if (begin < end) {
    image_.carry(begin, position_, end - begin);
    position_ += end - begin;
  }
}

void TapeWriter::keep_rest(uint64_t begin) {
  keep(begin, std::max(begin, old_image().size()));
  image_.resize(position_);
}

void TapeWriter::put(ByteView bytes) {
  image_.write(position_, bytes);
  position_ += bytes.size();
}

void TapeWriter::put_number(uint64_t value, size_t size) {
  std::array<uint8_t, sizeof value> bytes{};
  write_le(bytes, {0, size}, value);
  put(slice(bytes, {0, size}));
}

std::unique_ptr<TapeReader> Tape::reader(uint64_t position) const {
  auto reader = reader_of(*image_);
  reader->seek(position);
  return reader;
}

std::unique_ptr<TapeReader> Tape::old_reader(uint64_t position) const {
  auto reader = reader_of(image_->before_change());
  reader->seek(position);
  return reader;
}

}  // namespace legacyfs
