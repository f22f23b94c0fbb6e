#include "formats/systems/level66/gfrc/slews.h"

#include "formats/systems/level66/gfrc/control_words.h"
#include "formats/text/six_bit.h"

namespace legacyfs::level66 {
namespace {

// Controls lie anywhere in a print record. One that moves the paper ends it; without one, the
// next record goes on in the same line.
class SlewCarriage final : public Carriage {
 public:
  SlewCarriage(std::optional<unsigned> media_code, bool is_ascii)
      : media_(media_code), is_ascii_(is_ascii) {}

  void perform(ByteView record, const Charset&, Printer& printer) const override {
    const unsigned code = media_ ? *media_ : byte_at(record, 0);
    const size_t skipped = (media_ ? 0 : 1) + (media::has_report_code(code) ? 2 : 0);
    record = record.subspan(std::min(skipped, record.size()));
    Bytes text = media::is_print(code) ? Bytes() : to_bytes(record);
    const auto motion = !media::is_print(code)  ? Motion{false, 1}
                        : media::is_ascii(code) ? expand_ascii(record, text)
                                                : expand_bcd(record, text);
    if (is_ascii_ && !media::is_ascii(code))
      text = to_bytes(as_bytes(vendor_page("gbcd")->to_latin1(text)));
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

  static std::optional<Motion> expand_ascii(ByteView record, Bytes& text) {
    for (size_t at = 0; at < record.size(); ++at) {
      const uint8_t operand = at + 1 < record.size() ? record[at + 1] : 0;
      switch (record[at]) {
        case filler: break;
        case slew::advance:
        case slew::skip: return Motion{record[at] == slew::skip, operand};
        case slew::blanks:
        case slew::tab:
          text.resize(record[at++] == slew::blanks ? text.size() + operand
                                                   : std::max<size_t>(text.size() + 1, operand) - 1,
                      ' ');
          break;
        default: text.push_back(record[at]);
      }
    }
    return std::nullopt;
  }

  static std::optional<Motion> expand_bcd(ByteView record, Bytes& text) {
    for (size_t at = 0; at < record.size(); ++at) {
      if (record[at] != slew::bcd_escape) {
        if (record[at] != slew::bcd_ignore) text.push_back(record[at]);
        continue;
      }
      // A last operand of 20 was taken for a trailing blank.
      const uint8_t operand = ++at < record.size() ? record[at] : 020;
      if (operand < 040) return Motion{operand >= 020, operand & 017U};
      if (operand < 060) text.insert(text.end(), size_t{8} * (operand & 017), 020);
      if (operand == slew::bcd_escape) text.push_back(++at < record.size() ? record[at] : 020);
    }
    return std::nullopt;
  }

  std::optional<unsigned> media_;
  bool is_ascii_;
};

}  // namespace

std::shared_ptr<const Carriage> slew_carriage(unsigned media_code) {
  return std::make_shared<SlewCarriage>(media_code, media::is_ascii(media_code));
}

std::shared_ptr<const Carriage> mixed_slew_carriage(bool is_ascii) {
  return std::make_shared<SlewCarriage>(std::nullopt, is_ascii);
}

}  // namespace legacyfs::level66
