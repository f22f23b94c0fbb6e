#pragma once

#include <variant>

#include "mount-helpers/arguments.h"
#include "mount-helpers/exit_code.h"

// The one table of commands. Parsing, help, the man page and completion all come from it.
namespace legacyfs::cli {

struct Flag {
  std::string_view names;  // "-f,--foreground"
  std::string_view value;  // a word for the help; empty if it takes none
  std::string_view help;
  std::variant<bool Arguments::*, std::string Arguments::*, std::optional<uint64_t> Arguments::*,
               std::vector<std::string> Arguments::*>
      target;
  bool is_required = false;
};

struct Command {
  std::string_view name;
  // As in "IMAGE [PATH...]". One of them may be optional or repeat. Each IMAGE goes to
  // Arguments::images, DIR to `directory`, and the others to `paths`.
  std::string_view operands;
  std::string_view purpose;  // for one line of --help; empty for a command that is not listed
  std::string_view details;
  std::string_view example;  // what follows the name
  ExitCode (*run)(const Arguments&);
  std::vector<Flag> flags;
  std::string_view alias;
};

const std::vector<Command>& commands();
// By its name or its alias. Null if there is none.
const Command* find_command(std::string_view name);
// Of those that are listed.
std::vector<std::string> command_names();

}  // namespace legacyfs::cli
