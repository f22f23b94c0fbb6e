#include "fs/volume/shadows.h"

#include <filesystem>

#include "devices/base/error.h"
#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "devices/disk/cckd.h"
#include "devices/image/host_image.h"

namespace legacyfs {
namespace {

namespace paths = std::filesystem;

// work_1.cckd, work1.cckd and work.shadow go with work.cckd; work10.cckd and worker.cckd do not.
bool is_named_after(const std::string& name, const std::string& stem) {
  if (!name.starts_with(stem)) return false;
  size_t next = stem.size();
  if (name[next] >= '1' && name[next] <= '8') ++next;
  return std::isalnum(static_cast<unsigned char>(name[next])) == 0;
}

// Without the extension, and that of any compression. Some number the base as 0.
std::string stem_of(paths::path image) {
  for (const char* packed : {".gz", ".bz2", ".xz", ".zst"}) {
    if (image.extension() == packed) image = image.stem();
  }
  const std::string stem = image.stem();
  return stem.ends_with("_0") ? stem.substr(0, stem.size() - 2) : stem;
}

bool is_shadow_of(const std::string& path, const std::shared_ptr<ImageFile>& base) {
  try {
    return may_be_shadow_of(std::make_shared<HostImage>(real_host(), path), base);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

// As in Hercules's sf= parameter, a star stands for the numbers of as many shadows as there are.
std::vector<std::string> shadow_paths(const Options& options, Host& host) {
  std::vector<std::string> all;
  for (std::string path : options.list(option::shadow)) {
    const size_t star = path.rfind('*');
    if (star == std::string::npos || path.find('/', star) != std::string::npos) {
      all.push_back(path);
      continue;
    }
    path[star] = '1';
    do {
      all.push_back(path);
    } while (++path[star] <= '8' && host.exists(path));
  }
  return all;
}

void warn_of_unopened_shadows(const std::shared_ptr<ImageFile>& base,
                              std::span<const std::string> opened) {
  const paths::path home = paths::path(base->path()).parent_path();
  const std::string stem = stem_of(base->path());
  std::error_code ignored;
  std::vector<std::string> found;
  for (const paths::path& folder : {home, home / "shadow", home / "shadows"}) {
    for (const auto& entry : paths::directory_iterator(folder.empty() ? "." : folder, ignored)) {
      const std::string path = folder / entry.path().filename();
      const auto is_it = [&](const std::string& other) {
        return paths::equivalent(path, other, ignored);
      };
      if (is_named_after(entry.path().filename(), stem) && std::ranges::none_of(opened, is_it) &&
          is_shadow_of(path, base))
        found.push_back(path);
    }
  }
  if (found.empty()) return;
  std::ranges::sort(found);
  log::warning(
      fmt::format("{} is opened without the shadow beside it, so later changes may not "
                  "show; add -o shadow={}",
                  base->path(), join(found, ",shadow=")));
}

}  // namespace legacyfs
