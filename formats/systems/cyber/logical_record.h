#pragma once

#include "devices/image/image_file.h"
#include "formats/model/volume.h"
#include "formats/records/blocking/block_source.h"
#include "formats/text/words.h"

namespace legacyfs::cyber {

constexpr unsigned word_bits = 60;
constexpr size_t word_size = 10;  // in characters, which lie one to a byte
constexpr size_t pru_words = 512;
constexpr uint8_t blank = 055;

// What lies between two ends of record.
struct LogicalRecord {
  std::shared_ptr<const BlockSource> characters;
  uint64_t words = 0;
  unsigned level = 0;
  Bytes start;  // its first characters

  static constexpr size_t start_size = 20 * word_size;
};

// What lies between two ends of file.
using Partition = std::vector<LogicalRecord>;

inline uint64_t word_in(ByteView characters, size_t index) {
  return Words(characters, word_bits, Recording::seven_track)[index];
}
// Up to the first zero character.
std::string name_in(ByteView characters);
// At any offset. Throws its damage.
std::shared_ptr<ImageFile> characters_of(const LogicalRecord& record);

// A CYBER file: its records if it has one logical record or is an AAM file, else a directory of
// its partitions or logical records.
class Content {
 public:
  explicit Content(std::vector<Partition> partitions);

  // The name of its only logical record, if it has one.
  std::string name() const;
  std::shared_ptr<Directory> open_directory(const Options& options) const;
  std::shared_ptr<RecordFile> open_file(const Options& options) const;
  bool is_one_record_of_text() const;
  bool is_one_record() const {
    return partitions_.size() <= 1 && (partitions_.empty() || partitions_[0].size() <= 1);
  }

 private:
  std::vector<Partition> partitions_;
};

std::shared_ptr<Entry> make_entry(std::string name, Content content, Attributes attributes = {},
                                  std::optional<Timestamp> modified = {});

// Each opener gives null unless the content is of its kind.
std::shared_ptr<Directory> open_pfdump(const std::vector<Partition>& partitions);
std::shared_ptr<Directory> open_update_library(const LogicalRecord& record);
std::shared_ptr<RecordFile> open_modify_deck(const LogicalRecord& record);
std::shared_ptr<RecordFile> open_aam_file(const Partition& partition, const Options& options);

}  // namespace legacyfs::cyber
