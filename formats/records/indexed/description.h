#pragma once

#include "formats/model/options.h"
#include "formats/model/record_file.h"

// What the systems of COBOL files share in describing one.
namespace legacyfs {

// Such a file was read as bare records before it was recognised, and those options still ask for
// that.
inline bool asks_for_bare_records(const Options& options) {
  return options.has(option::recfm) || options.has(option::lrecl);
}

inline RecordFormat unblocked_fixed(size_t lrecl) {
  return {.kind = RecordFormat::Kind::fixed, .lrecl = lrecl};
}

// For `FileInfo::details`.
Attributes describe_keys(const KeyLayout& prime, std::span<const KeyLayout> alternates);

// Sets `key` or, for a key in several places, `detached_key_size` and `split_key`.
void set_prime_key(FileInfo& info, const KeyLayout& prime);

// Adds a sentence to the note.
void add_note(FileInfo& info, std::string_view note);

}  // namespace legacyfs
