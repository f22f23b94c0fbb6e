#pragma once

#include "formats/systems/cyber/logical_record.h"

// The words that lead W records and I blocks. Each has odd parity.
namespace legacyfs::cyber {

struct ControlWord {
  enum class Kind : unsigned { record, deleted, end_of_partition, end_of_section };
  enum class Piece : unsigned { whole, first, middle, last };

  Kind kind = Kind::record;
  Piece piece = Piece::whole;
  uint64_t previous = 0;  // the words of the piece before it, with its control word
  uint64_t size = 0;      // in characters

  static constexpr size_t most_words = (1 << 18) - 2;  // so that `previous` can count them

  // Nothing if it fails its checks.
  static std::optional<ControlWord> parse(uint64_t word);
  uint64_t pack() const;

  uint64_t words() const { return divide_up(size, word_size); }
  bool begins() const { return piece == Piece::whole || piece == Piece::first; }
  bool ends() const { return piece == Piece::whole || piece == Piece::last; }
  bool is_boundary() const {
    return kind == Kind::end_of_partition || kind == Kind::end_of_section;
  }
};

struct BlockWord {
  uint64_t ordinal = 0;  // from 1
  // Of the first record that begins in the block; both 0 if none does.
  uint64_t record = 0;
  uint64_t offset = 0;

  static std::optional<BlockWord> parse(uint64_t word);
  uint64_t pack() const;
};

// The first `taken` characters of some, and the record that they hold, if they hold one.
struct Cut {
  size_t taken;
  std::optional<ByteView> record;
};

// Nothing if more characters are needed. The pieces of the record are put into `joined`.
std::optional<Cut> cut_w_record(ByteView rest, std::vector<Bytes>& joined);

// 'I' or 'C' if the record starts as W records in such blocks do.
std::optional<char> guess_w_blocking(const LogicalRecord& record, ByteView first_block);

// For W records: the boundary that their last word is, if it is one.
std::optional<ControlWord::Kind> boundary_of(const LogicalRecord& record);

}  // namespace legacyfs::cyber
