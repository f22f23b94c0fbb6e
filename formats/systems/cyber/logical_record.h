#pragma once

#include "devices/image/image_file.h"
#include "formats/model/options.h"
#include "formats/records/blocking/block_source.h"
#include "formats/text/words.h"

namespace legacyfs::cyber {

constexpr unsigned word_bits = 60;
constexpr size_t word_size = 10;  // in characters, which lie one to a byte
constexpr size_t pru_words = 512;
constexpr size_t pru_size = pru_words * word_size;
constexpr size_t disk_pru_words = 64;
constexpr uint8_t blank = 055;
constexpr size_t most_strays = 3;  // characters that nine tracks may add to a block

// A place in a file on a tape.
struct Spot {
  uint64_t offset = 0;  // in the image
  uint64_t block = 0;   // how many lie before it
};

// What the characters of a logical record come in.
enum class Device {
  prus,          // whole words, in pieces of 512
  coded_prus,    // the same, from a tape whose blocks have 128
  dump,          // whole words, in pieces of any size
  nine_tracks,   // the blocks of an S or L tape, each of which may have stray characters
  seven_tracks,  // the same, without any
};

// What lies between two ends of record. On an S or L tape, which has none, it is a section.
struct LogicalRecord {
  std::shared_ptr<const BlockSource> characters;
  Device device = Device::prus;
  uint64_t words = 0;  // not counted on an S or L tape, unless it has W records
  unsigned level = 0;
  Bytes start;  // its first characters
  uint64_t last_word = 0;
  Spot begin, end;

  // What our own labels say of it, where its content does not.
  std::optional<std::string> given_name;
  Options given_format;

  static constexpr size_t start_size = 20 * word_size;

  // One that is only in memory.
  static LogicalRecord of_blocks(std::vector<Bytes> blocks, Device device);

  bool has_plain_blocks() const {
    return device == Device::nine_tracks || device == Device::seven_tracks;
  }
  // Counts the next words, and keeps the first and the last of them.
  void take(ByteView more);
  // Empty if its content gives none.
  std::string own_name() const;
  // At any offset. Throws its damage.
  std::shared_ptr<ImageFile> image() const;
};

inline uint64_t word_in(ByteView characters, size_t index) {
  return Words(characters, word_bits, Recording::seven_track)[index];
}
// Up to the first zero character.
std::string name_in(ByteView characters);

// The logical record that some runs of words of `image` make up, and any damage after them.
LogicalRecord gather_runs(const std::shared_ptr<ImageFile>& image, std::vector<Field> runs,
                          const std::string& fault);

}  // namespace legacyfs::cyber
