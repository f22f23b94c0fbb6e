#include "formats/archives.h"

#include "formats/blocking/blocked_file.h"
#include "formats/blocking/descriptors.h"
#include "formats/iebcopy/unload.h"
#include "formats/netdata/transmission.h"

namespace legacyfs {
namespace {

struct ArchiveKind {
  bool (*recognises)(ByteView first_record);
  std::shared_ptr<Directory> (*open)(std::shared_ptr<const RecordFile>);
};

constexpr ArchiveKind archive_kinds[] = {
    {is_iebcopy_unload, open_iebcopy_unload},
    {is_netdata, open_netdata},
};

}  // namespace

std::shared_ptr<Directory> open_archive(const std::shared_ptr<const RecordFile>& file) {
  const std::vector<Bytes> first = sample_records(*file, 1);
  if (first.empty()) return nullptr;
  for (const ArchiveKind& kind : archive_kinds) {
    if (kind.recognises(first[0])) return kind.open(file);
  }
  // Without labels, the blocks of an unload come whole, with both descriptors in front.
  if (file->info().format.kind == RecordFormat::Kind::undefined &&
      first[0].size() > 2 * descriptor_size &&
      is_iebcopy_unload(slice_from(first[0], 2 * descriptor_size))) {
    const FileInfo info{.format = RecordFormat::parse("VS"), .charset = file->info().charset};
    return open_iebcopy_unload(std::make_shared<BlockedFile>(info, records_as_blocks(file)));
  }
  return nullptr;
}

}  // namespace legacyfs
