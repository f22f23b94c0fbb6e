#include "fs/volume/image_files.h"

#include "devices/base/error.h"
#include "devices/base/log.h"
#include "devices/disk/cckd.h"
#include "devices/image/compressed_image.h"
#include "devices/image/new_image.h"
#include "devices/image/overlay_commit.h"
#include "fs/volume/shadows.h"

namespace legacyfs {
namespace {

Packing packing_of(const Options& options) {
  return options.text(option::container) == "flat" ? Packing::none : Packing::by_content;
}

HostImage::Access access_for(bool writes) {
  return writes ? HostImage::Access::write : HostImage::Access::read;
}

}  // namespace

bool asks_to_write(const Options& options) {
  return (options.has(option::rw) || options.has(option::write)) && !options.has(option::ro);
}

ImageFiles::ImageFiles(const std::string& first_path, const Options& options, Host& host)
    : host_(host),
      options_(options),
      shadows_(shadow_paths(options, host)),
      first_path_(first_path),
      top_path_(shadows_.empty() ? first_path : shadows_.back()),
      companions_(host, {.unpacks = packing_of(options) == Packing::by_content,
                         .salvages = options.has(option::salvage),
                         .reopens = asks_to_write(options),
                         .writes = writes_to_image(),
                         .stages = options.has(option::batch)}) {}

ImageFiles::~ImageFiles() {
  try {
    for (const std::string& path : started_) host_.remove(path);
  } catch (const Error& error) {
    log::warning(error.what());  // it has no changes, and does no harm
  }
}

bool ImageFiles::writes_to_image() const {
  return asks_to_write(options_) && !options_.has(option::overlay);
}

bool ImageFiles::is_packed(const ImageFile& image) const {
  return packing_of(options_) == Packing::by_content && is_compressed_image(image);
}

std::shared_ptr<HostImage> ImageFiles::open_on_host(const std::string& path) {
  const auto known = std::ranges::find(images_, path, &HostImage::path);
  if (known != images_.end()) return *known;
  const bool writes = path == top_path_ && writes_to_image();
  if (path == top_path_ && path != first_path_ && asks_to_write(options_)) start_any_new_shadow();
  return images_.emplace_back(std::make_shared<HostImage>(host_, path, access_for(writes)));
}

void ImageFiles::start_any_new_shadow() {
  if (host_.exists(top_path_)) return;
  if (!writes_to_image())
    fail(ErrorKind::usage, "changes go to a new shadow or to an overlay, and not to both");
  create_file_for_changes(host_, top_path_, images_.front()->status(), [&](ImageFile& shadow) {
    format_cckd_shadow(shadow, open(first_path_));
  });
  started_.push_back(top_path_);
}

void ImageFiles::keep_new_files() {
  for (const std::string& path : std::exchange(started_, {})) {
    if (path == top_path_) log::warning(path + " is a new shadow, and takes all changes");
  }
}

// What a change puts at the start of a bare file could pass for a compressed stream, so that is
// asked each time.
std::shared_ptr<ImageFile> ImageFiles::open(const std::string& path) {
  if (!contents_.contains(path)) contents_.emplace(path, open_content(path));
  const auto& content = contents_.at(path);
  if (content == written_ && is_packed(*content)) {
    throw Error(ErrorKind::read_only, "a compressed image is not changed in place")
        .with_advice("Unpack it, or keep the changes beside it with -o overlay=FILE");
  }
  return content;
}

std::shared_ptr<ImageFile> ImageFiles::open_content(const std::string& path) {
  const auto image = open_on_host(path);
  std::shared_ptr<ChangeableImage> top = image;
  if (path != top_path_ || !writes_to_image()) {
    auto content = is_packed(*image) ? decompress_image(*image, options_.has(option::salvage))
                                     : std::shared_ptr<ImageFile>(image);
    if (path != top_path_ || !options_.has(option::overlay)) return content;
    top = overlay_ = open_overlay(content);
  }
  if (!asks_to_write(options_)) return top;
  if (options_.has(option::batch)) top = staged_ = std::make_shared<StagedImage>(top);
  return written_ = top;
}

// Any shadows were opened in order, so the image that takes the changes is the last.
std::shared_ptr<Overlay> ImageFiles::open_overlay(const std::shared_ptr<ImageFile>& content) {
  const std::string path = options_.text(option::overlay);
  const bool writes = asks_to_write(options_);
  Underlays images;
  for (const auto& image : images_) {
    if (writes) image->hold_off_writers();
    images.push_back({image, image->path() == top_path_ ? content : open(image->path())});
  }
  std::optional<overlay_file::Identity> identity;
  if (writes && !host_.exists(path)) {
    identity = Overlay::create(host_, path, images);
    started_.push_back(path);
  }
  return std::make_shared<Overlay>(host_, path, access_for(writes), images, identity);
}

std::vector<const HostImage*> ImageFiles::all() const {
  std::vector<const HostImage*> files;
  for (const auto& image : images_) files.push_back(image.get());
  std::ranges::copy(companions_.all(), std::back_inserter(files));
  if (overlay_) files.push_back(overlay_->file().get());
  return files;
}

const HostImage& ImageFiles::written_file() const {
  return overlay_ ? *overlay_->file() : **std::ranges::find(images_, top_path_, &HostImage::path);
}

void ImageFiles::change(const std::function<void()>& writes) {
  const std::vector<HostImage*> followers = companions_.written();
  if (followers.empty()) return written_->change(writes);
  if (staged_) return companions_.stage([&] { staged_->change(writes); });
  images_.front()->change_with(followers, writes);
}

// A failure in the last steps may leave the change made.
void ImageFiles::apply_batch(const ShareSink& progress) {
  keep_new_files();
  const std::vector<HostImage*> followers = companions_.written();
  if (followers.empty()) return staged_->apply(progress);
  images_.front()->change_with(followers, [&] {
    staged_->write_to(*images_.front(), progress);
    companions_.write_staged();
  });
}

bool commit_overlay_of(const std::string& image_path, const Options& options, Host& host,
                       const ShareSink& progress) {
  std::vector<std::string> paths = shadow_paths(options, host);
  paths.insert(paths.begin(), image_path);
  return commit_overlay(host, paths, options.text(option::overlay), packing_of(options), progress);
}

}  // namespace legacyfs
