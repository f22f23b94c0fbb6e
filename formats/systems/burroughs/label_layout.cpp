#include "formats/systems/burroughs/label_layout.h"

#include "devices/base/strings.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs::burroughs {
namespace {

bool overlap(Field a, Field b) { return std::max(a.offset, b.offset) < std::min(a.end(), b.end()); }

}  // namespace

LabelLayout LabelLayout::on_card(const std::string& card, size_t first) {
  const labels::Label columns(fmt::format("{:<80}", card));
  const auto text = [&](size_t column, size_t width) { return columns.text({column - 1, width}); };
  const auto number = [&](size_t column, size_t width) {
    return parse_number(text(column, width)).value_or(0);
  };
  const auto field = [&](size_t column, size_t width) {
    return width == 0 ? Field{} : Field{std::max(number(column, 2), first) - first, width};
  };
  if (trim(text(1, 8)) != "LABEL1" || number(22, 2) == 0) {
    fail(ErrorKind::usage,
         "labelcard= needs the columns of a LABEL1 card: LABEL1 within 1 to 8, the text that marks "
         "a label from 10, and its length in 22 and 23");
  }
  const size_t ending_size = std::min<size_t>(number(43, 1), 5);
  LabelLayout layout{.is_standard = false,
                     .origin = first,
                     .marker_text = std::string(columns.field({9, number(22, 2)})),
                     .marker = field(20, number(22, 2)),
                     .multifile_id = field(24, number(26, 1)),
                     .file_id = field(27, number(29, 1)),
                     .reel = field(30, number(32, 1)),
                     .created = field(33, julian_size),
                     .purge = field(35, number(37, 1)),
                     .ending = field(41, ending_size),
                     .end_of_reel = text(44, ending_size),
                     .end_of_file = text(49, ending_size),
                     .blocks = field(61, number(63, 1)),
                     .records = field(64, number(66, 2)),
                     .tape_number = field(38, number(40, 1)),
                     .size = number(54, 3) == 0 ? labels::label_size : number(54, 3),
                     .records_in_group = std::max<size_t>(number(57, 2), 1),
                     .has_mark_after_opening = number(60, 1) == 1,
                     .has_mark_after_ending = number(59, 1) == 1};
  // The date has no length, so a card that leaves it out puts it at the label's start.
  if (overlap(layout.created, layout.marker) || overlap(layout.created, layout.file_id))
    layout.created = {};
  return layout;
}

std::shared_ptr<const CodePage> LabelLayout::code_of(ByteView block) const {
  if (is_standard && block.size() < size) return nullptr;
  for (const auto& code : label_codes()) {
    if (is_opening(read_label(block, *code))) return code;
  }
  return is_standard && is_opening(read_label(block, *untranslated_code())) ? untranslated_code()
                                                                            : nullptr;
}

bool LabelLayout::ends_reel(const labels::Label& label) const {
  return end_of_reel != end_of_file && label.exists() && label.text(ending) == end_of_reel;
}

// Real standard labels may have NUL for the end of a file.
bool LabelLayout::is_ending(const labels::Label& label) const {
  if (is_standard) return is_opening(label) && label.characters().size() >= size;
  return label.exists() &&
         (end_of_file.empty() || label.text(ending) == end_of_file || ends_reel(label));
}

bool LabelLayout::counts(const labels::Label& trailer, uint64_t actual_blocks) const {
  return trailer.number(blocks) == actual_blocks % modulus_of(blocks);
}

std::string LabelLayout::set_of(const labels::Label& header) const {
  const std::string id = header.text(multifile_id);
  return is_standard ? std::string(trim_end(id.substr(0, label::name_size))) : id;
}

std::string LabelLayout::recording_in_words(const labels::Label& header,
                                            const CodePage& code) const {
  std::string words = fmt::format("{} labels with the multifile ID '{}'", code.name(),
                                  shown_text(header.text(multifile_id)));
  if (is_standard) words += " and the cycle " + shown_text(header.text(label::cycle));
  return words;
}

bool LabelLayout::is_taken_in_ending(Field field) const {
  return overlap(field, ending) || overlap(field, blocks) || overlap(field, records);
}

labels::Label LabelLayout::blank() const {
  if (is_standard)
    return labels::Label(fmt::format("{:0<80}", " LABEL  0000000 0       0010000001"));
  for (const Field field : {marker, multifile_id, file_id, reel, created, purge, ending, blocks,
                            records, tape_number}) {
    if (field.end() > size) {
      fail(ErrorKind::usage, "labelcard= has a field that ends at {}, in a label of {} characters",
           field.end(), size);
    }
  }
  labels::Label label(std::string(size, ' '));
  for (const Field field : {blocks, records, purge}) label.set(field, count_digits(field, 0));
  label.set(reel, count_digits(reel, 1));
  label.set(marker, marker_text);
  return label;
}

std::string julian_date(Timestamp time) { return labels::date_digits(time).substr(1); }

std::vector<std::shared_ptr<const CodePage>> label_codes() {
  return {vendor_page("burroughs"), ascii(), vendor_page("bcl"), vendor_page("bclexternal")};
}

// Each frame stands for the one byte of its four that has a character of the 64-character set.
const std::shared_ptr<const CodePage>& untranslated_code() {
  static const auto code = [] {
    const auto full = vendor_page("burroughs");
    CodePage::Table table;
    for (uint8_t frame = 0; frame < 0x40; ++frame) {
      const char32_t upper = full->table()[frame | 0xC0].value_or(0);
      const bool is_letter_or_digit = upper < 0x80 && std::isalnum(static_cast<int>(upper)) != 0;
      table[frame] = is_letter_or_digit ? upper : full->table()[frame | 0x40];
    }
    return std::make_shared<const CodePage>("untranslated", table);
  }();
  return code;
}

labels::Label read_label(ByteView block, const CodePage& code) {
  constexpr size_t furthest_field_end = 99 + 99;
  return labels::Label(code.to_latin1(block.first(std::min(block.size(), furthest_field_end))));
}

uint64_t modulus_of(Field count) {
  constexpr size_t most_digits = 18;
  uint64_t modulus = 1;
  for (size_t digit = 0; digit < std::min(count.size, most_digits); ++digit) modulus *= 10;
  return modulus;
}

std::string count_digits(Field field, uint64_t count) {
  return field.size == 0 ? "" : fmt::format("{:0{}}", count % modulus_of(field), field.size);
}

}  // namespace legacyfs::burroughs
