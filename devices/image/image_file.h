#pragma once

#include <functional>
#include <string>

#include "devices/base/buffer.h"

namespace legacyfs {

// The bytes of an image, wherever they are kept. Reads are thread-safe.
class ImageFile {
 public:
  virtual ~ImageFile() = default;

  virtual const std::string& path() const = 0;
  virtual uint64_t size() const = 0;

  // Fills `out` and returns its size, or less where the image ends.
  virtual size_t read_some(uint64_t offset, ByteSpan out) const = 0;

  // Throws ErrorKind::damaged if the image ends first.
  Bytes read(uint64_t offset, size_t count) const;

  // Later reads see what these did. By default they throw ErrorKind::read_only.
  virtual void write(uint64_t offset, ByteView bytes);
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
