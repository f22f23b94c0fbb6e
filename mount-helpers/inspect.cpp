#include "devices/base/strings.h"
#include "formats/text/catalog.h"
#include "fs/reports/json_text.h"
#include "fs/tree/collection.h"
#include "fs/tree/tree.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/only_file.h"
#include "mount-helpers/output.h"

// The commands that only pass on what the tree or the registry has.
namespace legacyfs::cli {

ExitCode cat(const Arguments& arguments) {
  const auto tree = open_tree(arguments.images, arguments.options());
  const ByteSink sink = [](ByteView bytes) { print(bytes); };
  if (arguments.paths.empty()) only_file(*tree, "cat")->stream(sink);
  for (const std::string& path : arguments.paths)
    tree->resolve(tree->plain_path(path))->stream(sink);
  return ExitCode::success;
}

ExitCode formats(const Arguments& arguments) {
  Json report = {{"version", 1}};
  std::string text = "Formats (format=):\n";
  for (const System* system : systems()) {
    const std::string_view writes = system->writes.empty() ? "nothing" : system->writes;
    report["formats"].push_back({{"name", system->name},
                                 {"reads", system->reads},
                                 {"writes", system->writes},
                                 {"evidence", system->evidence}});
    text += fmt::format("  {}\n    reads:    {}\n    writes:   {}\n    evidence: {}\n",
                        system->name, system->reads, writes, system->evidence);
  }
  text += "\nContainers (container=):\n";
  for (const Container& container : containers()) {
    report["containers"].push_back({{"name", container.name},
                                    {"description", container.description},
                                    {"evidence", container.evidence}});
    text += fmt::format("  {:<8}{}; evidence: {}\n", container.name, container.description,
                        container.evidence);
  }
  report["codepages"] = charset_names();
  text += "\nCode pages (codepage=):\n  " + join(charset_names(), " ") +
          "\n  The other names of iconv -l work too, except ISO-2022, TSCII, UTF-7, UTF-16 and "
          "UTF-32.\n";
  print(arguments.json ? to_json_text(report) : text);
  return ExitCode::success;
}

}  // namespace legacyfs::cli
