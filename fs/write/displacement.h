#pragma once

#include "fs/write/target.h"

namespace legacyfs {

// What the file of `name` goes on reading once that name has lost its slot: its records, in a
// spool. Null if an alias backs it, or if nothing will need it. Throws where a name that stays
// would not lead to all that the medium had.
std::shared_ptr<Version> keep_for_displacement(const Name& name);
// Throws if `keep_for_displacement` would find damage.
void require_keepable(const Name& name);
// As `keep_for_displacement`, for a name that is about to be removed.
std::shared_ptr<Version> keep_for_removal(const Name& name);

// What the slot of `name` leaves to the next file of its name. Nothing for a directory or a record.
std::optional<Vacancy> vacancy_of(const Name& name, Process process);

// The records of a file that moves, spooled, in the format that they will have at the target.
// Throws ErrorKind::not_permitted unless every one arrives exactly.
std::shared_ptr<RecordFile> records_to_bring(const Name& source, const Target& target);

}  // namespace legacyfs
