#include "fs/volume/image_set.h"

#include "devices/image/compressed_image.h"

namespace legacyfs {

namespace {

// As in Hercules's sf= parameter, a star stands for the numbers of as many shadows as there are.
std::vector<std::string> shadow_paths(const Options& options, Host& host) {
  std::vector<std::string> paths;
  for (std::string path : options.list(option::shadow)) {
    const size_t star = path.rfind('*');
    if (star == std::string::npos || path.find('/', star) != std::string::npos) {
      paths.push_back(path);
      continue;
    }
    path[star] = '1';
    do {
      paths.push_back(path);
    } while (++path[star] <= '8' && host.exists(path));
  }
  return paths;
}

}  // namespace

bool asks_to_write(const Options& options) {
  return (options.has(option::rw) || options.has(option::write)) && !options.has(option::ro);
}

ImageSet::ImageSet(std::vector<std::string> paths, Options options, Host& host)
    : host_(host), shadows_(shadow_paths(options, host)), options_(std::move(options)) {
  if (asks_to_write(options_)) written_path_ = shadows_.empty() ? paths.front() : shadows_.back();
  for (const std::string& path : options_.list(option::with)) paths.push_back(path);
  for (const std::string& path : paths) {
    // The files of a split pack find each other.
    const auto is_named = [&](const auto& image) { return image->path() == path; };
    if (media_.empty() || !media_.front().tracks || std::ranges::none_of(images_, is_named))
      add(path);
  }
  try {
    images_.front()->check_once_after([&] { volume_ = system().open(media_, options_); });
    if (is_writable()) require_writable();
  } catch (const Error& error) {
    throw error.within(paths.size() == 1 ? path() : "");
  }
}

std::shared_ptr<HostImage> ImageSet::open_image(const std::string& path) {
  const auto known = std::ranges::find(images_, path, &HostImage::path);
  if (known != images_.end()) return *known;
  const bool writes = path == written_path_;
  images_.push_back(std::make_shared<HostImage>(
      host_, path, writes ? HostImage::Access::write : HostImage::Access::read));
  if (writes) written_ = images_.back();
  return images_.back();
}

std::shared_ptr<ImageFile> ImageSet::open_content(const std::string& path) {
  const auto image = open_image(path);
  if (options_.text(option::container) == "flat" || !is_compressed_image(*image)) return image;
  if (path == written_path_)
    fail(ErrorKind::read_only, "a compressed image is only read; unpack it to change it");
  return decompress_image(*image, options_.has(option::salvage));
}

Medium ImageSet::open_medium_at(const std::string& path, const std::string& container) {
  return open_medium(open_content(path), {container, shadows_, [this](const std::string& further) {
                                            return open_content(further);
                                          }});
}

void ImageSet::require_writable() const {
  if (system().writes.empty())
    fail(ErrorKind::read_only, "{} volumes are only read; leave out -o rw", system().name);
  if (!volume_.why_only_read.empty()) fail(ErrorKind::read_only, "{}", volume_.why_only_read);
  if (media_.front().tape && !volume_.damage.empty()) {
    fail(ErrorKind::read_only,
         "this tape is only read, since it is not sure where its files begin and end: {}",
         volume_.damage.front());
  }
  if (media_.size() > 1 || images_.size() > 1 + shadows_.size()) {
    fail(ErrorKind::read_only,
         "a volume in several images is only read, since a change to them could not be atomic");
  }
}

void ImageSet::change(const std::function<void()>& writes) {
  constexpr uint64_t telling_bytes = 512;
  ++generation_;
  reopened_.reset();
  try {
    written_->change([&] {
      writes();
      if (written_->first_changed_offset() < telling_bytes && !media_.front().tracks)
        require_same_kind();
    });
  } catch (...) {
    reopened_.reset();
    throw;
  }
}

// A tape or a bare file is recognised by its first bytes, and those may be a user's data.
void ImageSet::require_same_kind() {
  try {
    const std::vector<Medium> media = {open_medium_at(path(), options_.text(option::container))};
    if (media_.front().tape && media.front().container_kind != media_.front().container_kind)
      fail(ErrorKind::unsupported, "it would not be taken for {}", media_.front().container_kind);
    const System* found = recognise(media.front(), options_).system;
    if (found != &system()) fail(ErrorKind::unsupported, "it would be taken for {}", found->name);
    changed_volume();
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    fail(ErrorKind::not_permitted,
         "the image would not open as it does now, unless format= and container= name its kind: {}",
         error.what());
  }
}

const Volume& ImageSet::changed_volume() {
  if (!reopened_) {
    std::vector<Medium> media = {open_medium_at(path(), media_.front().container_kind)};
    Volume volume = system().open(media, options_);
    reopened_ = {std::move(media), std::move(volume)};
  }
  return reopened_->volume;
}

void ImageSet::reload() {
  volume_ = changed_volume();
  media_ = std::exchange(reopened_, std::nullopt)->media;
}

timespec ImageSet::changed() const {
  constexpr int64_t second = 1'000'000'000;
  int64_t latest = 0;
  for (const auto& image : images_) latest = std::max(latest, image->status().changed_ns);
  return {latest / second, latest % second};
}

void ImageSet::add(const std::string& path) {
  open_image(path);
  try {
    media_.push_back(open_medium_at(path, options_.text(option::container)));
    const Recognition recognition = recognise(media_.back(), options_);
    const auto may_be_of = [](const Recognition& other, std::span<const Medium> media) {
      return other.system->may_have_reel != nullptr &&
             std::ranges::all_of(media, other.system->may_have_reel);
    };
    const std::span<const Medium> all = media_;
    if (all.size() == 1 || may_be_of(recognition, all.first(all.size() - 1))) {
      recognition_ = recognition;
    } else if (recognition.system != recognition_.system && !may_be_of(recognition_, all.last(1))) {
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

std::vector<HostStatus> ImageSet::statuses() const {
  std::vector<HostStatus> all;
  for (const auto& image : images_) all.push_back(image->status());
  return all;
}

}  // namespace legacyfs
