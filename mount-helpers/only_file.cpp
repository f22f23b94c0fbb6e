#include "mount-helpers/only_file.h"

#include "devices/base/strings.h"
#include "fs/tree/names.h"

namespace legacyfs::cli {

NodePtr only_file(const Tree& tree, std::string_view command) {
  NodePtr node = tree.root();
  while (node->type() == NodeType::directory) {
    std::vector<std::string> names;
    node->list(0, [&](const ListedName& listed) {
      if (names.empty() || listed.name != names.front() + std::string(beside_suffix))
        names.emplace_back(listed.name);
      return names.size() < 2;
    });
    if (names.size() != 1) {
      throw Error(ErrorKind::usage,
                  fmt::format("{} holds {}, so {} needs a PATH", tree.path(),
                              names.empty() ? "no file" : "several files", command))
          .with_advice("To list them: legacyfs ls -R " + shell_word(tree.path()));
    }
    node = node->lookup(names.front());
  }
  return node;
}

}  // namespace legacyfs::cli
