#pragma once

#include <functional>
#include <string>

#include "devices/base/buffer.h"

namespace legacyfs {

// Hears how much of a long job is done, from 0 to 1.
using ShareSink = std::function<void(double share)>;

// The bytes of an image, wherever they are kept. Reads are thread-safe.
class ImageFile {
 public:
  // So much of a long run of bytes is in memory at a time.
  static constexpr uint64_t part_size = 1 << 20;

  virtual ~ImageFile() = default;

  virtual const std::string& path() const = 0;
  virtual uint64_t size() const = 0;

  // Fills `out` and returns its size, or less where the image ends.
  virtual size_t read_some(uint64_t offset, ByteSpan out) const = 0;

  // These throw ErrorKind::damaged if the image ends first.
  Bytes read(uint64_t offset, size_t count) const;
  void for_each_part(uint64_t begin, uint64_t end,
                     const std::function<void(ByteView)>& visit) const;
  // As `crc32_of`.
  uint32_t checksum(uint64_t begin, uint64_t end, uint32_t earlier = 0) const;

  // Later reads see what these did. By default they throw ErrorKind::read_only.
  virtual void write(uint64_t offset, ByteView bytes);
  // Writes at `to` what the image had at `from` before the change.
  virtual void carry(uint64_t from, uint64_t to, uint64_t size);
  virtual void resize(uint64_t size);
  // The image without the writes of the change that is being made.
  virtual const ImageFile& before_change() const { return *this; }
};

// Opens a further file that an image needs.
using ImageOpener = std::function<std::shared_ptr<ImageFile>(const std::string& path)>;

// Reads an image through a buffer that grows while the reads are close together, so that a walk
// over small blocks costs few system calls and a walk over headers reads little. For one thread.
class ImageWindow {
 public:
  explicit ImageWindow(const ImageFile& image) : image_(image), image_size_(image.size()) {}

  uint64_t image_size() const { return image_size_; }

  // `count` bytes, or fewer where the image ends. They are valid until the next call.
  ByteView at(uint64_t offset, size_t count);

 private:
  const ImageFile& image_;
  uint64_t image_size_;
  Buffer buffer_;
  uint64_t start_ = 0;
  size_t read_ahead_ = 0;
};

}  // namespace legacyfs
