// The words that legacyfs.bash offers, a line each.
#include "devices/base/strings.h"
#include "formats/registry.h"
#include "formats/text/catalog.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/help.h"
#include "mount-helpers/output.h"

namespace legacyfs::cli {
namespace {

using Words = std::vector<std::string>;

Words option_words() {
  Words words;
  for (const OptionSpec& spec : all_options())
    words.push_back(fmt::format("{}{}", spec.name(), spec.value.empty() ? "" : "="));
  return words;
}

Words flag_words(const std::string& name) {
  Words words = {"--help"};
  if (const Command* command = find_command(name)) {
    for (const Flag& flag : command->flags)
      std::ranges::move(split(flag.names, ','), std::back_inserter(words));
  }
  return words;
}

Words value_words(const std::string& name) {
  if (name == option::codepage.name) return charset_names();
  if (name == option::container.name) return container_names();
  Words words;
  if (name == option::view.name) {
    for (const auto& [view, meaning] : view_definitions()) words.push_back(view);
  } else if (name == option::format.name) {
    for (const System* system : systems()) words.emplace_back(system->name);
  } else if (const OptionSpec* spec = find_option(name);
             spec != nullptr && spec->value.find('|') != std::string_view::npos) {
    words = split(spec->value, '|');
  }
  return words;
}

}  // namespace

ExitCode complete(const Arguments& arguments) {
  const std::string& kind = arguments.paths.front();
  const std::string& name = arguments.paths.back();
  const Words words = kind == "commands"  ? command_names()
                      : kind == "topics"  ? help_topics()
                      : kind == "options" ? option_words()
                      : kind == "flags"   ? flag_words(name)
                                          : value_words(name);
  for (const std::string& word : words) print(word + "\n");
  return ExitCode::success;
}

}  // namespace legacyfs::cli
