#pragma once

#include <span>

#include "formats/model/options.h"

namespace legacyfs {

// The options that no one system owns.
std::span<const OptionSpec> common_options();
// Every option of the tree and of each system.
const std::vector<OptionSpec>& option_table();

// Checks one option against the table, or against `extra`, and stores it. `value` is absent for a
// bare name. Throws ErrorKind::usage, with any name that is close.
const OptionSpec& set_option(Options& options, std::string_view name,
                             const std::optional<std::string>& value,
                             std::span<const OptionSpec> extra = {});

// The items of a -o argument. A comma after a backslash belongs to its item.
std::vector<std::pair<std::string, std::optional<std::string>>> split_options(
    std::string_view text);

}  // namespace legacyfs
