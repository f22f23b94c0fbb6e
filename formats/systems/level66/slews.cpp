#include "formats/systems/level66/gfrc.h"
#include "formats/text/carriage.h"

namespace legacyfs::level66 {
namespace {

// Controls lie anywhere in a print record. One that moves the paper ends it; without one, the
// next record goes on in the same line.
class SlewCarriage final : public Carriage {
 public:
  SlewCarriage(bool is_ascii, bool has_report_code)
      : is_ascii_(is_ascii), skipped_(has_report_code ? 2 : 0) {}

  void perform(ByteView record, const Charset&, Printer& printer) const override {
    Bytes text;
    const auto motion = is_ascii_ ? expand_ascii(record, text) : expand_bcd(record, text);
    printer.print_on(text);
    if (!motion) return;
    if (motion->is_skip && motion->amount == 0) return printer.new_page();
    motion->amount == 0 ? printer.return_carriage()
                        : printer.advance(motion->is_skip ? 1 : motion->amount);
  }

 private:
  struct Motion {
    bool is_skip;
    unsigned amount;
  };

  std::optional<Motion> expand_ascii(ByteView record, Bytes& text) const {
    for (size_t at = skipped_; at < record.size(); ++at) {
      const uint8_t operand = at + 1 < record.size() ? record[at + 1] : 0;
      switch (record[at]) {
        case 0177: break;
        case 013:
        case 014: return Motion{record[at] == 014, operand};
        case 037:
        case 011:
          text.resize(record[at++] == 037 ? text.size() + operand
                                          : std::max<size_t>(text.size() + 1, operand) - 1,
                      ' ');
          break;
        default: text.push_back(record[at]);
      }
    }
    return std::nullopt;
  }

  std::optional<Motion> expand_bcd(ByteView record, Bytes& text) const {
    constexpr uint8_t escape = 077;
    for (size_t at = skipped_; at < record.size(); ++at) {
      if (record[at] != escape) {
        if (record[at] != 017) text.push_back(record[at]);
        continue;
      }
      // A last operand of 20 was taken for a trailing blank.
      const uint8_t operand = ++at < record.size() ? record[at] : 020;
      if (operand < 040) return Motion{operand >= 020, operand & 017U};
      if (operand < 060) text.insert(text.end(), size_t{8} * (operand & 017), 020);
      if (operand == escape) text.push_back(++at < record.size() ? record[at] : 020);
    }
    return std::nullopt;
  }

  bool is_ascii_;
  size_t skipped_;
};

}  // namespace

std::shared_ptr<const Carriage> slew_carriage(bool is_ascii, bool has_report_code) {
  return std::make_shared<SlewCarriage>(is_ascii, has_report_code);
}

}  // namespace legacyfs::level66
