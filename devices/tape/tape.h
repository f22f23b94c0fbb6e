#pragma once

#include <memory>
#include <string>

#include "devices/image_file.h"

namespace legacyfs {

// What comes next on a tape. A position on a tape is an offset in its image.
struct TapeItem {
  enum class Kind {
    block,
    mark,
    unreadable,  // bytes without valid framing; reading goes on where the framing resumes
    end,
  };

  Kind kind = Kind::end;
  uint64_t position = 0;
  ByteView data;      // of a block, unless skipped; valid until the reader moves again
  std::string fault;  // why the item is unreadable, or why a block's data is not to be trusted
};

// Moves forward over a tape. For one thread; must not outlive its tape.
class TapeReader {
 public:
  virtual ~TapeReader() = default;

  TapeItem read() { return next(true); }
  // As `read`, but looks at the framing only.
  TapeItem skip() { return next(false); }

  uint64_t position() const { return position_; }
  virtual void seek(uint64_t position) { position_ = position; }

 protected:
  virtual TapeItem next(bool with_data) = 0;

  // Returns an item that starts at the current position, and moves to `next_position`.
  TapeItem advance(TapeItem::Kind kind, uint64_t next_position, std::string fault = {});

 private:
  uint64_t position_ = 0;
};

// Blocks and marks in some container. Thread-safe.
class Tape {
 public:
  explicit Tape(std::shared_ptr<ImageFile> image) : image_(std::move(image)) {}
  virtual ~Tape() = default;

  // May walk the whole image: some containers differ from their twin in one block only.
  virtual std::string container() const = 0;
  virtual std::unique_ptr<TapeReader> reader(uint64_t position = 0) const = 0;

  ImageFile& image() const { return *image_; }

 private:
  std::shared_ptr<ImageFile> image_;
};

}  // namespace legacyfs
