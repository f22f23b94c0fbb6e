#pragma once

#include "formats/labels/tape/labels.h"
#include "formats/systems/level66/machine.h"

namespace legacyfs::level66 {

// By characters; the manual counts words from 1.
constexpr Field word_field(size_t number, size_t words = 1) {
  return {(number - 1) * 6, words * 6};
}

// The beginning-of-tape label. A partial label, which ends a tape, has its first four words.
namespace btl {
constexpr std::string_view id = "GE  600 BTL ";
constexpr Field installation = word_field(3);
constexpr Field reel_serial = word_field(4);
constexpr Field first_serial = word_field(5);
constexpr Field reel_number = word_field(6);
constexpr Field created = word_field(7);
constexpr Field writer{42, 1};  // D for UFAS
constexpr Field retention{45, 3};
constexpr Field file_name = word_field(9, 2);
constexpr Field user_words = word_field(11, 3);
constexpr Field previous_error = word_field(14);
constexpr Field sequence = word_field(15);  // from here on: in binary, and only from UFAS
constexpr Field header_sequence = word_field(16);
constexpr Field retention_date = word_field(17);  // in a partial label, the reel's number
constexpr Field density = word_field(18);
}  // namespace btl

namespace trailer {
constexpr Field block_count = word_field(2);
constexpr Field user_words = word_field(3, 10);
constexpr Field writer{72, 1};
constexpr Field next_serial{79, 5};  // the character before it may be #
}  // namespace trailer

// GBCD text of 14 words, or of 20 from UFAS. It is absent if the block has another size.
class GfrcLabel : public labels::Label {
 public:
  GfrcLabel() = default;
  explicit GfrcLabel(ByteView block);

  // These are complete but for what belongs to one file: its name, date, place and counts.
  // `model` is any header or partial label of the reel, and gives the size and the serial.
  static GfrcLabel new_header(const GfrcLabel& model);
  static GfrcLabel new_trailer(const GfrcLabel& model);
  static GfrcLabel new_partial(const std::string& serial, Recording recording);

  bool is_header() const { return characters().starts_with(btl::id) && !is_partial(); }
  bool is_partial() const;
  bool is_trailer() const { return ends_reel() || characters().starts_with(" EOF  "); }
  bool ends_reel() const { return characters().starts_with(" EOR  "); }
  bool is_from_ufas() const { return is_long() && field(btl::writer) == "D"; }

  std::string trimmed(Field field) const;
  uint64_t binary(Field field) const;            // 0 outside the label
  void set_binary(Field field, uint64_t value);  // does nothing outside the label

  Recording recording() const { return recording_; }
  Bytes frames() const;
  // Of a header or a trailer.
  Attributes describe() const;

 private:
  GfrcLabel(std::string_view start, size_t size, Recording recording);
  bool is_long() const { return characters().size() > btl::sequence.offset; }

  Recording recording_ = Recording::nine_track;
};

}  // namespace legacyfs::level66
