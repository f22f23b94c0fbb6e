#include "formats/systems/cyber/whole_form.h"

#include "formats/records/access/spooled_records.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {
namespace {

constexpr const char* form_attribute = "whole_form";
constexpr const char* form_version = "1";

// A record of one byte is a boundary: one of these, or else the level that ends a logical record.
constexpr uint8_t end_of_file_byte = 0100;
constexpr uint8_t mark_byte = 0101;

}  // namespace

std::shared_ptr<RecordFile> open_whole_form(std::span<const Partition> partitions) {
  const auto file =
      std::make_shared<SpooledRecords>(FileInfo{.charset = vendor_page("cdc64"),
                                                .details = {{form_attribute, form_version}},
                                                .is_text = false});
  for (const Partition& partition : partitions) {
    for (const LogicalRecord& record : partition.records) {
      const auto image = record.image();
      for (uint64_t at = 0; at < image->size(); at += pru_size)
        file->add(image->read(at, std::min<uint64_t>(pru_size, image->size() - at)));
      file->add(Bytes{static_cast<uint8_t>(record.level)});
    }
    if (&partition != &partitions.back())
      file->add(Bytes{partition.ending == Partition::Ending::mark ? mark_byte : end_of_file_byte});
  }
  return file;
}

bool is_whole_form(const NewFile& file) {
  return file.options.has(option::whole) && file.label(form_attribute) == form_version;
}

std::vector<Partition> write_whole_form(BlockWriter& writer, const NewFile& file) {
  if (writer.format().has_plain_blocks())
    fail(ErrorKind::not_permitted, "it has logical records, which an S or L tape cannot hold");
  std::vector<Partition> partitions(1);
  for_each_record(file.records, [&](ByteView record) {
    if (record.size() != 1) return writer.add(record);
    if (record[0] <= end_of_file_level)
      return partitions.back().records.push_back(writer.end_record(record[0]));
    record[0] == mark_byte ? writer.mark() : writer.end_partition();
    partitions.emplace_back();
  });
  return partitions;
}

}  // namespace legacyfs::cyber
