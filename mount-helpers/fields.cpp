#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "formats/copybook/record_types.h"
#include "fs/export/export.h"
#include "fs/options/option_table.h"
#include "fs/reports/json_text.h"
#include "fs/tree/collection.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/only_file.h"
#include "mount-helpers/output.h"
#include "mount-helpers/progress_bar.h"

// The commands that go by a copybook.
namespace legacyfs::cli {
namespace {

using cobol::DataItem;

std::string_view type_name(const DataItem& item, size_t depth) {
  constexpr std::string_view usages[] = {"text",   "edited", "zoned", "packed", "packed",
                                         "binary", "binary", "float", "float"};
  if (item.is_group()) return depth == 0 ? "record" : "group";
  return usages[static_cast<size_t>(item.picture.usage)];
}

void describe_items(const DataItem& item, size_t depth, Json& rows) {
  if (item.is_hidden) return;
  Json row = {{"offset", item.offset},
              {"size", item.size},
              {"type", type_name(item, depth)},
              {"name", item.name.empty() ? "FILLER" : item.name},
              {"depth", depth},
              {"picture", item.clauses},
              {"redefines", item.redefines}};
  if (item.occurs) row["occurs"] = *item.occurs;
  if (item.counted_by) row["depends_on"] = item.depends_on;
  rows.push_back(std::move(row));
  for (const DataItem& child : item.children) describe_items(child, depth + 1, rows);
}

std::string layout_line(const Json& row) {
  std::vector<std::string> remarks = {row["picture"]};
  if (row.contains("occurs"))
    remarks.push_back(fmt::format("OCCURS {}", row["occurs"].get<size_t>()));
  if (row.contains("depends_on"))
    remarks.push_back("DEPENDING ON " + row["depends_on"].get<std::string>());
  if (row["redefines"]) remarks.emplace_back("REDEFINES");
  std::erase(remarks, "");
  const std::string name =
      std::string(2 * row["depth"].get<size_t>(), ' ') + row["name"].get<std::string>();
  const std::string line = fmt::format("{:>6} {:>6}  {:<6}  {:<32} {}", row["offset"].get<size_t>(),
                                       row["size"].get<size_t>(), row["type"].get<std::string>(),
                                       name, join(remarks, " "));
  return log::printable(trim_end(line)) + "\n";
}

}  // namespace

ExitCode layout(const Arguments& arguments) {
  Options options = arguments.options();
  set_option(options, option::copybook.name, arguments.paths.front());
  const cobol::RecordTypes chosen(options, "");
  Json rows = Json::array();
  for (const DataItem& type : chosen.types) describe_items(type, 0, rows);
  if (arguments.json) {
    print(to_json_text({{"version", 1}, {"fields", rows}}));
  } else {
    for (const Json& row : rows) print(layout_line(row));
  }
  return ExitCode::success;
}

ExitCode export_fields(const Arguments& arguments) {
  Options options = arguments.options();
  options.set(option::ro, "");
  const auto tree = open_tree(arguments.images, options);
  const NodePtr node = arguments.paths.size() == 1
                           ? only_file(*tree, "export")
                           : tree->resolve(tree->plain_path(arguments.paths.front()));
  const auto file = node->file();
  if (!file || !file->version() || file->is_directory())
    fail(ErrorKind::usage, "{} is no file of records", arguments.paths.front());
  const std::string& path = arguments.paths.back();
  ProgressBar bar;
  const ExportProgress progress = [&](double share, uint64_t records) {
    bar.show(share, counted(records, "record"));
  };
  const ExportSummary summary =
      export_to_sqlite(*file, path, arguments.force, bar.is_on_terminal() ? progress : nullptr);
  bar.wipe();
  Json report = {{"version", 1}, {"database", path}, {"records", summary.records}};
  std::string text =
      fmt::format("{}: {}\n", log::printable(path), counted(summary.records, "record"));
  for (const auto& [name, rows] : summary.tables) {
    report["tables"].push_back({{"name", name}, {"rows", rows}});
    text += fmt::format("  {}: {}\n", log::printable(name), counted(rows, "row"));
  }
  print(arguments.json ? to_json_text(report) : text);
  return ExitCode::success;
}

}  // namespace legacyfs::cli
