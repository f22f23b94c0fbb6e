#pragma once

#include "formats/copybook/layout.h"

namespace legacyfs {

// For each record of `edited`, the one of `earlier` that it is a version of, or an empty record.
// JSON does not carry FILLER, or which of two codes a sign had, so these come from there.
// Records are matched by `key`, or else by their values and their places. Throws
// ErrorKind::bad_record where that is not certain, and the fillers differ.
std::shared_ptr<const RecordFile> find_predecessors(const cobol::Layout& layout,
                                                    const RecordFile& earlier,
                                                    const RecordFile& edited,
                                                    std::optional<Field> key);

}  // namespace legacyfs
