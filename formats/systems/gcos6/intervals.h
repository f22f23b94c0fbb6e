#pragma once

#include "formats/systems/gcos6/slots.h"

// The control intervals of a UFAS file. They count from 1, and each carries its number.
namespace legacyfs::gcos6 {

namespace interval {
constexpr Field in_use{0, 2};
constexpr Field available{2, 2};
constexpr Field number{4, 4};
constexpr size_t header_size = 8;
}  // namespace interval

// A record's header starts with these two in every organisation.
constexpr Field record_status{0, 2};
constexpr Field record_length{2, 2};  // counts the header
constexpr uint64_t length_bits = 0x3FFF;
constexpr uint64_t live = 0x1000;

// An address, such as a simple key, has 8 bits for the line.
constexpr size_t most_lines = 256;

class Intervals {
 public:
  explicit Intervals(File file)
      : file_(std::move(file)), size_(file_.interval_size()), area_(file_.area()) {}

  const File& file() const { return file_; }
  size_t size() const { return size_; }
  uint64_t count() const { return file_.number(entry::last_interval); }
  // As far as its extents reach, for an entry that claims more.
  uint64_t readable_count() const { return std::min(count(), area_.size() / size_ + 1); }
  // Throws ErrorKind::damaged, unless it may be blank and is.
  Bytes read(uint64_t number, bool may_be_blank = false) const;
  // Numbers it, and grows the file to hold it.
  void write(uint64_t number, Bytes bytes);
  // Ends the file there, and gives back what it has shrunk by if the bit map is ours.
  void end_at(uint64_t last, uint64_t old_count);

 private:
  File file_;
  size_t size_;
  Area area_;
};

// The interval of an indexed file or the page of an area: records in front, found by their line
// through offsets at the back.
class LinedInterval {
 public:
  static constexpr size_t header_size = 12;
  static constexpr size_t offset_size = 2;

  explicit LinedInterval(size_t size = 0) : size_(size) {}
  // Throws ErrorKind::damaged.
  static LinedInterval parse(ByteView bytes);

  // By line, each with its header; empty where the line is free.
  std::vector<Bytes> lines;

  size_t available() const;
  // The line that the record got, or nothing if it does not fit with `reserve` bytes to spare.
  std::optional<size_t> add(Bytes record, size_t reserve = 0);
  // The highest line that is left holds a record.
  void remove(size_t line);
  Bytes to_bytes() const;

 private:
  size_t size_;
};

}  // namespace legacyfs::gcos6
