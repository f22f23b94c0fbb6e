#include <CLI/CLI.hpp>
#include <fcntl.h>
#include <malloc.h>

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/help.h"
#include "mount-helpers/output.h"

namespace legacyfs::cli {
namespace {

[[noreturn]] void fail_usage(const Command& command, const std::string& cause) {
  throw Error(ErrorKind::usage, cause).with_advice("Usage: " + usage_of(command));
}

// The operand that is optional or repeats takes what the others leave.
void assign_operands(const Command& command, std::span<const std::string> words,
                     Arguments& arguments) {
  std::vector<std::string> operands = split(command.operands, ' ');
  std::erase(operands, "");
  const auto is_optional = [](const std::string& operand) { return operand.starts_with('['); };
  const size_t needed = operands.size() - std::ranges::count_if(operands, is_optional);
  if (words.size() < needed)
    fail_usage(command, fmt::format("{} needs {}", command.name, command.operands));
  size_t surplus = words.size() - needed;
  for (const std::string& operand : operands) {
    const bool repeats = operand.find("...") != std::string::npos;
    const size_t more = std::min<size_t>(surplus, repeats                ? SIZE_MAX
                                                  : is_optional(operand) ? 1
                                                                         : 0);
    const size_t count = more + (is_optional(operand) ? 0 : 1);
    for (const std::string& word : words.first(count)) {
      if (operand == "DIR") {
        arguments.directory = word;
      } else {
        (operand.find("IMAGE") != std::string::npos ? arguments.images : arguments.paths)
            .push_back(word);
      }
    }
    words = words.subspan(count);
    surplus -= more;
  }
  if (!words.empty()) fail_usage(command, fmt::format("'{}' is one operand too many", words[0]));
}

void add_flag(CLI::App& parser, const Flag& flag, Arguments& arguments) {
  const auto add = [&]<typename Value>(Value Arguments::*member) {
    const std::string names(flag.names);
    if constexpr (std::is_same_v<Value, bool>) {
      parser.add_flag(names, arguments.*member);
    } else {
      parser.add_option(names, arguments.*member)
          ->allow_extra_args(false)
          ->required(flag.is_required);
    }
  };
  std::visit(add, flag.target);
}

// `words` begin with the command's name.
ExitCode run_command(const Command& command, int count, char** words) {
  Arguments arguments;
  std::vector<std::string> operands;
  CLI::App parser;
  for (const Flag& flag : command.flags) add_flag(parser, flag, arguments);
  parser.add_option("OPERANDS", operands);
  try {
    parser.parse(count, words);
  } catch (const CLI::CallForHelp&) {
    print(help_for(command));
    return ExitCode::success;
  } catch (const CLI::ParseError& error) {
    fail_usage(command, error.what());
  }
  assign_operands(command, operands, arguments);
  log::set_verbose(arguments.verbose);
  return command.run(arguments);
}

// Chunks of a few hundred KiB come and go all the time. By default each would be mapped afresh, and
// each thread would keep a heap of its own.
void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  mallopt(M_ARENA_MAX, 1);
}

// An image must not get the number of a standard stream that the caller has closed. Using such a
// stream still fails.
void reserve_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

ExitCode dispatch(int count, char** words) {
  const std::vector<std::string> operands(words + 1, words + count);
  if (std::string_view(words[0]).ends_with("mount.legacyfs")) return mount_helper(operands);
  if (operands.empty()) {
    std::fputs(general_help().c_str(), stderr);
    return ExitCode::usage;
  }
  const std::string& first = operands[0];
  if (first == "--help" || first == "-h" || first == "--version") {
    print(first == "--version" ? "legacyfs " LEGACYFS_VERSION "\n" : general_help());
    return ExitCode::success;
  }
  if (const Command* command = find_command(first))
    return run_command(*command, count - 1, words + 1);
  const bool is_file = access(first.c_str(), F_OK) == 0;
  // For the type fuse.legacyfs, mount.fuse3 runs "legacyfs IMAGE DIR -o OPTIONS".
  if (is_file && operands.size() == 4 && operands[2] == "-o") return mount_helper(operands);
  throw Error(ErrorKind::usage,
              fmt::format("unknown command '{}'{}", first,
                          suggest(first, command_names(), "legacyfs --help lists them")))
      .with_advice(is_file ? "Try: legacyfs info " + shell_word(first) : "");
}

}  // namespace
}  // namespace legacyfs::cli

int main(int count, char** words) {
  using namespace legacyfs::cli;
  keep_freed_memory();
  reserve_standard_streams();
  return static_cast<int>(report_failure([&] {
    const ExitCode code = dispatch(count, words);
    flush_output();
    return code;
  }));
}
