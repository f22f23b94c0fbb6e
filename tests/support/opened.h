#pragma once

#include "fs/tree.h"
#include "tests/support/data.h"
#include "tests/support/scratch.h"

namespace legacyfs::test {

using Names = std::vector<std::string>;

Options options_of(std::string_view text);

// Images opened as the commands open them. Paths are as under a mount.
class Opened {
 public:
  explicit Opened(const Bytes& image, std::string_view options = "");
  explicit Opened(const std::vector<Bytes>& images, std::string_view options = "");

  Tree& tree() const { return *tree_; }
  std::string system() const { return std::string(tree_->images().system().name); }
  Names names(const std::string& path = "") const;
  // By offset, as the kernel does. Throws unless the size is what stat gave.
  std::string read(const std::string& path) const;
  Bytes raw(const std::string& path) const { return asc(read(".views/raw/" + path)); }
  // "recfm" stands for user.recfm or user.legacyfs.recfm. Empty if it is absent.
  std::string attribute(const std::string& path, const std::string& name) const;
  // What `check` finds, a line each.
  std::string problems() const;

 private:
  Scratch scratch_;
  std::unique_ptr<Tree> tree_;
};

// The Error that `action` throws. Throws if there is none.
Error failure_of(const std::function<void()>& action);

}  // namespace legacyfs::test
