#pragma once

#include "devices/image/host.h"
#include "devices/image/image_file.h"

namespace legacyfs {

// An image that is being made. It has a temporary name until it is whole, and is removed if it
// never becomes so.
class NewImage final : public ImageFile {
 public:
  // Throws ErrorKind::exists unless it may replace what is at `path`. It gets the mode of that
  // file, or else of `like`.
  NewImage(Host& host, std::string path, bool may_replace, const HostStatus& like = {});
  ~NewImage() override;

  const std::string& path() const override { return path_; }
  uint64_t size() const override { return file_->status().size; }
  size_t read_some(uint64_t offset, ByteSpan out) const override {
    return file_->read(offset, out);
  }
  void write(uint64_t offset, ByteView bytes) override { file_->write(offset, bytes); }
  void resize(uint64_t size) override { file_->resize(size); }

  const std::string& temporary_path() const { return temporary_path_; }
  // Closes it and gives its temporary path, under which it can be opened as any image.
  const std::string& close();
  void publish();

 private:
  Host& host_;
  std::string path_;
  std::string temporary_path_;
  bool may_replace_;
  std::unique_ptr<HostFile> replaced_;  // held for its lock
  std::unique_ptr<HostFile> file_;
};

// Makes a file that is to take the changes to an image, and so is no more open to others than
// `image` is. Throws ErrorKind::exists.
void create_file_for_changes(Host& host, const std::string& path, const HostStatus& image,
                             const std::function<void(ImageFile&)>& lay_out);

}  // namespace legacyfs
