#include "formats/systems/level66/llinks.h"

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/level66/gfrc/file.h"
#include "formats/text/catalog.h"

namespace legacyfs::level66 {

std::shared_ptr<BlockSource> llinks_of(std::shared_ptr<const ImageFile> image,
                                       const std::string& fault) {
  const uint64_t count = divide_up(image->size(), llink_frames);
  const auto read = [image = std::move(image), count, fault](uint64_t index) {
    if (index == count) return NumberedBlock{.fault = fault};
    const uint64_t offset = index * llink_frames;
    return NumberedBlock{image->read(offset, std::min(llink_frames, image->size() - offset))};
  };
  return numbered_blocks(count + (fault.empty() ? 0 : 1), read);
}

bool is_gfrc_file(const ImageFile& image) {
  return starts_disk_file(image.read(0, std::min(llink_frames, image.size())));
}

std::shared_ptr<RecordFile> open_llinks(const std::shared_ptr<BlockSource>& llinks,
                                        const Options& options) {
  const std::vector<Bytes> first = sample_blocks(*llinks, 1);
  if (!first.empty() && starts_disk_file(first[0]))
    return GfrcFile::open(llinks, {.is_on_disk = true}, options);
  return std::make_shared<BlockedFile>(
      FileInfo{
          .charset = ascii(),
          .note = first.empty() ? "" : "it is no GFRC file, so each record is 320 packed words",
          .is_text = false},
      llinks);
}

}  // namespace legacyfs::level66
