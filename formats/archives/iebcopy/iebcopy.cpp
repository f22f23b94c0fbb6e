#include "formats/archives/iebcopy/iebcopy.h"

#include "formats/labels/pds/unload.h"
#include "formats/records/blocking/blocked_file.h"

namespace legacyfs {
namespace {

// Without labels, the blocks of an unload come whole, with both descriptors in front.
bool is_whole_block(const RecordFile& file, ByteView first_record) {
  return file.info().format.kind == RecordFormat::Kind::undefined &&
         first_record.size() > 2 * descriptor_size && !is_iebcopy_unload(first_record) &&
         is_iebcopy_unload(slice_from(first_record, 2 * descriptor_size));
}

Score bid(const RecordFile& file, ByteView first_record) {
  return is_iebcopy_unload(first_record) || is_whole_block(file, first_record) ? Score::certain
                                                                               : Score::none;
}

std::shared_ptr<Directory> open(std::shared_ptr<const RecordFile> file) {
  if (!is_whole_block(*file, sample_records(*file, 1).at(0)))
    return open_iebcopy_unload(std::move(file));
  const FileInfo info{.format = RecordFormat::parse("VS"), .charset = file->info().charset};
  return open_iebcopy_unload(std::make_shared<BlockedFile>(info, records_as_blocks(file)));
}

}  // namespace

const Archive iebcopy_archive{.placement = Archive::Placement::in_place, .bid = bid, .open = open};

}  // namespace legacyfs
