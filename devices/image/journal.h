#pragma once

#include <map>
#include <optional>

#include "devices/image/host.h"

namespace legacyfs {

// The undo journal of one change to an image; docs/writing.md gives its layout. No byte of the
// image is written before the journal safely holds what was there.
class Journal {
 public:
  // What the image at `image_path` has beside it.
  static constexpr const char* suffix = ".legacyfs-journal";
  static std::string path_for(Host& host, const std::string& image_path);

  // Where a change spans files, it counts in all of them once it does in one, the leader. This
  // tells the two states of the leader apart.
  struct Condition {
    std::string leader;  // its path, from the folder of this journal's image
    uint64_t offset;
    uint8_t old_byte;  // 0 past its end
    uint8_t new_byte;
  };

  // Reads the entries that are whole. Throws ErrorKind::unsupported for a later version.
  explicit Journal(std::unique_ptr<HostFile> file);

  bool is_empty() const { return !old_size_; }
  // Whether `settle` will finish the change, rather than undo it.
  bool is_final() const { return final_size_.has_value(); }
  const HostFile& file() const { return *file_; }
  // Whether `image` is in a state that this change can have left it in.
  bool fits(const HostFile& image) const;

  void start(const HostFile& image);
  // Notes that `bytes` are about to be written.
  void add(const HostFile& image, uint64_t offset, ByteView bytes);
  void sync() { file_->sync(); }
  // Makes the change final, except that the image is still to be cut to `size`.
  void finish_but_cut_to(uint64_t size);
  // The image has the whole change now, but keeps it only if the leader does.
  void finish_on(const Condition& condition);
  const std::optional<Condition>& condition() const { return condition_; }
  void take_as_final(const HostFile& image) { final_size_ = image.status().size; }
  void clear();

  // The image as `settle` will leave it.
  uint64_t settled_size() const { return final_size_.value_or(*old_size_); }
  size_t read_settled(const HostFile& image, uint64_t offset, ByteSpan out) const;
  // Undoes the change, or finishes a final one, and clears the journal.
  void settle(HostFile& image);

 private:
  enum class Kind : uint8_t { start = 'S', witness = 'W', change = 'C', end = 'E', leader = 'L' };

  struct Entry {
    Kind kind;
    uint64_t offset;
    uint64_t length;
    size_t old_size;   // all that lay within the old image
    size_t new_size;   // a sample only
    uint64_t payload;  // where those two are in the journal
  };

  bool read_entry();
  static Bytes encode(Kind kind, uint64_t offset, uint64_t length, ByteView old_bytes = {},
                      ByteView new_bytes = {});
  void append(Kind kind, uint64_t offset, uint64_t length, ByteView old_bytes = {},
              ByteView new_bytes = {});
  void remember(const Entry& entry);
  Bytes read_payload(uint64_t at, size_t size) const;
  bool explains(const Entry& entry, const HostFile& image) const;

  std::unique_ptr<HostFile> file_;
  uint64_t end_ = 0;
  std::vector<Entry> entries_;
  std::map<uint64_t, Field> saved_;  // where the journal has the old bytes of each image offset
  std::optional<uint64_t> old_size_;
  std::optional<uint64_t> final_size_;
  std::optional<Condition> condition_;
};

}  // namespace legacyfs
