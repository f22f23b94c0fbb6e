#include "formats/systems/ibm_pack/data_sets.h"

#include <map>

#include "devices/base/strings.h"
#include "formats/records/blocking/blocker.h"
#include "formats/systems/ibm_pack/allocation.h"
#include "formats/systems/ibm_pack/library.h"
#include "formats/systems/ibm_pack/library_space.h"
#include "formats/systems/ibm_pack/track_writer.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm {
namespace {

using vtoc::Label;

const Label& label_of(const Entry& entry) {
  return static_cast<const DataSetEntry&>(entry).parts().front().label();
}

// Half a track where that is less than the system's largest block.
FormatLimits limits_of(const DeviceType& type) {
  constexpr size_t largest = 32760;
  size_t usual = type.largest_block;
  while (type.largest_block > largest && type.records_per_track(0, usual) < 2) --usual;
  return {usual, std::min(largest, type.largest_block)};
}

void set_format(Label& label, const RecordFormat& format) {
  write_be(label.bytes, format1::recfm, pds::format_byte(format));
  write_be(label.bytes, format1::blksize, format.blksize);
  write_be(label.bytes, format1::lrecl, format.lrecl);
}

// The system dates a data set when it allocates it. A later change moves only the date of the last
// use, on systems that keep one.
DataSet dated(DataSet data_set, const NewFile& file) {
  if (file.modified) data_set.label.set_date(vtoc::format1::created, *file.modified);
  if (data_set.label.date(format1::referenced))
    data_set.label.set_date(format1::referenced, file.now);
  return data_set;
}

void require_plain_sequential(const Label& label) {
  if (organization_of(label) != Organization::sequential ||
      label.number(format1::key_length) != 0 ||
      (label.number(format1::recfm) & format1::track_overflow) != 0) {
    fail(ErrorKind::not_permitted,
         "only libraries and sequential data sets without keys or track overflow are written");
  }
}

}  // namespace

bool is_simple_name(std::string_view name) {
  constexpr std::string_view legal = "ABCDEFGHIJKLMNOPQRSTUVWXYZ@#$-{0123456789";
  return !name.empty() && name.size() <= 8 &&
         name.find_first_not_of(legal) == std::string_view::npos &&
         legal.find(name[0]) < legal.find('-');
}

void require_unprotected(const Pack& pack, const Label& label, const Options& options) {
  constexpr unsigned password_protected = 0x10;
  const uint64_t expires = label.number(vtoc::format1::expires);
  require_expired(options, label.date(vtoc::format1::expires),
                  expires == (99 << 16 | 365) || expires == (99 << 16 | 366));
  if ((label.number(format1::indicators) & password_protected) != 0)
    require_force(options, "a password protects it");
  if (label.number(vtoc::format1::volume_sequence) > 1 || may_go_on(pack.data_set(label))) {
    fail(ErrorKind::not_permitted, "part of it is on another pack");
  }
  for (const vtoc::Extent& extent : pack.vtoc.extents_of(label)) {
    if (extent.type == vtoc::Extent::user_labels || extent.type == vtoc::Extent::shared_cylinders) {
      fail(ErrorKind::not_permitted,
           "data sets with user labels or shared cylinders are not changed");
    }
  }
  if (pack.has_conflicts)
    fail(ErrorKind::not_permitted,
         "extents on this pack overlap, so a write could destroy another data set");
}

// The parts of a data set share its name and the serial of its first volume.
Listing DataSets::list() {
  Listing listing;
  std::vector<std::vector<Part>> data_sets;
  std::map<std::string, size_t> by_identity;
  for (const auto& own_pack : packs_) {
    if (!listing.damage) listing.damage = own_pack->vtoc.damage();
    for (const Label& label : own_pack->vtoc.labels()) {
      if (!is_data_set_label(label)) continue;
      const Part part{own_pack, label.address};
      const std::string identity =
          label.text(vtoc::format1::name) + '/' + label.text(vtoc::format1::first_volume);
      size_t& index = by_identity.try_emplace(identity, data_sets.size()).first->second;
      if (index < data_sets.size() &&
          (data_sets[index].back().pack == own_pack ||
           std::ranges::count(data_sets[index], part.sequence(), &Part::sequence) > 0)) {
        index = data_sets.size();
      }
      if (index == data_sets.size()) data_sets.emplace_back();
      data_sets[index].push_back(part);
    }
  }
  for (std::vector<Part>& parts : data_sets) {
    std::ranges::sort(parts, {}, &Part::sequence);
    listing.add(std::make_shared<DataSetEntry>(std::move(parts)));
  }
  return listing;
}

std::string DataSets::stored_name(const std::string& name) const {
  return checked_name(name, vtoc::format1::name.size,
                      "a data set name has up to 44 characters: parts of up to 8 letters and "
                      "digits, joined by dots",
                      [](std::string_view upper) {
                        return std::ranges::all_of(split(upper, '.'), is_simple_name);
                      });
}

void DataSets::require_changeable(Entry& entry, const Options& options) const {
  const Label& label = label_of(entry);
  if (organization_of(label) == Organization::vsam ||
      label.text(vtoc::format1::name).starts_with("SYS1.VTOCIX.")) {
    fail(ErrorKind::not_permitted,
         "the system keeps records of it elsewhere, which would no longer agree");
  }
  require_unprotected(pack(), label, options);
}

FileInfo DataSets::new_file(const Options& options, const Shape& shape) const {
  return {.format = choose_format(options, shape, limits_of(device_type_of(*pack().disk))),
          .charset = ebcdic()};
}

