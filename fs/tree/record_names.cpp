#include "fs/tree/record_names.h"

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/records/access/record_access.h"
#include "formats/text/charset.h"
#include "formats/text/unicode.h"
#include "fs/tree/names.h"

namespace legacyfs {

namespace {

// A simple key has 24 bits for the interval, and 8 for the line.
constexpr uint64_t lines_of_simple_key = 256;

std::string simple_key_of(uint64_t number, uint64_t per_interval) {
  return fmt::format("{:06X}{:02X}", (number - 1) / per_interval + 1, (number - 1) % per_interval);
}

std::optional<uint64_t> number_of_simple_key(std::string_view name, uint64_t per_interval) {
  const uint64_t key =
      name.find(' ') == std::string_view::npos ? parse_number(name, 16).value_or(0) : 0;
  const uint64_t line = key % lines_of_simple_key;
  if (key < lines_of_simple_key || key > UINT32_MAX || line >= per_interval) return std::nullopt;
  return (key / lines_of_simple_key - 1) * per_interval + line + 1;
}

// Names are escaped in Latin-1, and what lies beyond it stands for itself.
std::string escape_text(std::string_view text) {
  std::string name;
  while (const auto character = take_utf8(text)) {
    if (*character > 0xFF || (*character == '.' && !name.empty())) {
      append_utf8(name, *character);
    } else {
      name += escape_name(std::string(1, static_cast<char>(*character)));
    }
  }
  return name;
}

std::string_view from_beyond_latin1(std::string_view text) {
  return take_while(text, [](char32_t c, std::string_view&) { return c <= 0xFF; });
}

std::string unescape_text(std::string_view name) {
  std::string text;
  while (!name.empty()) {
    const std::string_view rest = from_beyond_latin1(name);
    text += latin1_to_utf8(unescape_name(name.substr(0, name.size() - rest.size())));
    name = rest;
    if (name.empty()) break;
    const auto character = take_utf8(name);
    if (!character) fail(ErrorKind::bad_name, "the name is not UTF-8");
    append_utf8(text, *character);
  }
  return text;
}

std::string name_of_bytes(ByteView key) {
  std::string name;
  for (const uint8_t byte : key) name += fmt::format("%{:02X}", byte);
  return name;
}

}  // namespace

std::string name_of_key(ByteView key, const Charset& charset) {
  const std::string text = charset.to_utf8(key, /*trim=*/true);
  const auto is_plain = [](char32_t c, std::string_view&) {
    return c >= ' ' && c != '~' && !is_picture(c);
  };
  if (charset.count_unprintable(key) > 0 || !take_while(text, is_plain).empty())
    return name_of_bytes(key);
  return text.empty() ? "%20" : escape_text(text);
}

std::optional<Bytes> key_of_name(std::string_view name, size_t size, const Charset& charset) {
  const auto has_the_name = [&](ByteView key) {
    if (key.size() != size) return false;
    // Release 1.0.0 named a key by its bytes unless it was all Latin-1.
    const std::string own = name_of_key(key, charset);
    return own == name || (!from_beyond_latin1(own).empty() && name_of_bytes(key) == name);
  };
  try {
    if (from_beyond_latin1(name).empty()) {
      const std::string bytes = unescape_name(name);
      if (has_the_name(as_bytes(bytes))) return to_bytes(as_bytes(bytes));
    }
    Buffer key;
    charset.encode(unescape_text(name), key);
    charset.pad(key, 0, size);
    if (has_the_name(key.view())) return to_bytes(key.view());
  } catch (const Error&) {
    // No key has characters that its code lacks.
  }
  return std::nullopt;
}

std::string name_of_id(ByteView id, const FileInfo& file) {
  const size_t size = file.key_size();
  if (size == 0 && file.lines_per_interval > 0)
    return simple_key_of(number_of_id(id), file.lines_per_interval);
  if (size == 0) return fmt::format("{:08}", number_of_id(id));
  const std::string name = name_of_key(id.first(size), *file.charset);
  return id.size() == size ? name : fmt::format("{}~{}", name, earlier_of_id(id, size) + 1);
}

std::optional<uint64_t> number_of_name(std::string_view name) {
  const auto number = name.find(' ') == std::string_view::npos ? parse_number(name) : std::nullopt;
  return number > 0U && number < uint64_t{1} << 62 ? number : std::nullopt;
}

std::optional<Bytes> id_of_name(std::string_view name, const FileInfo& file) {
  if (file.key_size() == 0) {
    const auto number = file.lines_per_interval > 0
                            ? number_of_simple_key(name, file.lines_per_interval)
                            : number_of_name(name);
    return number ? std::optional(id_of_number(*number)) : std::nullopt;
  }
  const size_t tilde = name.find('~');
  auto id = key_of_name(name.substr(0, tilde), file.key_size(), *file.charset);
  if (!id || tilde == std::string_view::npos) return id;
  const auto occurrence = parse_number(name.substr(tilde + 1));
  if (occurrence < 2U || occurrence > UINT32_MAX) return std::nullopt;
  return id_of_key(*id, *occurrence - 1);
}

}  // namespace legacyfs
