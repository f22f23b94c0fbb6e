#include "devices/image/image_file.h"

#include "devices/base/checksum.h"
#include "devices/base/error.h"

namespace legacyfs {

Bytes ImageFile::read(uint64_t offset, size_t count) const {
  if (offset <= size() && count <= size() - offset) {
    Bytes bytes(count);
    if (read_some(offset, bytes) == count) return bytes;
  }
  throw damage("the image ends at offset {}, before the end of the {} bytes at {}", size(), count,
               offset);
}

void ImageFile::for_each_part(uint64_t begin, uint64_t end,
                              const std::function<void(ByteView)>& visit) const {
  for (; begin < end; begin += part_size) visit(read(begin, std::min(part_size, end - begin)));
}

uint32_t ImageFile::checksum(uint64_t begin, uint64_t end, uint32_t earlier) const {
  for_each_part(begin, end, [&](ByteView bytes) { earlier = crc32_of(bytes, earlier); });
  return earlier;
}

void ImageFile::write(uint64_t, ByteView) { ImageFile::resize(0); }

void ImageFile::carry(uint64_t from, uint64_t to, uint64_t size) {
  before_change().for_each_part(from, from + size, [&](ByteView bytes) {
    write(std::exchange(to, to + bytes.size()), bytes);
  });
}

void ImageFile::resize(uint64_t) {
  fail(ErrorKind::read_only, "{} is open for reading only", path());
}

ByteView ImageWindow::at(uint64_t offset, size_t count) {
  constexpr size_t least_read_ahead = 256;
  constexpr size_t most_read_ahead = 96 << 10;

  if (offset >= image_size_) return {};
  count = std::min<uint64_t>(count, image_size_ - offset);
  const uint64_t end = start_ + buffer_.size();
  if (offset >= start_ && offset + count <= end) {
    return buffer_.view().subspan(offset - start_, count);
  }

  const bool is_near = offset >= start_ && offset <= end + least_read_ahead;
  read_ahead_ = is_near ? std::clamp(read_ahead_ * 2 + count, least_read_ahead, most_read_ahead)
                        : least_read_ahead;
  const size_t wanted = count + read_ahead_;
  buffer_.clear();
  start_ = offset;
  buffer_.grow(image_.read_some(offset, {buffer_.room_for(wanted), wanted}));
  return buffer_.view().first(std::min(count, buffer_.size()));
}

}  // namespace legacyfs
