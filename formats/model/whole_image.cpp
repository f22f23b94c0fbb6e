#include "formats/model/whole_image.h"

#include "formats/model/directory_writer.h"

namespace legacyfs {

namespace {

class SingleEntry final : public WritableDirectory {
 public:
  explicit SingleEntry(std::shared_ptr<WholeImageEntry> entry) : entry_(std::move(entry)) {}

  Listing list() override { return {.entries = {entry_}}; }
  DirectoryWriter* writer() override { return entry_->is_writable() ? this : nullptr; }
  bool reads_by_guessing() const override { return entry_->reads_by_guessing(); }

  std::string stored_name(const std::string&) const override {
    fail(ErrorKind::bad_name, "the image is the one file {}, and holds no other", entry_->name());
  }

  Change store(const NewFile& file, Entry*) override {
    entry_->write(file);
    return {entry_};
  }

 private:
  std::shared_ptr<WholeImageEntry> entry_;
};

}  // namespace

std::string WholeImageEntry::name() const {
  const std::string& path = image_->path();
  return path.substr(path.rfind('/') + 1);
}

void WholeImageEntry::write(const NewFile&) {
  fail(ErrorKind::read_only, "this kind of file is only read");
}

Volume single_entry_volume(std::shared_ptr<WholeImageEntry> entry) {
  return {.root = std::make_shared<SingleEntry>(std::move(entry))};
}

}  // namespace legacyfs
