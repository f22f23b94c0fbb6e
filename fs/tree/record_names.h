#pragma once

#include "formats/model/record_file.h"

namespace legacyfs {

// The name of a key: its text less trailing blanks, escaped as names are; or, unless all of it is
// printable, each of its bytes as %XX.
std::string name_of_key(ByteView key, const Charset& charset);
// Nothing if no key of that size has the name.
std::optional<Bytes> key_of_name(std::string_view name, size_t size, const Charset& charset);

// Nothing unless the name could be that of a record's number.
std::optional<uint64_t> number_of_name(std::string_view name);

// The name of an id, and the reverse: a number has 8 digits, and the second record of a key is
// KEY~2.
std::string name_of_id(ByteView id, const FileInfo& file);
std::optional<Bytes> id_of_name(std::string_view name, const FileInfo& file);

}  // namespace legacyfs
