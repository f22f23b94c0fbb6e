#pragma once

#include <map>

#include "devices/image/overlay.h"
#include "devices/image/staged_image.h"
#include "formats/model/options.h"
#include "fs/volume/companion_files.h"

namespace legacyfs {

bool asks_to_write(const Options& options);

// The host files behind one volume, and the way that its changes take:
//
//   a batch's staging, if any  ->  the overlay, if any  ->  the newest shadow, or else the image
class ImageFiles {
 public:
  ImageFiles(const std::string& first_path, const Options& options, Host& host);
  // Removes an overlay or a shadow that it has started, unless `keep_new_files` was called.
  ~ImageFiles();
  ImageFiles(const ImageFiles&) = delete;
  ImageFiles& operator=(const ImageFiles&) = delete;

  // The bytes of an image: unpacked, and with the changes of any overlay. Each is opened once.
  std::shared_ptr<ImageFile> open(const std::string& path);
  // The same, as the host has them.
  std::shared_ptr<HostImage> open_on_host(const std::string& path);
  void keep_new_files();

  const std::vector<std::string>& shadows() const { return shadows_; }
  // In the order in which they were opened.
  const std::vector<std::shared_ptr<HostImage>>& images() const { return images_; }
  CompanionFiles& companions() { return companions_; }
  const CompanionFiles& companions() const { return companions_; }
  // Both of those, and the file of any overlay.
  std::vector<const HostImage*> all() const;

  bool has_overlaid_changes() const { return overlay_ && overlay_->has_changes(); }
  // Null unless it is open for changes.
  ChangeableImage* written() const { return written_.get(); }
  // The file that they reach in the end.
  const HostImage& written_file() const;
  // As ChangeableImage::change, for the image and its companions.
  void change(const std::function<void()>& writes);
  // Makes all the changes of a batch, as one.
  void apply_batch(const ShareSink& progress);

 private:
  bool writes_to_image() const;
  bool is_packed(const ImageFile& image) const;
  std::shared_ptr<ImageFile> open_content(const std::string& path);
  void start_any_new_shadow();
  std::shared_ptr<Overlay> open_overlay(const std::shared_ptr<ImageFile>& content);

  Host& host_;
  Options options_;
  std::vector<std::string> shadows_;
  std::string first_path_;
  std::string top_path_;  // of the image that changes belong to
  std::vector<std::string> started_;
  std::vector<std::shared_ptr<HostImage>> images_;
  std::map<std::string, std::shared_ptr<ImageFile>> contents_;
  CompanionFiles companions_;
  std::shared_ptr<Overlay> overlay_;
  std::shared_ptr<StagedImage> staged_;
  std::shared_ptr<ChangeableImage> written_;
};

// Gives the image, or its newest shadow, the changes in the overlay that `options` name. Returns
// whether there were any.
bool commit_overlay_of(const std::string& image_path, const Options& options, Host& host,
                       const ShareSink& progress);

}  // namespace legacyfs
