#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace legacyfs {

// Makes the name of the directory beside a file.
constexpr std::string_view beside_suffix = ".d";

// The file name for a medium's Latin-1 name: UTF-8, with '/', '%', a leading dot and whatever is
// unprintable as %XX.
std::string escape_name(std::string_view latin1);

// The name of a nameless file, by its position from 1.
std::string positional_name(size_t position);

// An inode number for `name` under `parent`: the same in every run, and never 0 or 1.
uint64_t derive_inode(uint64_t parent, std::string_view name);

// The reverse of `escape_name`. Throws ErrorKind::bad_name for what is not Latin-1.
std::string unescape_name(std::string_view name);

// Whether editors and tools use the name for files that they soon rename or remove.
bool is_temporary_name(std::string_view name);

// For patch's NAME.oXXXXXX: NAME, and the six random characters. Nothing for any other name.
std::optional<std::pair<std::string_view, std::string_view>> split_patch_name(
    std::string_view name);

}  // namespace legacyfs
