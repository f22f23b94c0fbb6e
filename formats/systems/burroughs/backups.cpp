#include "formats/systems/burroughs/backups.h"

#include "formats/systems/burroughs/digits.h"
#include "formats/text/carriage.h"
#include "formats/text/six_bit.h"

namespace legacyfs::burroughs {
namespace {

bool is_label(ByteView record) {
  return record.size() >= 80 &&
         vendor_page("burroughs")->to_latin1(record.subspan(1, 7)) == "LABEL  ";
}

// Four numerals say how to move, and come before 132 bytes to print. Channel 1 is the top of the
// page.
class BackupCarriage final : public Carriage {
 public:
  explicit BackupCarriage(std::shared_ptr<const Charset> code) : code_(std::move(code)) {}

  void perform(ByteView record, const Charset&, Printer& printer) const override {
    constexpr size_t control_size = 4;
    if (is_label(record) || record.size() < control_size) return;
    const unsigned lines = digit(record[0]) * 10 + digit(record[1]);
    const bool only_moves = (digit(record[2]) & 2) != 0;
    const unsigned channel = (digit(record[2]) & 1) * 10 + digit(record[3]);
    if (!only_moves)
      printer.print(
          record.subspan(control_size, std::min<size_t>(132, record.size() - control_size)));
    channel == 1 ? printer.new_page() : printer.advance(channel != 0 ? 1 : lines);
  }

 private:
  // In the even parity of seven tracks, zero is 12 octal.
  unsigned digit(uint8_t numeral) const {
    const char32_t character = code_->as_code_page()->table()[numeral].value_or(0);
    if (character >= '0' && character <= '9') return character - '0';
    return character == ' ' ? 0 : numeral & 0x0F;
  }

  std::shared_ptr<const Charset> code_;  // the tape's own, whatever codepage= says
};

std::optional<ByteView> card_in(ByteView record) {
  if (is_label(record) || record.size() < card_image.end()) return std::nullopt;
  return trim_card(slice(record, card_image));
}

bool has_card_size(ByteView record) { return record.size() == 100 || record.size() == 120; }

}  // namespace

bool is_control_card(ByteView record) { return digit_at(record, 0) == 0xD; }

bool starts_deck(ByteView first) {
  constexpr uint8_t question_mark = 0x6F;
  return has_card_size(first) && is_control_card(first) &&
         first[card_image.offset] == question_mark;
}

ByteView trim_card(ByteView card) {
  return card.first(as_text(card).find_last_not_of(std::string_view("\x40\0", 2)) + 1);
}

void recognise_backup(ByteView first, FileInfo& info) {
  const size_t size = info.format.lrecl;
  if (starts_deck(first) || (has_card_size(first) && is_label(first))) {
    info.text_of = card_in;
    info.is_text = true;
  } else if (size == backup_tape_record || ((size == 140 || size == 144) && is_label(first))) {
    info.carriage = std::make_shared<BackupCarriage>(info.charset);
    info.is_text = true;
  }
}

}  // namespace legacyfs::burroughs
