#pragma once

#include "devices/image/image_file.h"

namespace legacyfs {

// An image that is written in atomic changes.
class ChangeableImage : public ImageFile {
 public:
  // Runs `writes`, which alone may write, and keeps what they wrote: all of it, or after any
  // failure or crash none. No other thread may use the image meanwhile.
  virtual void change(const std::function<void()>& writes) = 0;

  // Throws unless a change can begin, and would be kept.
  virtual void require_writable() const = 0;
  // Whether the image has the last change. It may have one whose very last steps failed.
  virtual bool has_last_change() const = 0;
  // The lowest offset that the change being made has written to or cut at.
  virtual uint64_t first_changed_offset() const = 0;
  // What the host still offers for changes.
  virtual uint64_t free_bytes() const = 0;
};

}  // namespace legacyfs
