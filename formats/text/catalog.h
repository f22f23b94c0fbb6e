#pragma once

#include <bit>
#include <vector>

#include "formats/model/options.h"
#include "formats/text/code_page.h"

// Character sets by name. Each is built once; all functions are thread-safe.
namespace legacyfs {

constexpr uint8_t ebcdic_nl = 0x15;
constexpr uint8_t ebcdic_lf = 0x25;

const std::shared_ptr<const CodePage>& ebcdic();  // code page 037
const std::shared_ptr<const CodePage>& ascii();
const std::shared_ptr<const CodePage>& latin1();
// For national fields. It is no code page of records, so it has no name in `find_charset`.
const std::shared_ptr<const Charset>& utf16(std::endian order);

// A label's Latin-1 text as UTF-8, with control characters as their pictures.
inline std::string shown_text(std::string_view text) { return latin1()->to_utf8(as_bytes(text)); }

// The usual ones; iconv knows more.
std::vector<std::string> charset_names();

// By any usual spelling of a name (037, cp37, IBM-037), by any name that iconv knows, or by the
// path of a table file. Throws ErrorKind::usage, with any name that is close.
std::shared_ptr<const Charset> find_charset(const std::string& name);

// `native` as changed by the options codepage= and newline=.
std::shared_ptr<const Charset> choose_charset(std::shared_ptr<const Charset> native,
                                              const Options& options);

// How many of the bytes are letters, digits or blanks in that page.
size_t count_wordlike(const CodePage& page, std::span<const Bytes> sample);
// ASCII or EBCDIC, for data whose medium does not say.
std::shared_ptr<const CodePage> guess_code_page(std::span<const Bytes> sample);

}  // namespace legacyfs
