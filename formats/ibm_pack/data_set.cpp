#include "formats/ibm_pack/data_set.h"

#include "formats/charset/catalog.h"
#include "formats/pds/member.h"

namespace legacyfs::ibm {

bool is_data_set_label(const vtoc::Label& label) {
  return label.format() == vtoc::format1::id || label.format() == format1::extended_id;
}

std::string organization_of(const vtoc::Label& label) {
  constexpr uint64_t unmovable = 0x0100;
  const uint64_t managed = label.number(format1::managed_flags);
  switch (label.number(format1::organization) & ~unmovable) {
    case 0x4000: return (managed & format1::extended_format) != 0 ? "PS-E" : "PS";
    case 0x0200: return (managed & format1::pdse) != 0 ? "PO-E" : "PO";
    case 0x2000: return "DA";
    case 0x8000: return "IS";
    case 0x0008: return "VS";
    default: return "none";
  }
}

DataSet DataSet::open(std::shared_ptr<TrackDisk> disk, const vtoc::Vtoc& vtoc,
                      const vtoc::Label& label) {
  return {std::move(disk), label, vtoc.tracks_of(vtoc.extents_of(label))};
}

FileInfo DataSet::info(const Options& options) const {
  const uint8_t recfm = label.number(format1::recfm);
  const RecordFormat labeled =
      pds::parse_format(recfm, label.number(format1::lrecl), label.number(format1::blksize));
  return {.format = recfm == 0 ? RecordFormat::from_options(options).value_or(labeled) : labeled,
          .organization = organization_of(label),
          .charset = ebcdic()};
}

uint64_t DataSet::last_block() const {
  const bool is_large =
      (label.number(format1::flags) & format1::large) != 0 || tracks.size() > 0xFFFF;
  return (is_large ? label.number(format1::last_block_high) << 24 : 0) |
         label.number(format1::last_block);
}

}  // namespace legacyfs::ibm
