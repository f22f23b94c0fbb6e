#include "devices/image/new_image.h"

#include <random>

#include "devices/base/error.h"
#include "devices/base/log.h"
#include "devices/image/journal.h"

namespace legacyfs {

NewImage::NewImage(Host& host, std::string path, bool may_replace, const HostStatus& like)
    : host_(host),
      path_(std::move(path)),
      temporary_path_(fmt::format("{}.{:08x}.part", path_, std::random_device()())),
      may_replace_(may_replace) {
  if (host_.exists(path_)) {
    if (!may_replace) fail(ErrorKind::exists, "{} already exists; --force replaces it", path_);
    replaced_ = host_.open_as_only_writer(path_);
  }
  file_ = host_.create(temporary_path_, replaced_ ? replaced_->status() : like);
}

NewImage::~NewImage() {
  try {
    host_.remove(temporary_path_);
  } catch (const Error& error) {
    log::warning(error.what());
  }
}

const std::string& NewImage::close() {
  if (file_) std::exchange(file_, nullptr)->sync();
  return temporary_path_;
}

void NewImage::publish() {
  host_.rename(close(), path_, may_replace_);
  host_.sync_name(path_);
}

void create_file_for_changes(Host& host, const std::string& path, const HostStatus& image,
                             const std::function<void(ImageFile&)>& lay_out) {
  NewImage file(host, path, /*may_replace=*/false, {.mode = image.mode | 0600});
  lay_out(file);
  // A crash may have left this to a file of that name that was deleted since.
  host.remove(path + Journal::suffix);
  file.publish();
}

}  // namespace legacyfs
