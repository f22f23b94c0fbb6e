#include "fs/image_set.h"
#include <unistd.h>

namespace legacyfs {

namespace {

// As in Hercules's sf= parameter, a star stands for the numbers of as many shadows as there are.
std::vector<std::string> shadow_paths(const Options& options) {
  std::vector<std::string> paths;
  for (std::string path : options.list("shadow")) {
    const size_t star = path.rfind('*');
    if (star == std::string::npos) {
      paths.push_back(path);
      continue;
    }
    path[star] = '1';
    do {
      paths.push_back(path);
    } while (++path[star] <= '8' && ::access(path.c_str(), F_OK) == 0);
  }
  return paths;
}

}  // namespace

ImageSet::ImageSet(std::vector<std::string> paths, Options options, Host& host)
    : options_(std::move(options)) {
  for (const std::string& path : options_.list("with")) paths.push_back(path);
  for (const std::string& path : paths) {
    // The files of a split pack find each other.
    const auto is_named = [&](const auto& image) { return image->path() == path; };
    if (media_.empty() || !media_.front().tracks || std::ranges::none_of(images_, is_named))
      add(path, host);
  }
  try {
    volume_ = system().open(media_, options_);
  } catch (const Error& error) {
    throw error.within(paths.size() == 1 ? path() : "");
  }
}

void ImageSet::add(const std::string& path, Host& host) {
  const ImageOpener open_image = [&](const std::string& further) {
    return images_.emplace_back(std::make_shared<HostImage>(host, further));
  };
  const auto image = open_image(path);
  try {
    media_.push_back(
        open_medium(image, {options_.text("container"), shadow_paths(options_), open_image}));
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
  if (volume_.space) return volume_.space();
  Space space;
  for (const auto& image : images_) space.total_bytes += image->size();
  return space;
}

void ImageSet::require_unchanged() const {
  for (const auto& image : images_) image->require_unchanged();
}

}  // namespace legacyfs
