#pragma once

#include <memory>
#include <string>

#include "devices/image/image_file.h"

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

  TapeItem read() { return next(/*with_data=*/true); }
  // As `read`, but looks at the framing only.
  TapeItem skip() { return next(/*with_data=*/false); }

  uint64_t position() const { return position_; }
  virtual void seek(uint64_t position) { position_ = position; }

 protected:
  virtual TapeItem next(bool with_data) = 0;

  // Returns an item that starts at the current position, and moves to `next_position`.
  TapeItem advance(TapeItem::Kind kind, uint64_t next_position, std::string fault = {});

 private:
  uint64_t position_ = 0;
};

// Rewrites a tape from some position on, within one change of its image.
class TapeWriter {
 public:
  TapeWriter(ImageFile& image, uint64_t position) : image_(image), position_(position) {}
  virtual ~TapeWriter() = default;

  uint64_t position() const { return position_; }

  // Throws ErrorKind::bad_record for an empty block, and too_long for one that cannot be framed.
  void block(ByteView data);
  virtual void mark() = 0;
  // Carries over what the tape had between two positions before the change.
  virtual void keep(uint64_t begin, uint64_t end);
  // Carries over all from `begin` on, and ends the image there.
  void keep_rest(uint64_t begin);

 protected:
  virtual void frame(ByteView data) = 0;
  void put(ByteView bytes);
  void put_number(uint64_t value, size_t size);  // little-endian
  const ImageFile& old_image() const { return image_.before_change(); }

 private:
  ImageFile& image_;
  uint64_t position_;
};

// Blocks and marks in some container. Reading is thread-safe.
class Tape {
 public:
  explicit Tape(std::shared_ptr<ImageFile> image) : image_(std::move(image)) {}
  virtual ~Tape() = default;

  // May walk the whole image: some containers differ from their twin in one block only.
  virtual std::string container() const = 0;
  std::unique_ptr<TapeReader> reader(uint64_t position = 0) const;
  // Of the tape as it was before the change that is being made.
  std::unique_ptr<TapeReader> old_reader(uint64_t position) const;
  // Make it before anything is written.
  virtual std::unique_ptr<TapeWriter> writer(uint64_t position) = 0;

  ImageFile& image() const { return *image_; }

 protected:
  virtual std::unique_ptr<TapeReader> reader_of(const ImageFile& image) const = 0;

 private:
  std::shared_ptr<ImageFile> image_;
};

}  // namespace legacyfs