void DataSets::require_rewritable(Entry& entry) const { require_plain_sequential(label_of(entry)); }

std::optional<uint64_t> DataSets::room_for(Entry* replaced) const {
  return ibm::room_for(
      pack(), replaced == nullptr ? 0 : pack().data_set(label_of(*replaced)).tracks.size());
}

Label DataSets::new_label(const NewFile& file, const RecordFormat& format,
                          uint64_t organization) const {
  constexpr uint64_t one_track_at_a_time = 0x80000001;
  Label label{.bytes = Bytes(vtoc::label_size)};
  label.set_text(vtoc::format1::name, file.name);
  label.bytes[vtoc::format_id.offset] = vtoc::format1::id;
  label.set_text(vtoc::format1::first_volume, pack().vtoc.serial());
  write_be(label.bytes, vtoc::format1::volume_sequence, 1);
  label.set_date(vtoc::format1::created,
                 parse_date(file.label("created").value_or("")).value_or(file.time()));
  if (const auto expires = parse_date(file.label("expires").value_or("")))
    label.set_date(vtoc::format1::expires, *expires);
  if (const auto used = parse_date(file.label("referenced").value_or("")))
    label.set_date(format1::referenced, *used);
  label.set_text(format1::system,
                 file.label("system").value_or("LEGACYFS").substr(0, format1::system.size));
  write_be(label.bytes, format1::organization, organization);
  set_format(label, format);
  write_be(label.bytes, format1::indicators, format1::last_volume);
  write_be(
      label.bytes, format1::secondary_space,
      parse_number(file.label("secondary_space").value_or(""), 16).value_or(one_track_at_a_time));
  return label;
}

Change DataSets::changed(const Label& label) const {
  return {std::make_shared<DataSetEntry>(std::vector<Part>{{packs_.front(), label.address}})};
}

Change DataSets::store(const NewFile& file, Entry* replaced) {
  const auto change = write(
      file,
      replaced == nullptr
          ? DataSet{pack().disk, new_label(file, file.records.info().format, format1::sequential)}
          : dated(pack().data_set(label_of(*replaced)), file),
      0);
  if (!change)
    fail(ErrorKind::no_space, "the pack has only {} free tracks",
         occupancy_of(pack()).free_tracks());
  return *change;
}

std::optional<Change> DataSets::append(const NewFile& file, Entry& entry) {
  if (!file.records.info().format.allows_short_blocks()) return std::nullopt;
  const DataSet data_set = pack().data_set(label_of(entry));
  uint64_t after = data_set.last_block();
  if (after >> 8 >= data_set.tracks.size() || (after & 0xFF) == 0) return std::nullopt;
  // Some writers count the end of file as the last block.
  const Track track = data_set.disk->read(data_set.tracks[after >> 8]);
  const auto end = std::ranges::find_if(track.records(), &DiskRecord::is_end_of_file);
  if (end != track.records().end())
    after = std::min(after, (after & ~uint64_t{0xFF}) | (end->number - 1));
  if ((after & 0xFF) == 0 || track.find(after & 0xFF) == nullptr) return std::nullopt;
  return write(file, dated(data_set, file), after);
}

// A data set that shrinks gives back as many tracks as it no longer fills, and keeps its reserve.
std::optional<Change> DataSets::write(const NewFile& file, DataSet data_set, uint64_t after) {
  if (file.has_new_format) set_format(data_set.label, file.records.info().format);
  const auto lay_out = [&](TrackWriter::Mode mode) {
    TrackWriter writer(data_set, after, mode);
    write_blocks(file.records, {.format = file.records.info().format},
                 [&](ByteView block) { writer.add({}, block); });
    if (mode == TrackWriter::Mode::write) writer.mark_last_block(data_set.label);
    writer.add({}, {});
    writer.finish();
    return writer.tracks_used();
  };
  const uint64_t needed = lay_out(TrackWriter::Mode::rehearse);
  const uint64_t filled = std::min(data_set.tracks.size(), (data_set.last_block() >> 8) + 1);
  const uint64_t freed = has_plain_vtoc(pack()) ? filled - std::min(filled, needed) : 0;
  const auto extents = plan_extents(pack(), data_set.tracks.runs(),
                                    std::max(needed, data_set.tracks.size() - freed), after == 0);
  if (!extents) return std::nullopt;
  data_set.tracks = vtoc::TrackList(*extents);
  lay_out(TrackWriter::Mode::write);
  data_set.label.bytes[format1::indicators.offset] |= format1::last_volume;
  return changed(save_label(pack(), data_set.label, *extents));
}

Change DataSets::remove(Entry& entry) {
  remove_label(pack(), Label(label_of(entry)));
  return {};
}

Change DataSets::rename(Entry& entry, const std::string& name, Entry* replaced) {
  require_plain_vtoc(pack());
  if (replaced != nullptr) remove(*replaced);
  Label label = label_of(entry);
  label.set_text(vtoc::format1::name, name);
  pack().vtoc.write(label);
  return changed(label);
}

std::optional<Change> DataSets::set_date(Entry& entry, Timestamp time) {
  Label label = label_of(entry);
  label.set_date(vtoc::format1::created, time);
  pack().vtoc.write(label);
  return changed(label);
}

Change DataSets::make_directory(const NewFile& description) {
  return changed(make_library(
      pack(), new_label(description, description.records.info().format, format1::partitioned)));
}

}  // namespace legacyfs::ibm
