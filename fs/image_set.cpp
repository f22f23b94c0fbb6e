#include "fs/image_set.h"

namespace legacyfs {

ImageSet::ImageSet(std::vector<std::string> paths, Options options, Host& host)
    : options_(std::move(options)) {
  for (const std::string& path : options_.list("with")) paths.push_back(path);
  for (const std::string& path : paths) add(path, host);
  try {
    volume_ = system().open(media_, options_);
  } catch (const Error& error) {
    throw error.within(paths.size() == 1 ? path() : "");
  }
}

void ImageSet::add(const std::string& path, Host& host) {
  images_.push_back(std::make_shared<HostImage>(host, path));
  try {
    media_.push_back(open_medium(images_.back(), options_.text("container")));
    const Recognition recognition = recognise(media_.back(), options_);
    if (media_.size() == 1) {
      recognition_ = recognition;
    } else if (recognition.system != recognition_.system) {
      fail(ErrorKind::usage, "it is {}, but {} is {}, so they are not one set",
           recognition.system->name, this->path(), system().name);
    } else if (!system().joins_sets) {
      fail(ErrorKind::usage, "{} images do not form sets; open them one by one", system().name);
    }
  } catch (const Error& error) {
    throw error.within(path);
  }
}

Space ImageSet::space() const {
  Space space;
  for (const auto& image : images_) space.total_bytes += image->size();
  return volume_.space.value_or(space);
}

void ImageSet::require_unchanged() const {
  for (const auto& image : images_) image->require_unchanged();
}

}  // namespace legacyfs
