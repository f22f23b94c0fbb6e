#include "formats/carriage.h"

#include "formats/charset/charset.h"

// Only the printer's form buffer knew the lines of channels 2 to 12, so a skip to one of them is
// taken as one line.
namespace legacyfs {
namespace {

// The first character says how to move before printing.
class AsaCarriage final : public Carriage {
 public:
  void perform(ByteView record, const Charset& charset, Printer& printer) const override {
    const size_t control_size = record.empty() ? 0 : 1;
    switch (charset.to_utf8(record.first(control_size)).c_str()[0]) {
      case '+': break;
      case '1': printer.new_page(); break;
      case '0': printer.advance_to_print(2); break;
      case '-': printer.advance_to_print(3); break;
      default: printer.advance_to_print(1);
    }
    printer.print(record.subspan(control_size));
  }
};

// The first byte is the command of IBM's printer channel: print and then move, or only move.
class MachineCarriage final : public Carriage {
 public:
  void perform(ByteView record, const Charset&, Printer& printer) const override {
    constexpr uint8_t write = 0x01;
    constexpr uint8_t immediate = 0x03;
    constexpr uint8_t skip = 0x80;
    constexpr uint8_t write_and_space = 0x09;

    const uint8_t command = record.empty() ? write_and_space : record[0];
    const unsigned operation = command & 0x07;
    const unsigned amount = (command >> 3) & 0x0F;
    const bool is_skip = (command & skip) != 0;
    const bool is_known = (operation == write || operation == immediate) &&
                          (is_skip ? amount >= 1 && amount <= 12 : amount <= 3);
    if (!is_known || operation == write) printer.print(record.subspan(record.empty() ? 0 : 1));
    if (is_known && is_skip && amount == 1) {
      printer.new_page();
    } else {
      printer.advance(is_known && !is_skip ? amount : 1);
    }
  }

  size_t binary_prefix_size() const override { return 1; }
};

}  // namespace

std::shared_ptr<const Carriage> carriage_of(const FileInfo& file) {
  static const auto asa = std::make_shared<const AsaCarriage>();
  static const auto machine = std::make_shared<const MachineCarriage>();
  if (file.carriage) return file.carriage;
  if (file.format.control == RecordFormat::Control::asa) return asa;
  if (file.format.control == RecordFormat::Control::machine) return machine;
  return nullptr;
}

}  // namespace legacyfs
