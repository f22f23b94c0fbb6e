#pragma once

#include "formats/labels/tape/tape_blocks.h"
#include "formats/systems/cyber/logical_record.h"

// How characters lie on a tape. The I and SI formats have blocks of words, with a trailer on all
// or on the short ones. To the S and L formats the system adds nothing.
namespace legacyfs::cyber {

struct TapeFormat {
  enum class Kind { i, si, coded_si, s, l };

  Kind kind = Kind::i;
  Recording recording = Recording::nine_track;

  // "I", "SI", "S" or "L", in either case.
  static std::optional<Kind> kind_named(std::string_view name);
  // What the first blocks of some files show, where `named` leaves it open.
  static TapeFormat probe(std::span<const TapeExtent> files, TapeFormat named);

  std::string_view name() const;
  bool has_plain_blocks() const { return kind == Kind::s || kind == Kind::l; }
  size_t full_words() const;
  Device device() const;
};

constexpr unsigned end_of_file_level = 017;

// A block of the I or SI format.
struct Pru {
  struct Trailer {
    uint64_t number;  // from 0
    unsigned level;
  };

  Words words;
  size_t size;
  std::optional<Trailer> trailer;  // a full SI block has none

  // Nothing if it is no such block.
  static std::optional<Pru> parse(ByteView block, Recording recording);
  static Bytes pack(ByteView characters, std::optional<Trailer> trailer, Recording recording);

  bool ends_record() const { return trailer && size < pru_words; }
};

// The recording in which the block ends with a trailer that counts it; nothing if it does not.
std::optional<Recording> find_trailer(ByteView block);
// Whether it has the size of a full block of the SI format.
bool is_full_si_block(ByteView block);
// Of the first block of a file in I or SI format.
Recording recording_of_pru(ByteView block);

// The data of some blocks, as characters.
std::shared_ptr<BlockSource> character_blocks(std::vector<TapeExtent> extents, TapeFormat format);

}  // namespace legacyfs::cyber
