#pragma once

#include "formats/model/record_file.h"

// Printer backups, punch backups and pseudo-decks: files that stand in for a printer or for cards.
namespace legacyfs::burroughs {

constexpr size_t backup_tape_record = 136;
constexpr Field card_image{4, 96};

bool is_control_card(ByteView record);
// `first` is a file's whole first record.
bool starts_deck(ByteView first);
// Without the blanks and NULs at its end.
ByteView trim_card(ByteView card);

// Tells them by their first record, and by the size and the code in `info`.
void recognise_backup(ByteView first, FileInfo& info);

}  // namespace legacyfs::burroughs
