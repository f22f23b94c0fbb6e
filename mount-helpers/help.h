#pragma once

#include "formats/model/system.h"
#include "mount-helpers/command_table.h"

// The pages of help. None is wider than 80 columns.
namespace legacyfs::cli {

// A term and what it means, in a list of them.
using Definitions = std::vector<std::pair<std::string, std::string>>;

struct OptionGroup {
  std::string_view title;
  Definitions options;
};

std::string general_help();
std::string help_for(const Command& command);
std::vector<std::string> help_topics();

// The man page has these too.
std::string usage_of(const Command& command);
std::string summary_of(const Command& command);
Definitions flags_of(const Command& command);
Definitions view_definitions();
// Without those that only some systems have.
std::vector<OptionGroup> general_options();
Definitions options_of(const System& system);

std::string man_page();

}  // namespace legacyfs::cli
