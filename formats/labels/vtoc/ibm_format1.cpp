#include "formats/labels/vtoc/ibm_format1.h"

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

RecordFormat format_of(const vtoc::Label& label) {
  return pds::parse_format(label.number(format1::recfm), label.number(format1::lrecl),
                           label.number(format1::blksize));
}

FileInfo info_of(const vtoc::Label& label, const Options& options) {
  const auto given =
      label.number(format1::recfm) == 0 ? RecordFormat::from_options(options) : std::nullopt;
  return {.format = given.value_or(format_of(label)),
          .organization = organization_of(label),
          .other_organization = other_organization_of(label),
          .charset = ebcdic()};
}

Attributes describe(const vtoc::Label& label) {
  Attributes attributes = vtoc::describe(label);
  attributes.emplace_back("system", shown_text(label.text(format1::system)));
  if (const auto date = label.date(format1::referenced))
    attributes.emplace_back("referenced", format_date(*date));
  for (const auto& [name, field] :
       {std::pair("key_length", format1::key_length), {"key_position", format1::key_position}}) {
    if (label.number(format1::key_length) != 0)
      attributes.emplace_back(name, std::to_string(label.number(field)));
  }
  for (const auto& [name, field] : {std::pair("indicators", format1::indicators),
                                    {"secondary_space", format1::secondary_space},
                                    {"last_block", format1::last_block}}) {
    attributes.emplace_back(name, to_hex(slice(label.bytes, field)));
  }
  return attributes;
}

}  // namespace legacyfs::ibm
