#include "formats/text/iconv_pages.h"

#include <unordered_set>

#include "devices/base/error.h"
#include "formats/text/accents.h"
#include "formats/text/code_table.h"
#include "formats/text/converter.h"
#include "formats/text/shifted_page.h"
#include "formats/text/stateless_page.h"
#include "formats/text/unicode_codes.h"

namespace legacyfs {
namespace {

void require(const Converter& converter, const std::string& encoding) {
  if (!converter.exists())
    fail(ErrorKind::unsupported, "this host's iconv lacks code page {}", encoding);
}

class PageSurvey {
 public:
  PageSurvey(std::string name, const std::string& encoding)
      : name_(std::move(name)), decoder_(encoding, "UTF-8"), encoder_("UTF-8", encoding) {
    require(decoder_, encoding);
    require(encoder_, encoding);
  }

  std::shared_ptr<const Charset> build() {
    survey_single_bytes();
    const std::string beyond_first_plane(code_of("\U00010000"));
    if (beyond_first_plane == "\U00010000")
      return std::make_shared<StatelessPage>(name_, singles_, utf8_codes());
    const bool is_gb18030 = beyond_first_plane == "\x90\x30\x81\x30";

    survey_pairs_of_bytes();
    // Longer codes are too many to try, so the characters are asked for theirs.
    if (has_longer_codes_ || composes_) survey_characters(0, 0xFFFF);
    if (has_longer_codes_ && !is_gb18030) survey_characters(0x20000, 0x2FFFF);  // ideographs
    for (const uint8_t lead : leads_) codes_->add_lead(lead);

    if (is_shifted_) return std::make_shared<ShiftedPage>(name_, singles_, codes_);
    if (codes_->is_empty()) return std::make_shared<CodePage>(name_, singles_);
    return std::make_shared<StatelessPage>(name_, singles_,
                                           is_gb18030 ? gb18030_codes(codes_) : codes_);
  }

 private:
  [[noreturn]] void refuse(std::string_view why) const {
    fail(ErrorKind::usage,
         "{} cannot be the code page of records: {}; convert the raw view with iconv", name_, why);
  }

  // Empty if it has none.
  std::string_view code_of(std::string_view text) {
    const Converter::Result code = encoder_.convert(text);
    return code.is_whole ? code.text : "";
  }

  // Whether iconv writes `text` as another code, which it also reads so.
  bool is_second_code(std::string_view code, const std::string& text) {
    const std::string_view first = code_of(text);
    return first != code && decoder_.convert(first).text == text;
  }

  bool has_state() {
    const std::string once(code_of("日"));
    return code_of("日日") != once + once;
  }

  void survey_single_bytes() {
    std::vector<uint8_t> silent;
    for (size_t byte = 0; byte < singles_.size(); ++byte) {
      const std::string code(1, static_cast<char>(byte));
      const Converter::Result read = decoder_.convert(code);
      composes_ = composes_ || read.was_held_back;
      if (read.is_cut_off) leads_.push_back(byte);
      if (read.is_whole && read.text.empty()) silent.push_back(byte);
      if (!read.is_whole || read.text.empty()) continue;
      std::string_view rest = read.text;
      singles_[byte] = take_utf8(rest);
      if (!rest.empty()) refuse("its bytes stand for parts of syllables, in another order");
      if (is_second_code(code, std::string(read.text))) singles_[byte].reset();
    }
    if (leads_.size() == singles_.size()) refuse("none of its characters is one byte");
    is_shifted_ = silent == std::vector{shift_out, shift_in};
    const bool has_escapes = !leads_.empty() && leads_[0] < ' ';
    if (has_escapes || (!is_shifted_ && (!silent.empty() || has_state())))
      refuse("its escape sequences spell one text in many ways");
    if (is_shifted_) {
      for (const uint8_t shift : silent) singles_[shift] = shift;
      for (unsigned lead = 0x40; lead <= 0xFF; ++lead) leads_.push_back(lead);
    }
    for (const auto& character : singles_) {
      if (character) single_characters_.insert(*character);
    }
  }

  void survey_pairs_of_bytes() {
    std::string framed = is_shifted_ ? "\x0E..\x0F" : "..";
    char* const pair = &framed[is_shifted_ ? 1 : 0];
    for (const uint8_t lead : leads_) {
      for (unsigned trail = is_shifted_ ? 0x40 : ' '; trail <= 0xFF; ++trail) {
        pair[0] = static_cast<char>(lead);
        pair[1] = static_cast<char>(trail);
        const Converter::Result read = decoder_.convert(framed);
        has_longer_codes_ = has_longer_codes_ || read.is_cut_off;
        if (!read.is_whole || read.text.empty()) continue;
        const std::string text(read.text);
        const ByteView bytes = as_bytes({pair, 2});
        LongCode code = meaning_of(text, bytes.size());
        // Between shifts, a character of one byte has this code alone.
        if (!(is_shifted_ && is_single(code.first)) && is_second_code(framed, text))
          code.kind = LongCode::Kind::hidden;
        codes_->add(bytes, code);
      }
    }
  }

  void survey_characters(char32_t first, char32_t last) {
    std::string text;
    for (char32_t character = first; character <= last; ++character) {
      text.clear();
      append_utf8(text, character);
      const std::string_view code = code_of(text);
      if (code.size() < (composes_ ? 2 : 3) || decoder_.convert(code).text != text) continue;
      // iconv joins Hebrew letters and their points, which normal text keeps apart.
      if (composes_ && composed(text) != text) continue;
      codes_->add(as_bytes(code), meaning_of(text, code.size()));
    }
  }

  bool is_single(char32_t character) const { return single_characters_.contains(character); }

  // A character of one byte is written as that, wherever it may stand.
  LongCode meaning_of(std::string_view text, size_t size) const {
    LongCode code = LongCode::of(take_utf8(text).value_or(0), size);
    code.second = take_utf8(text).value_or(0);
    const bool loses_to_single = code.second == 0 ? is_single(code.first) && !is_shifted_
                                                  : is_single(code.first) || is_single(code.second);
    if (loses_to_single || !text.empty()) code.kind = LongCode::Kind::hidden;
    return code;
  }

  std::string name_;
  Converter decoder_;
  Converter encoder_;
  CodePage::Table singles_;
  std::unordered_set<char32_t> single_characters_;
  std::vector<uint8_t> leads_;  // the bytes that start long codes
  std::shared_ptr<CodeTable> codes_ = std::make_shared<CodeTable>();
  bool is_shifted_ = false;
  bool composes_ = false;          // iconv reads a letter and the accent after it as one character
  bool has_longer_codes_ = false;  // than two bytes
};

}  // namespace

CodePage::Table iconv_table(const std::string& encoding) {
  Converter decoder(encoding, "UTF-8");
  require(decoder, encoding);
  CodePage::Table table;
  for (size_t byte = 0; byte < table.size(); ++byte) {
    std::string_view text = decoder.convert(std::string(1, static_cast<char>(byte))).text;
    table[byte] = take_utf8(text);
  }
  return table;
}

std::shared_ptr<const Charset> iconv_page(const std::string& name, const std::string& encoding) {
  return PageSurvey(name, encoding).build();
}

}  // namespace legacyfs
