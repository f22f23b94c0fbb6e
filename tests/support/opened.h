#pragma once

#include "fs/write/editor.h"
#include "tests/support/data.h"
#include "tests/support/memory_host.h"
#include "tests/support/scratch.h"

namespace legacyfs::test {

using Names = std::vector<std::string>;

Options options_of(std::string_view text);

// Keeps what is rescued, with the path that it had.
struct MemoryRescue final : Rescue {
  std::string save(const std::string& path_in_tree, const ByteSource& bytes) override;

  std::vector<std::pair<std::string, std::string>> saved;
};

// Images opened as the commands open them. Paths are as under a mount.
class Opened {
 public:
  explicit Opened(const Bytes& image, std::string_view options = "");
  explicit Opened(const std::vector<Bytes>& images, std::string_view options = "");
  Opened(
      MemoryHost host, std::string_view options, std::function<void()> before_step = [] {});

  void reopen(std::string_view options = "");
  MemoryHost& host() { return host_; }
  Bytes image() { return host_.bytes("image"); }

  VolumeTree& tree() const { return *tree_; }
  Editor& editor() const { return *editor_; }
  const MemoryRescue& rescue() const { return rescue_; }
  std::string system() const { return std::string(tree_->images().system().name); }
  Names names(const std::string& path = "") const;
  // By offset, as the kernel does. Throws unless the size is what stat gave.
  std::string read(const std::string& path) const;
  Bytes raw(const std::string& path) const { return asc(read(".views/raw/" + path)); }
  // "recfm" stands for user.recfm or user.legacyfs.recfm. Empty if it is absent.
  std::string attribute(const std::string& path, const std::string& name) const;
  // What `check` finds, a line each.
  std::string problems() const;
  // The name and the records of every file.
  std::string everything(const std::string& path = ".views/rdw") const;

  // These do what the shell's >, >>, rm, mv and mkdir do. `attributes` come as from cp -a. Each is
  // a process of its own.
  void write(const std::string& path, std::string_view bytes,
             const Attributes& attributes = {}) const;
  void append(const std::string& path, std::string_view bytes) const;
  void remove(const std::string& path) const;
  void rename(const std::string& path, const std::string& new_path) const;
  void make_directory(const std::string& path) const;

  // The directory and the name in it.
  std::pair<NodePtr, std::string> split_path(const std::string& path) const;

 private:
  void write_to(Node& file, Editor::Opening opening, std::string_view bytes,
                const Attributes& attributes) const;

  mutable Process last_process_ = 1000;
  MemoryHost host_;
  Names paths_ = {"image"};
  MemoryRescue rescue_;
  std::unique_ptr<VolumeTree> tree_;
  std::unique_ptr<Editor> editor_;
};

// A new volume, as `legacyfs create` makes it; a pack has 10 cylinders.
Bytes created(const std::string& format, const std::string& container,
              const std::string& device = "");

// The Error that `action` throws. Throws if there is none.
Error failure_of(const std::function<void()>& action);

}  // namespace legacyfs::test
