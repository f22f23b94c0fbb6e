#pragma once

#include "formats/labels/tape/labels.h"

namespace legacyfs::burroughs {

// What only the standard label has.
namespace label {
constexpr size_t name_size = 6;      // other Burroughs lines have 7 characters
constexpr Field format_code{15, 1};  // 5 for LOADMP, 6 for PACKUP
constexpr Field cycle{32, 2};
constexpr Field reserved{58, 22};
}  // namespace label

// Where the labels that open and end a file have what. The defaults are the standard label's. A
// field that an installation's label lacks has no size.
struct LabelLayout {
  // `first` is what the card counts positions from, which the manual leaves open.
  // Throws ErrorKind::usage.
  static LabelLayout on_card(const std::string& card, size_t first);

  // The code in which `block` is an opening label; null if it is none.
  std::shared_ptr<const CodePage> code_of(ByteView block) const;
  bool is_opening(const labels::Label& label) const { return label.field(marker) == marker_text; }
  bool ends_reel(const labels::Label& label) const;
  bool is_ending(const labels::Label& label) const;
  bool counts(const labels::Label& trailer, uint64_t actual_blocks) const;
  // The multifile ID, without a library's format code.
  std::string set_of(const labels::Label& header) const;
  // What the parts of one file have in common.
  std::string recording_in_words(const labels::Label& header, const CodePage& code) const;
  // Whether an ending label has something else in that place.
  bool is_taken_in_ending(Field field) const;
  // An opening label with no names and no dates.
  labels::Label blank() const;

  bool is_standard = true;
  size_t origin = 0;  // of the positions on its card
  std::string marker_text = " LABEL  ";
  Field marker{0, 8};
  Field multifile_id{9, 7};
  Field file_id{17, 7};
  Field reel{24, 3};
  Field created{27, 5};
  Field purge{34, 5};  // a shorter one is a number of days
  Field ending{39, 1};
  std::string end_of_reel = "1";
  std::string end_of_file = "0";
  Field blocks{40, 5};
  Field records{45, 7};
  Field tape_number{53, 5};
  size_t size = labels::label_size;
  size_t records_in_group = 1;  // all fields are in the first
  bool has_mark_after_opening = true;
  bool has_mark_after_ending = false;
};

constexpr size_t julian_size = 5;
std::string julian_date(Timestamp time);  // YYDDD

// The codes that labels are read and written in.
std::vector<std::shared_ptr<const CodePage>> label_codes();
// What seven tracks leave of EBCDIC that is written without translation: its low six bits.
const std::shared_ptr<const CodePage>& untranslated_code();

labels::Label read_label(ByteView block, const CodePage& code);

// Counts wrap at this.
uint64_t modulus_of(Field count);
std::string count_digits(Field field, uint64_t count);

}  // namespace legacyfs::burroughs
