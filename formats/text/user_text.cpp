#include "formats/text/user_text.h"

#include "devices/base/error.h"
#include "devices/base/limits.h"
#include "devices/image/host.h"
#include "formats/text/unicode.h"

namespace legacyfs {

// Without a mark, UTF-16 still shows by the zero half of its first character.
std::string wide_encoding_of(std::string_view text) {
  if (text.size() < 2) return "";
  if (text.starts_with("\xFF\xFE") || (text[0] != 0 && text[1] == 0)) return "UTF-16LE";
  if (text.starts_with("\xFE\xFF") || (text[0] == 0 && text[1] != 0)) return "UTF-16BE";
  return "";
}

std::string read_user_file(const std::string& path) {
  try {
    const auto file = real_host().open(path);
    if (file->status().size > limits::user_text_file_size) {
      fail(ErrorKind::usage, "{} is larger than the limit of {} bytes", path,
           limits::user_text_file_size);
    }
    Bytes bytes(file->status().size);
    bytes.resize(file->read(0, bytes));
    return std::string(as_text(bytes));
  } catch (const Error& error) {
    throw Error(ErrorKind::usage, error.what());
  }
}

std::string normalise_user_text(std::string text) {
  if (const std::string encoding = wide_encoding_of(text); !encoding.empty()) {
    text = convert_to_utf8(text, encoding).value_or(text);
  }
  std::string clean;
  const size_t start = text.starts_with(utf8_byte_order_mark) ? utf8_byte_order_mark.size() : 0;
  for (size_t i = start; i < text.size(); ++i) {
    if (text[i] != '\r') {
      clean += text[i];
    } else if (text[i + 1] != '\n') {
      clean += '\n';
    }
  }
  return clean;
}

}  // namespace legacyfs
