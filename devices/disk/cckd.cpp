#include "devices/disk/cckd.h"

#include "devices/base/error.h"
#include "devices/disk/cckd_writer.h"

namespace legacyfs {
namespace {

using hercules::CckdFile;

class CckdDisk final : public TrackDisk {
 public:
  explicit CckdDisk(std::vector<CckdFile> files)
      : TrackDisk(files.front().device().geometry), files_(std::move(files)) {}

  std::string container() const override {
    return files_.front().device().is_64_bit() ? "cckd64" : "cckd";
  }

  std::vector<std::string> oddities() const override {
    std::vector<std::string> found;
    for (const CckdFile& file : files_) {
      if (file.has_option(CckdFile::left_open)) {
        found.push_back(file.image().path() +
                        " is marked as open: Hercules has it, or did not close it");
      }
    }
    return found;
  }

 private:
  void load(uint32_t track, Buffer& out) const override {
    for (auto file = files_.rbegin(); file != files_.rend(); ++file) {
      if (const auto entry = file->entry(track)) return file->load(track, *entry, out);
    }
    throw damage("the track is in a file below this one");
  }

  // As in Hercules, the newest shadow takes all writes.
  void store(uint32_t track, ByteView image) override {
    if (!writer_) writer_ = std::make_unique<hercules::CckdWriter>(files_.back());
    writer_->store(track, image);
  }

  std::vector<CckdFile> files_;
  std::unique_ptr<hercules::CckdWriter> writer_;
};

bool has_shape_of(const CckdFile& shadow, const CckdFile& base) {
  const TrackGeometry& own = shadow.device().geometry;
  return own.type == base.device().geometry.type && own.tracks() == base.device().geometry.tracks();
}

}  // namespace

bool is_cckd_disk(const ImageFile& image) {
  const std::string magic = hercules::magic_of(image);
  return magic.starts_with("CKD_C") || magic.starts_with("CKD_S");
}

std::shared_ptr<TrackDisk> open_cckd_disk(std::span<const std::shared_ptr<ImageFile>> files) {
  std::vector<CckdFile> chain = {CckdFile(files.front())};
  if (chain.front().device().is_shadow()) {
    fail(ErrorKind::unsupported, "it is a shadow file; open its base with -o shadow={}",
         files.front()->path());
  }
  for (const auto& image : files.subspan(1)) {
    if (!hercules::magic_of(*image).starts_with("CKD_S")) {
      fail(ErrorKind::usage, "{} is no shadow file", image->path());
    }
    chain.emplace_back(image);
    if (!has_shape_of(chain.back(), chain.front())) {
      fail(ErrorKind::usage, "{} is the shadow of a pack of another type or size", image->path());
    }
  }
  return std::make_shared<CckdDisk>(std::move(chain));
}

bool may_be_shadow_of(const std::shared_ptr<ImageFile>& file,
                      const std::shared_ptr<ImageFile>& base) {
  return hercules::magic_of(*file).starts_with("CKD_S") &&
         has_shape_of(CckdFile(file), CckdFile(base));
}

void format_cckd_shadow(ImageFile& shadow, const std::shared_ptr<ImageFile>& base) {
  hercules::CckdWriter::format_shadow(shadow, CckdFile(base));
}

}  // namespace legacyfs
