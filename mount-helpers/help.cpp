#include "mount-helpers/help.h"

#include "devices/base/strings.h"
#include "formats/registry.h"
#include "fs/options/option_table.h"
#include "fs/views/view.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"

namespace legacyfs::cli {
namespace {

constexpr size_t screen_width = 80;

// `text` goes on from `start`, and each further line is indented as far.
std::string wrapped(std::string start, std::string_view text) {
  const size_t indent = start.size();
  size_t column = indent;
  for (const std::string& word : split(text, ' ')) {
    if (column > indent && column + 1 + word.size() > screen_width) {
      start += "\n" + std::string(indent, ' ');
      column = indent;
    }
    start += (column > indent ? " " : "") + word;
    column += (column > indent ? 1 : 0) + word.size();
  }
  return start + "\n";
}

// A term that is too long for its column has a line to itself.
std::string listed(const Definitions& definitions, size_t widest_term = 22) {
  size_t width = 0;
  for (const auto& [term, meaning] : definitions) {
    if (term.size() <= widest_term) width = std::max(width, term.size());
  }
  std::string text;
  for (const auto& [term, meaning] : definitions) {
    const bool fits = term.size() <= width;
    if (!fits) text += "  " + term + "\n";
    text += wrapped(fmt::format("  {:<{}}  ", fits ? term : "", width), meaning);
  }
  return text;
}

Definitions::value_type definition_of(const OptionSpec& spec) {
  return {fmt::format("{}{}{}", spec.name(), spec.value.empty() ? "" : "=", spec.value),
          std::string(spec.help)};
}

std::string views_help() {
  return wrapped("",
                 "A view decides which bytes a file has. -o view=NAME chooses the one at the root, "
                 "and every file is also under .views/NAME.") +
         "\n" + listed(view_definitions()) + "\nAlso under .views:\n" +
         listed({{"volume.json", "what legacyfs info --json prints"},
                 {"log", "the latest refusals and damage of this mount"}}) +
         "\nExample:\n  legacyfs cat reel.het .views/raw/PAYROLL.MASTER\n";
}

std::string options_help() {
  std::string text = "Options follow -o, and are separated by commas: -o codepage=1047,view=text\n";
  for (const auto& [title, options] : general_options())
    text += fmt::format("\n{}:\n{}", title, listed(options));
  std::vector<std::string> names;
  for (const System* system : systems()) {
    if (!options_of(*system).empty()) names.emplace_back(system->name);
  }
  return text + "\nThese formats have more, which legacyfs help FORMAT lists:\n" +
         wrapped("  ", join(names, ", "));
}

std::string formats_help() {
  Definitions definitions;
  for (const System* system : systems()) definitions.emplace_back(system->name, system->reads);
  return "Images are recognised by content. legacyfs help FORMAT says more of each.\n\n" +
         listed(definitions);
}

std::string help_for(const System& system) {
  std::string text =
      fmt::format("The format {}:\n", system.name) +
      listed({{"reads", std::string(system.reads)},
              {"writes", std::string(system.writes.empty() ? "nothing" : system.writes)},
              {"evidence", std::string(system.evidence)}});
  if (const Definitions own = options_of(system); !own.empty())
    text += "\nIts own options:\n" + listed(own);
  text += "\nlegacyfs help options lists those that all formats have.\n";
  if (system.create != nullptr)
    text += fmt::format("To make one: legacyfs create IMAGE --format {}\n", system.name);
  return text;
}

constexpr std::pair<std::string_view, std::string (*)()> pages[] = {
    {"views", views_help}, {"options", options_help}, {"formats", formats_help}};

std::string help_on(const std::string& topic) {
  for (const auto& [name, page] : pages) {
    if (name == topic) return page();
  }
  if (const Command* command = find_command(topic)) return help_for(*command);
  for (const System* system : systems()) {
    if (system->name == topic) return help_for(*system);
  }
  if (const OptionSpec* spec = find_option(topic))
    return "An option for -o:\n" + listed({definition_of(*spec)});
  fail(ErrorKind::usage, "there is no help on '{}'{}", topic,
       suggest(topic, help_topics(), "there is on views, options, formats and each command"));
}

}  // namespace

std::string usage_of(const Command& command) {
  std::string usage = fmt::format("legacyfs {} {}", command.name, command.operands);
  for (const Flag& flag : command.flags) {
    if (flag.is_required) usage += fmt::format(" {} {}", flag.names, flag.value);
  }
  return std::string(trim(usage)) + (command.flags.empty() ? "" : " [FLAGS]");
}

std::string summary_of(const Command& command) {
  std::string text(trim(fmt::format("{}. {}", command.purpose, command.details)));
  if (!command.alias.empty()) text += fmt::format(" It is also spelt {}.", command.alias);
  return to_upper(text.substr(0, 1)) + text.substr(1);
}

Definitions flags_of(const Command& command) {
  Definitions definitions;
  for (const Flag& flag : command.flags) {
    definitions.emplace_back(
        trim(fmt::format("{} {}", join(split(flag.names, ','), ", "), flag.value)), flag.help);
  }
  return definitions;
}

Definitions view_definitions() {
  Definitions definitions;
  for (const View view : all_views()) definitions.emplace_back(name_of(view), description_of(view));
  return definitions;
}

std::vector<OptionGroup> general_options() {
  std::vector<OptionGroup> groups = {
      {"For the volume"}, {"For each file, also in rules"}, {"For a mount"}};
  for (const OptionSpec& spec : common_options())
    groups[spec.scope == OptionSpec::Scope::volume ? 0 : 1].options.push_back(definition_of(spec));
  for (const OptionSpec& spec : mount_options()) groups[2].options.push_back(definition_of(spec));
  return groups;
}

Definitions options_of(const System& system) {
  Definitions definitions;
  for (const OptionSpec& spec : system.options) definitions.push_back(definition_of(spec));
  const std::vector<std::string> borrowed = split(system.borrowed_options, ' ');
  for (const OptionSpec& spec : option_table()) {
    if (std::ranges::count(borrowed, spec.name()) > 0) definitions.push_back(definition_of(spec));
  }
  return definitions;
}

std::vector<std::string> help_topics() {
  std::vector<std::string> topics = {"views", "options"};
  std::ranges::move(command_names(), std::back_inserter(topics));
  for (const System* system : systems()) topics.emplace_back(system->name);
  return topics;
}

std::string general_help() {
  Definitions definitions;
  for (const Command& command : commands()) {
    if (!command.purpose.empty())
      definitions.emplace_back(fmt::format("{} {}", command.name, command.operands),
                               command.purpose);
  }
  std::vector<std::string> codes;
  for (const ExitMeaning& meaning : exit_meanings)
    codes.push_back(fmt::format("{} {}", static_cast<int>(meaning.code), meaning.in_short));
  return "Usage: legacyfs COMMAND ... [-o OPTIONS]\n"
         "Shows legacy tapes, disk packs and record files as directories.\n\n" +
         listed(definitions, screen_width) +
         "\nA safe trial, in which the image is not written until the commit:\n"
         "  legacyfs mount work.cckd mnt -o rw,overlay=trial\n"
         "  vim mnt/MY.JCL/BUILD && legacyfs unmount mnt\n"
         "  legacyfs diff work.cckd -o overlay=trial\n"
         "  legacyfs commit work.cckd -o overlay=trial      # or: rm trial\n\n" +
         "More: legacyfs help views, help options, help formats, help COMMAND\n"
         "Exit codes:\n  " +
         join(std::span(codes).first(4), ", ") + ",\n  " + join(std::span(codes).subspan(4), ", ") +
         "\n";
}

std::string help_for(const Command& command) {
  std::string text =
      fmt::format("Usage: {}\n{}", usage_of(command), wrapped("", summary_of(command)));
  if (!command.flags.empty()) text += "\n" + listed(flags_of(command));
  return text + fmt::format("\nExample:\n  legacyfs {} {}\n", command.name, command.example);
}

ExitCode help(const Arguments& arguments) {
  print(arguments.man_page        ? man_page()
        : arguments.paths.empty() ? general_help()
                                  : help_on(to_lower(arguments.paths.front())));
  return ExitCode::success;
}

}  // namespace legacyfs::cli
