#include "devices/base/log.h"
#include "fs/reports/json_text.h"
#include "fs/tree/attributes.h"
#include "fs/tree/collection.h"
#include "fs/tree/tree.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"

namespace legacyfs::cli {
namespace {

class Lister {
 public:
  explicit Lister(const Arguments& arguments) : arguments_(arguments) {}

  ExitCode run(Node& start, const std::string& path) {
    if (start.type() == NodeType::directory) {
      list(start, "");
    } else {
      show(start, path);
    }
    if (arguments_.json) print(to_json_text(entries_));
    return result_;
  }

 private:
  // A directory that cannot be listed does not stop the others.
  void list(Node& directory, const std::string& prefix) {
    const ExitCode code = report_failure([&] {
      for_each_child(directory, [&](const std::string& name, Node& child) {
        show(child, prefix + name);
        if (arguments_.recursive && child.type() == NodeType::directory) {
          list(child, prefix + name + "/");
        }
      });
      return ExitCode::success;
    });
    result_ = std::max(result_, code);
  }

  void show(Node& node, const std::string& path) {
    if (!arguments_.json && !arguments_.long_listing) return print(log::printable(path) + "\n");
    const NodeStatus status = node.status();
    const bool is_directory = status.type == NodeType::directory;
    Json attributes = Json::object();
    // In a collection, one bad image does not stop the rest.
    result_ = std::max(result_, report_failure([&] {
                         attributes = to_json_object(node.attributes());
                         return ExitCode::success;
                       }));
    if (arguments_.json) {
      entries_.push_back({{"name", path.substr(path.rfind('/') + 1)},
                          {"path", path},
                          {"type", is_directory ? "directory" : "file"},
                          {"size", status.size},
                          {"modified", format_time(status.modified.tv_sec)},
                          {"attributes", attributes}});
      return;
    }
    const auto shown = [&](const char* name) { return attributes.value(name, "-"); };
    print(fmt::format(
        "{:<5} {:<4} {:>5} {:>8} {:>10} {} {}{}{}\n", is_directory ? "dir" : shown(xattr::view),
        shown(xattr::recfm), shown(xattr::lrecl), shown(xattr::records), status.size,
        format_date(status.modified.tv_sec), log::printable(path), is_directory ? "/" : "",
        attributes.contains(xattr::damage) ? "  (damaged)" : ""));
  }

  const Arguments& arguments_;
  Json entries_ = Json::array();
  ExitCode result_ = ExitCode::success;
};

}  // namespace

ExitCode ls(const Arguments& arguments) {
  const auto tree = open_tree(arguments.images, arguments.options());
  const std::string path = arguments.paths.empty() ? "" : arguments.paths.front();
  return Lister(arguments).run(*tree->resolve(path), path);
}

}  // namespace legacyfs::cli
