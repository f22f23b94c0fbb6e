#include "formats/text/code_page.h"

#include "devices/base/error.h"
#include "formats/text/line_kernel.h"
#include "formats/text/unicode.h"

namespace legacyfs {

CodePage::CodePage(std::string name, const Table& table) : name_(std::move(name)), table_(table) {
  for (size_t i = 0; i < table.size(); ++i) {
    const auto byte = static_cast<uint8_t>(i);
    char32_t character = table[i].value_or(byte_picture(byte));
    if (bytes_.contains(control_picture(character))) character = byte_picture(byte);
    const char32_t shown = control_picture(character);
    bytes_[character] = bytes_[shown] = byte;
    is_unprintable_[i] = is_unprintable_character(character);

    std::string text;
    append_utf8(text, shown);
    std::ranges::copy(text, shown_[i].bytes.begin());
    shown_[i].size = static_cast<uint8_t>(text.size());
    if (shown < 0x80) {
      to_ascii_[i] = static_cast<uint8_t>(shown);
      from_ascii_[shown] = byte;
    }
  }
  blank_ = byte_for(' ');
  from_ascii_['\n'] = byte_for('\n').value_or(0);
}

std::optional<uint8_t> CodePage::byte_for(char32_t character) const {
  const auto found = bytes_.find(character);
  return found == bytes_.end() ? std::nullopt : std::optional(found->second);
}

void CodePage::decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const {
  // Groups are small enough to stay in the cache, and to redo cheaply when one is not all ASCII.
  while (!records.empty()) {
    const auto group = records.first(std::min(kernels::most_lines_at_once, records.size()));
    records = records.subspan(group.size());
    if (decode_plain_lines(group, trim, out)) continue;
    for (ByteView record : group) {
      while (trim && !record.empty() && record.back() == blank_)
        record = record.first(record.size() - 1);
      decode_line(record, out);
    }
  }
}

bool CodePage::decode_plain_lines(std::span<const ByteView> records, bool trim, Buffer& out) const {
  constexpr size_t shortest_for_vectors = 32;
  if (!blank_ || (records.size() == 1 && records[0].size() < shortest_for_vectors)) return false;
  size_t room = kernels::line_overrun;
  for (const ByteView record : records) room += record.size() + 1;
  const auto size = kernels::plain_lines({to_ascii_, *blank_, trim}, records, out.room_for(room));
  out.grow(size.value_or(0));
  return size.has_value();
}

void CodePage::decode_line(ByteView record, Buffer& out) const {
  uint8_t* const start = out.room_for(record.size() * sizeof(Utf8::bytes) + 1);
  uint8_t* end = start;
  for (const uint8_t byte : record) end = show(byte, end);
  *end++ = '\n';
  out.grow(end - start);
}

std::string_view CodePage::encode_known(std::string_view line, Buffer& out) const {
  return take_while(line, [&](char32_t character, std::string_view&) {
    const auto byte = byte_for(character);
    if (byte) out.append(*byte);
    return byte.has_value();
  });
}

bool CodePage::encode_bytewise(std::string_view text, uint8_t* out) const {
  return kernels::translate(from_ascii_, as_bytes(text), out);
}

void CodePage::pad(Buffer& out, size_t start, size_t size) const {
  if (out.size() >= start + size) return;
  if (!blank_) fail(ErrorKind::bad_character, "code page {} has no blank to pad with", name_);
  out.append(*blank_, start + size - out.size());
}

size_t CodePage::count_unprintable(ByteView record) const {
  size_t count = 0;
#pragma GCC unroll 16
  for (const uint8_t byte : record) count += static_cast<size_t>(is_unprintable_[byte]);
  return count;
}

std::string CodePage::to_latin1(ByteView bytes) const {
  std::string text;
  text.reserve(bytes.size());
  for (const uint8_t byte : bytes) {
    const char32_t character = table_[byte].value_or(byte);
    text += static_cast<char>(character < 0x100 ? character : byte);
  }
  return text;
}

Bytes CodePage::from_latin1(std::string_view text) const {
  Buffer bytes;
  for (const char c : text) {
    const auto byte = static_cast<uint8_t>(c);
    const bool kept_its_value = byte >= 0x80 && !table_[byte] && !byte_for(byte);
    kept_its_value ? bytes.append(byte) : encode(latin1_to_utf8({&c, 1}), bytes);
  }
  return to_bytes(bytes.view());
}

}  // namespace legacyfs
