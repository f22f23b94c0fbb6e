#pragma once

#include "devices/base/error.h"
#include "devices/medium.h"
#include "formats/model/options.h"

namespace legacyfs {

// For a medium on which no system bids: what it is, with the command to try as the advice.
Error explain_foreign_file(const Medium& medium, const Options& options);

}  // namespace legacyfs
