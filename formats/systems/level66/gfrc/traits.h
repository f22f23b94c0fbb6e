#pragma once

#include "formats/model/new_file.h"
#include "formats/systems/level66/gfrc/control_words.h"

namespace legacyfs::level66 {

constexpr size_t card_characters = 84;

// How a file's words become the bytes of its records.
enum class Form {
  bytes,       // a byte for each 9-bit byte; BCD records among them are translated
  characters,  // a byte for each six-bit character
  words,       // the control word and the data, packed as on a 9-track tape
};

// What the first records of a file have in common, and what options say of them.
struct Traits {
  // In the bytes of the form. A stride above the size leaves room for the rest of a word.
  struct Fixed {
    size_t size, stride;
  };

  Form form = Form::characters;
  bool is_open_media_ascii = false;
  uint8_t fill = filler;                // of the last word of such an ASCII record
  bool judges_each_record = false;      // the first records had none of those media to go by
  std::optional<RecordControl> usual;   // absent if they differ
  std::optional<unsigned> report;       // the only one to show
  std::optional<unsigned> print_media;  // of its first print record
  bool has_information = false;
  bool shows_lines = false;    // in place of print records; see print_line.h
  std::optional<Fixed> fixed;  // in a file without record control words
  std::vector<std::string> notes;

  bool is_ascii(const RecordControl& control) const {
    return media::is_ascii(control.media) || (media::is_open(control.media) && is_open_media_ascii);
  }
  bool has_cards() const { return usual && usual->media == media::bcd_card; }
  // The bytes that one word makes; 1 where the words stay packed.
  size_t word_size() const { return form == Form::bytes ? 4 : form == Form::characters ? 6 : 1; }
  FileInfo info() const;
};

Traits find_traits(const BlockSource& blocks, const GfrcLayout& layout, const Options& options);

// For a file that has no records yet. `labels` are those of the file that it is a copy of.
Traits new_traits(const Options& options, Recording recording, const Attributes& labels = {});

// Throws unless every record could be written again from what `traits` show of it.
void require_uniform(const BlockSource& blocks, const GfrcLayout& layout, const Traits& traits);

// Whether the block, of so many bytes, is whole fixed records and then less than a word.
bool fits_block(const Traits::Fixed& fixed, size_t word_size, size_t block_size);

}  // namespace legacyfs::level66
