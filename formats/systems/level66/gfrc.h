#pragma once

#include "formats/model/options.h"
#include "formats/records/blocking/block_source.h"
#include "formats/text/words.h"

// GFRC, the system standard format of GCOS: blocks and records behind control words.
namespace legacyfs::level66 {

constexpr uint8_t filler = 0177;
constexpr uint8_t bcd_blank = 020;

constexpr unsigned word_bits = 36;
constexpr size_t llink = 320;  // the words of a block on disk

constexpr uint64_t left_half(uint64_t word) { return word >> 18; }
constexpr uint64_t right_half(uint64_t word) { return word & 0777777; }

namespace media {
constexpr unsigned bcd_card = 002;
constexpr unsigned bcd_print = 003;
constexpr unsigned ascii_line = 006;
constexpr unsigned ascii_print = 007;
constexpr unsigned information = 010;  // opens a time-sharing file, and is no text
constexpr unsigned bcd_report = 011;
constexpr unsigned ascii_card = 012;
constexpr unsigned ascii_report = 015;
}  // namespace media

struct RecordControl {
  enum Segment : unsigned { whole, first, middle, last };

  size_t words = 0;
  unsigned last_bytes = 0;  // used in the last word; 0 for all
  unsigned mark = 0;
  unsigned segment = whole;
  unsigned media = 0;  // with the report code, the number of a later segment
  unsigned report = 0;

  static RecordControl parse(uint64_t word, Recording recording);
  uint64_t word() const;
  bool is_ascii() const {
    return media == media::ascii_line || media == media::ascii_print ||
           media == media::ascii_card || media == media::ascii_report;
  }
};

// How a file's words become the bytes of its records.
enum class Form {
  bytes,       // a byte for each 9-bit byte; BCD records among them are translated
  characters,  // a byte for each six-bit character
  words,       // the control word and the data, packed as on a 9-track tape
};

struct GfrcLayout {
  Recording recording = Recording::nine_track;
  bool is_on_disk = false;
  bool has_block_control = true;
  bool has_record_control = true;
};

// What the first block of a file shows, if it starts with a block control word.
std::optional<GfrcLayout> probe_gfrc(ByteView first_block, bool is_on_disk);

class GfrcFile final : public RecordFile {
 public:
  // What the first records have in common.
  struct Traits {
    Form form = Form::characters;
    std::optional<RecordControl> usual;  // absent if they differ
    std::optional<unsigned> report;      // the only one to show
    bool has_information = false;
  };

  static std::shared_ptr<GfrcFile> open(std::shared_ptr<const BlockSource> blocks,
                                        GfrcLayout layout, const Options& options);
  GfrcFile(FileInfo info, std::shared_ptr<const BlockSource> blocks, GfrcLayout layout,
           Traits traits)
      : RecordFile(std::move(info)), blocks_(std::move(blocks)), layout_(layout), traits_(traits) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;
  const GfrcLayout& layout() const { return layout_; }
  const Traits& traits() const { return traits_; }
  // Throws unless every record could be written again from what is shown of it.
  void require_uniform() const;

 private:
  std::shared_ptr<const BlockSource> blocks_;
  GfrcLayout layout_;
  Traits traits_;
};

// Gives `sink` the frames of each tape block.
void write_gfrc(const RecordFile& records, const GfrcFile::Traits& traits, Recording recording,
                const std::function<void(ByteView)>& sink);

std::shared_ptr<const Carriage> slew_carriage(bool is_ascii, bool has_report_code);

}  // namespace legacyfs::level66
