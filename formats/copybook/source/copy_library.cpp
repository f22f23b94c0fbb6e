#include "formats/copybook/source/copy_library.h"

#include <algorithm>

#include "devices/base/error.h"
#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

namespace files = std::filesystem;

files::path real_path(const files::path& path) {
  std::error_code ignored;
  return files::weakly_canonical(files::absolute(path, ignored), ignored);
}

// Mainframe names have one case, and a transfer gives them either.
files::path in_any_case(files::path folder, const files::path& name) {
  std::error_code ignored;
  for (const files::path& part : name) {
    files::path found = folder / part;
    if (!files::exists(found, ignored)) {
      for (const auto& entry : files::directory_iterator(folder, ignored)) {
        if (to_upper(entry.path().filename().string()) == to_upper(part.string()))
          found = entry.path();
      }
    }
    folder = found;
  }
  return folder;
}

}  // namespace

CopyLibrary::CopyLibrary(const std::string& copybook, const std::vector<std::string>& folders)
    : folders_{real_path(files::path(copybook).parent_path() / "."),
               real_path(copybook).parent_path()} {
  for (const std::string& folder : folders) folders_.push_back(real_path(folder));
}

std::optional<std::string> CopyLibrary::find(const std::string& name, const std::string& library,
                                             const std::string& includer) const {
  const auto require_inside = [&](const files::path& path) {
    const auto holds_it = [&](const files::path& folder) {
      return path.string().starts_with((folder / "").string());
    };
    if (std::ranges::none_of(folders_, holds_it))
      fail(ErrorKind::usage,
           "COPY {} leads out of the copybook's folder; copypath= names further ones", name);
  };
  std::string stem = name;
  std::ranges::replace(stem, '\\', '/');
  std::vector<files::path> folders = {real_path(includer).parent_path()};
  folders.insert(folders.end(), folders_.begin(), folders_.end());
  require_inside(real_path(folders.front() / stem));
  for (const files::path& start : {files::path(library) / stem, files::path(stem)}) {
    for (const files::path& folder : folders) {
      for (const char* ending : {"", ".cpy", ".copy", ".cpb", ".dcl", ".cbl", ".cob", ".txt"}) {
        const files::path path = real_path(in_any_case(folder, start.string() + ending));
        std::error_code ignored;
        if (!files::is_regular_file(path, ignored) || path == real_path(includer)) continue;
        require_inside(path);
        return path.string();
      }
    }
  }
  return std::nullopt;
}

}  // namespace legacyfs::cobol
