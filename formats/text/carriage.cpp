#include "formats/text/carriage.h"

#include "formats/text/charset.h"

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

// Sperry's byte is an action and an amount. Form codes 7, 14 and 15 are the top of the page.
class Os3Carriage final : public Carriage {
 public:
  void perform(ByteView record, const Charset&, Printer& printer) const override {
    enum Action : unsigned { print_and_space = 0, print_and_skip = 1, skip = 2, space = 5 };
    if (record.empty() || record[0] == 0) return;
    const unsigned action = record[0] >> 4;
    const unsigned amount = record[0] & 0x0F;
    if (action != skip && action != space) printer.print(record.subspan(1));
    if (action == print_and_space || action == space) return printer.advance(amount);
    const bool skips = action == print_and_skip || action == skip;
    if (skips && (amount == 7 || amount >= 14)) return printer.new_page();
    printer.advance(skips && amount == 0 ? 0 : 1);
  }

  size_t binary_prefix_size() const override { return 1; }
};

// GCOS 6's byte is an action and an amount too, but the paper moves first. Channel 0 is the top.
class Gcos6Carriage final : public Carriage {
 public:
  void perform(ByteView record, const Charset&, Printer& printer) const override {
    enum Action : unsigned { space = 2, skip = 3, space_and_print = 4, skip_and_print = 5 };
    const unsigned action = record.empty() ? 0 : record[0] >> 4;
    const unsigned amount = record.empty() ? 0 : record[0] & 0x0F;
    if ((action == skip || action == skip_and_print) && amount == 0) {
      printer.new_page();
    } else {
      printer.advance_to_print(action == space || action == space_and_print ? amount : 1);
    }
    if (action != space && action != skip) printer.print(record.subspan(record.empty() ? 0 : 1));
  }

  size_t binary_prefix_size() const override { return 1; }
};

}  // namespace

std::shared_ptr<const Carriage> find_carriage(std::string_view name) {
  if (name == "asa") return std::make_shared<AsaCarriage>();
  if (name == "gcos6") return std::make_shared<Gcos6Carriage>();
  if (name == "os3") return std::make_shared<Os3Carriage>();
  return std::make_shared<MachineCarriage>();
}

std::shared_ptr<const Carriage> carriage_of(const FileInfo& file) {
  if (file.carriage || file.format.control == RecordFormat::Control::none) return file.carriage;
  return find_carriage(file.format.control == RecordFormat::Control::asa ? "asa" : "machine");
}

}  // namespace legacyfs
