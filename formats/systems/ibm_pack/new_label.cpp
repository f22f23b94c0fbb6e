#include "formats/systems/ibm_pack/new_label.h"

#include "devices/base/strings.h"
#include "formats/labels/pds/member.h"

namespace legacyfs::ibm {
namespace {

constexpr std::string_view own_system_code = "LEGACYFS";
constexpr uint64_t in_tracks = 0x80000000;

}  // namespace

vtoc::Label new_label(const Pack& pack, const NewFile& file, uint64_t organization) {
  vtoc::Label label{.bytes = Bytes(vtoc::label_size)};
  label.set_text(vtoc::format1::name, file.name);
  label.bytes[vtoc::format_id.offset] = vtoc::format1::id;
  label.set_text(vtoc::format1::first_volume, pack.vtoc.serial());
  write_be(label.bytes, vtoc::format1::volume_sequence, 1);
  label.set_date(vtoc::format1::created,
                 parse_date(file.label("created").value_or("")).value_or(file.time()));
  if (const auto expires = parse_date(file.label("expires").value_or("")))
    label.set_date(vtoc::format1::expires, *expires);
  if (const auto used = parse_date(file.label("referenced").value_or("")))
    label.set_date(format1::referenced, *used);
  label.set_text(
      format1::system,
      file.label("system").value_or(std::string(own_system_code)).substr(0, format1::system.size));
  write_be(label.bytes, format1::organization, organization);
  set_format(label, file.records.info().format);
  write_be(label.bytes, format1::indicators, format1::last_volume);
  const auto secondary = parse_number(file.label("secondary_space").value_or(""), 16);
  if (secondary) write_be(label.bytes, format1::secondary_space, *secondary);
  if (!secondary || has_scant_secondary(label)) set_secondary(label, pack.disk->geometry());
  return label;
}

void set_format(vtoc::Label& label, const RecordFormat& format) {
  write_be(label.bytes, format1::recfm, pds::format_byte(format));
  write_be(label.bytes, format1::blksize, format.blksize);
  write_be(label.bytes, format1::lrecl, format.lrecl);
}

void note_change(vtoc::Label& label, Timestamp now) {
  if (!label.date(format1::referenced)) return;
  label.set_date(format1::referenced, now);
  label.bytes[format1::indicators.offset] |= format1::changed_since_backup;
}

bool has_scant_secondary(const vtoc::Label& label) {
  return label.text(format1::system) == own_system_code &&
         label.number(format1::secondary_space) == (in_tracks | 1);
}

// A cylinder's worth, but in tracks, which need no whole cylinder to be free.
void set_secondary(vtoc::Label& label, const TrackGeometry& geometry) {
  write_be(label.bytes, format1::secondary_space, in_tracks | std::max(geometry.heads, 2U));
}

}  // namespace legacyfs::ibm
