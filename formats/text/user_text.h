#pragma once

#include <string>
#include <string_view>

// Text files that users bring: rules, tables and the like.
namespace legacyfs {

inline constexpr std::string_view utf8_byte_order_mark = "\xEF\xBB\xBF";
// DOS and CP/M end a file with one or more of these.
inline constexpr char control_z = '\x1A';

// The file's bytes. Throws ErrorKind::usage if it cannot be read or is past the size limit.
std::string read_user_file(const std::string& path);

// UTF-8 with LF line ends, from text that may have a byte-order mark, UTF-16, CRLF or CR.
std::string normalise_user_text(std::string text);

// "UTF-16LE" or "UTF-16BE" if the text starts so; else empty.
std::string wide_encoding_of(std::string_view text);

}  // namespace legacyfs
