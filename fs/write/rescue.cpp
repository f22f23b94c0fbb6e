#include "fs/write/rescue.h"

#include <filesystem>

#include "devices/base/error.h"
#include "devices/image/host.h"

namespace legacyfs {
namespace {

std::string find_state_directory() {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  const std::string own = state != nullptr && *state != '\0'
                              ? state
                              : fmt::format("{}/.local/state", home != nullptr ? home : "");
  return std::filesystem::absolute(own + "/legacyfs");
}

// Zeros become holes, as they may have been.
std::string save_under(std::string& directory, const std::string& name, const ByteSource& bytes) {
  if (std::string made = directory; made.ends_with("XXXXXX")) {
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(made).parent_path(), ignored);
    if (::mkdtemp(made.data()) == nullptr) fail_with_errno("make", directory);
    directory = made;
  }
  std::string path = directory + "/" + name;
  const auto file = real_host().create(path, {.mode = 0600});
  uint64_t size = 0;
  bytes([&](ByteView piece) {
    if (!is_filled_with(piece, 0)) file->write(size, piece);
    size += piece.size();
  });
  file->resize(size);
  file->sync();
  real_host().sync_name(path);
  return path;
}

}  // namespace

RescueDirectory::RescueDirectory()
    : state_directory_(find_state_directory()), own_(state_directory_ + "/unsaved-XXXXXX") {}

std::string RescueDirectory::save(const std::string& path_in_tree, const ByteSource& bytes) {
  std::string name = fmt::format("{}-{}", ++saved_, path_in_tree.substr(0, 200));
  std::ranges::replace(name, '/', '_');
  try {
    return save_under(own_, name, bytes);
  } catch (const Error&) {
    return save_under(spare_, name, bytes);
  }
}

}  // namespace legacyfs
