#pragma once

#include <cstddef>

#include "devices/base/error.h"

// Each limit lies above anything a real machine wrote, and is checked before memory is taken.
// docs/limits.md lists them for users.
namespace legacyfs::limits {

constexpr size_t block_size = 4 << 20;
constexpr size_t record_size = 16 << 20;
constexpr size_t directory_entries = 1'000'000;
constexpr size_t decompressed_image_size = size_t{64} << 30;
constexpr size_t decompression_memory = size_t{2} << 30;  // the most that xz and zstd can ask for
constexpr size_t unpacked_archive_size = 1 << 30;
constexpr size_t nesting = 16;
constexpr size_t catalog_chain = 1000;  // records
constexpr size_t key_table_size = 1 << 30;
constexpr size_t damaged_places_per_file = 10'000;
constexpr size_t log_lines = 1000;  // that .views/log keeps
constexpr size_t user_text_file_size = 16 << 20;
constexpr size_t copy_depth = 16;
constexpr size_t copybook_words = 1'000'000;
constexpr size_t copybook_items = 100'000;
constexpr size_t replacing_pairs = 200;

inline void require_entries(size_t count) {
  if (count > directory_entries)
    fail(ErrorKind::unsupported, "there are more files than the limit of {}", directory_entries);
}

}  // namespace legacyfs::limits
