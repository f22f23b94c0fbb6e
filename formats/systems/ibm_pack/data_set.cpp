#include "formats/systems/ibm_pack/data_set.h"

#include "formats/labels/pds/member.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm {

bool is_data_set_label(const vtoc::Label& label) {
  return label.format() == vtoc::format1::id || label.format() == format1::extended_id;
}

// The extended kinds of sequential and partitioned data sets have layouts of their own.
static std::string_view other_organization_of(const vtoc::Label& label) {
  const uint64_t bits = label.number(format1::organization) & ~format1::unmovable;
  return bits == format1::sequential ? "PS-E" : bits == format1::partitioned ? "PO-E" : "none";
}

Organization organization_of(const vtoc::Label& label) {
  const uint64_t managed = label.number(format1::managed_flags);
  switch (label.number(format1::organization) & ~format1::unmovable) {
    case format1::sequential:
      return (managed & format1::extended_format) != 0 ? Organization::other
                                                       : Organization::sequential;
    case format1::partitioned:
      return (managed & format1::pdse) != 0 ? Organization::other : Organization::partitioned;
    case 0x2000: return Organization::direct;
    case 0x8000: return Organization::indexed;
    case 0x0008: return Organization::vsam;
    default: return Organization::other;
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
          .other_organization = other_organization_of(label),
          .charset = ebcdic()};
}

uint64_t DataSet::last_block() const {
  const bool is_large =
      (label.number(format1::flags) & format1::large) != 0 || tracks.size() > 0xFFFF;
  return (is_large ? label.number(format1::last_block_high) << 24 : 0) |
         label.number(format1::last_block);
}

// Many programs never set the last-volume flag, so its absence counts only where the data reaches
// the last track of a data set that could grow, or that did.
bool may_go_on(const DataSet& data_set) {
  const vtoc::Label& label = data_set.label;
  const bool can_grow = label.number(format1::secondary_quantity) != 0 ||
                        label.number(vtoc::format1::volume_sequence) > 1;
  return (label.number(format1::indicators) & format1::last_volume) == 0 && can_grow &&
         data_set.last_block() != 0 && (data_set.last_block() >> 8) + 1 >= data_set.tracks.size();
}

}  // namespace legacyfs::ibm
