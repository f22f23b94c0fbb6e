#pragma once

#include <functional>

#include "formats/model/options.h"
#include "formats/records/blocking/block_source.h"
#include "formats/systems/level66/machine.h"

// GFRC, the system standard format of GCOS: blocks and records behind control words.
namespace legacyfs::level66 {

constexpr uint8_t filler = 0177;
constexpr uint8_t bcd_blank = 020;

namespace media {
constexpr unsigned plain = 000;
constexpr unsigned binary_card = 001;
constexpr unsigned bcd_card = 002;
constexpr unsigned bcd_print = 003;
constexpr unsigned users_own = 004;
constexpr unsigned old_time_sharing = 005;
constexpr unsigned ascii_line = 006;
constexpr unsigned ascii_print = 007;
constexpr unsigned information = 010;  // opens a time-sharing file, and is no text
constexpr unsigned bcd_report = 011;
constexpr unsigned ascii_card = 012;
constexpr unsigned ascii_report = 015;

constexpr bool is_ascii(unsigned code) {
  return code == ascii_line || code == ascii_print || code == ascii_card || code == ascii_report;
}
// These say nothing of the character set.
constexpr bool is_open(unsigned code) {
  return code == plain || code == users_own || code == old_time_sharing;
}
// These start with two characters that are not printed.
constexpr bool has_report_code(unsigned code) { return code == bcd_report || code == ascii_report; }
constexpr bool is_print(unsigned code) {
  return code == bcd_print || code == ascii_print || has_report_code(code);
}
}  // namespace media

struct RecordControl {
  enum Segment : unsigned { whole, first, middle, last };
  static constexpr unsigned end_of_file = 017;

  size_t words = 0;
  unsigned last_bytes = 0;  // used in the last word; 0 for all
  unsigned mark = 0;
  unsigned segment = whole;
  unsigned media = 0;  // with the report code, the number of a later segment
  unsigned report = 0;

  static RecordControl parse(uint64_t word, Recording recording);
  uint64_t word() const;
};

// No label says which control words a tape file has.
struct GfrcLayout {
  Recording recording = Recording::nine_track;
  bool is_on_disk = false;
  bool has_block_control = true;
  bool has_record_control = true;
  bool has_one_kind = false;  // the first block's records share their codes, as data would not
  bool is_unblocked = false;  // in writing: each record has a block of its own
};

// Whether a disk file that starts with this llink is GFRC.
bool starts_disk_file(ByteView first_llink);
// What the first blocks of a tape file show. `recording` is that of the tape's labels.
GfrcLayout probe_tape_file(std::span<const Bytes> first_blocks, Recording recording);

// Gives the records of a file as words, with those of several segments joined. A block without
// record control words is one record of media 0.
class ControlWalk {
 public:
  using Visit = std::function<void(const RecordControl&, const Words&, Field data)>;

  ControlWalk(const BlockSource& source, const GfrcLayout& layout, Bookmark from);

  // Takes a block, or the blocks of one partitioned record. False at the end. An Error that `visit`
  // throws ends the block, and comes back as `fault` as damage does.
  bool next(const Visit& visit, std::optional<Error>& fault);
  // Its offset is 1 at the end.
  Bookmark bookmark() const;

 private:
  void take_block(const Words& words, const Visit& visit);
  size_t checked_end(const Words& words) const;
  void join(const RecordControl& control, const std::vector<uint64_t>& data, const Visit& visit);

  GfrcLayout layout_;
  bool has_ended_;
  std::unique_ptr<BlockCursor> blocks_;
  std::vector<uint64_t> joined_;
  RecordControl first_;
  std::optional<unsigned> last_segment_;
};

}  // namespace legacyfs::level66
