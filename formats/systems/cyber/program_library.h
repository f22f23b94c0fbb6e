#pragma once

#include "formats/model/volume.h"
#include "formats/systems/cyber/logical_record.h"

// MODIFY and UPDATE libraries. Each line has a header, a history and compressed text, and only
// the active ones are the present source.
namespace legacyfs::cyber {

// Whether it is one deck: of a MODIFY library, or of a random UPDATE library.
bool is_deck(const LogicalRecord& record);
std::shared_ptr<RecordFile> open_deck(const LogicalRecord& record, const Options& options);
// Of a deck of a random UPDATE library; empty for any other record.
std::string update_deck_name(const LogicalRecord& record);

// Whether it is a sequential UPDATE library, with all its decks.
bool is_update_library(const LogicalRecord& record);
std::shared_ptr<Directory> open_update_library(const LogicalRecord& record);

}  // namespace legacyfs::cyber
