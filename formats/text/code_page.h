#pragma once

#include <array>
#include <map>
#include <optional>

#include "formats/text/charset.h"
#include "formats/text/vector_kernels.h"

namespace legacyfs {

// A character set with one byte to a character. A byte without a character of its own is shown as
// the private-use character U+F700 + byte, so every byte comes back.
class CodePage final : public Charset {
 public:
  using Table = std::array<std::optional<char32_t>, 256>;

  CodePage(std::string name, const Table& table);

  const std::string& name() const override { return name_; }
  const CodePage* as_code_page() const override { return this; }
  void decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const override;
  bool encode_bytewise(std::string_view text, uint8_t* out) const override;
  void pad(Buffer& out, size_t start, size_t size) const override;
  size_t count_unprintable(ByteView record) const override;

  bool is_unprintable(uint8_t byte) const { return is_unprintable_[byte]; }
  const Table& table() const { return table_; }
  std::optional<uint8_t> byte_for(char32_t character) const;

  // Writes the UTF-8 that stands for a byte to `out`, which has room for 4, and returns its end.
  uint8_t* show(uint8_t byte, uint8_t* out) const {
    std::memcpy(out, shown_[byte].bytes.data(), sizeof(Utf8::bytes));
    return out + shown_[byte].size;
  }
  // The quick way of `decode_lines`, for a group of records. False, with nothing appended, unless
  // they are all printable ASCII and enough to gain by it.
  bool decode_plain_lines(std::span<const ByteView> records, bool trim, Buffer& out) const;

  // For label fields and names: a byte for a character, with no pictures. A byte whose character
  // is outside Latin-1 keeps its value.
  std::string to_latin1(ByteView bytes) const;
  // Throws ErrorKind::bad_character.
  Bytes from_latin1(std::string_view text) const;

 private:
  struct Utf8 {
    std::array<uint8_t, 4> bytes;
    uint8_t size;
  };

  std::string_view encode_known(std::string_view line, Buffer& out) const override;
  void decode_line(ByteView record, Buffer& out) const;

  std::string name_;
  Table table_;
  std::array<Utf8, 256> shown_{};
  std::array<bool, 256> is_unprintable_{};
  kernels::ByteTable to_ascii_{};  // 0 in both tables: take the slow path
  kernels::ByteTable from_ascii_{};
  std::map<char32_t, uint8_t> bytes_;
  std::optional<uint8_t> blank_;
};

}  // namespace legacyfs
