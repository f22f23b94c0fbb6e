#include "fs/write/rescue.h"

#include <filesystem>

#include "devices/base/error.h"
#include "devices/image/host.h"

namespace legacyfs {
namespace {

std::string make_private_directory() {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  const std::string own =
      state != nullptr ? state : fmt::format("{}/.local/state", home != nullptr ? home : "");
  std::error_code ignored;
  std::filesystem::create_directories(own + "/legacyfs", ignored);
  for (std::string path :
       {own + "/legacyfs/unsaved-XXXXXX", std::string("/var/tmp/legacyfs-unsaved-XXXXXX")}) {
    if (::mkdtemp(path.data()) != nullptr) return path;
  }
  fail_with_errno("make", "a directory for unsaved files");
}

}  // namespace

std::string Rescue::save(const ImageFile& bytes, const std::string& path_in_tree) {
  try {
    if (directory_.empty()) directory_ = make_private_directory();
    std::string name = path_in_tree.substr(0, 200);
    std::ranges::replace(name, '/', '_');
    const std::string path = fmt::format("{}/{}-{}", directory_, ++saved_, name);
    const auto file = real_host().create(path, {.mode = 0600});
    Bytes piece(1 << 20);
    for (uint64_t at = 0; at < bytes.size(); at += piece.size())
      file->write(at, slice(piece, {0, bytes.read_some(at, piece)}));
    file->sync();
    return "it is saved as " + path;
  } catch (const Error& error) {
    return fmt::format("it is lost: {}", error.what());
  }
}

}  // namespace legacyfs
