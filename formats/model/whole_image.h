#pragma once

#include "devices/image/image_file.h"
#include "formats/model/volume.h"

namespace legacyfs {

// The one entry of an image that is a single file. It is named as the image is.
class WholeImageEntry : public Entry {
 public:
  explicit WholeImageEntry(std::shared_ptr<ImageFile> image) : image_(std::move(image)) {}

  std::string name() const override;
  bool has_host_name() const override { return true; }

  // Replaces the image's content. By default it refuses.
  virtual void write(const NewFile& file);
  virtual bool is_writable() const { return false; }
  // As that of DirectoryWriter.
  virtual bool reads_by_guessing() const { return false; }

 protected:
  const std::shared_ptr<ImageFile>& image() const { return image_; }

 private:
  std::shared_ptr<ImageFile> image_;
};

Volume single_entry_volume(std::shared_ptr<WholeImageEntry> entry);

}  // namespace legacyfs
