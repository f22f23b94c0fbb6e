#include "formats/systems/ibm_pack/flaws.h"

#include "formats/records/access/spooled_records.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/ibm_pack/free_space.h"
#include "formats/systems/ibm_pack/new_label.h"
#include "formats/systems/ibm_pack/new_pack.h"
#include "formats/systems/ibm_pack/sequential_writer.h"
#include "formats/systems/ibm_pack/track_blocks.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm {
namespace {

using vtoc::Label;

struct Finding {
  Flaw flaw;
  std::function<bool()> mend;  // false, with nothing written, if it cannot be done
};
using Findings = std::vector<Finding>;

std::string title_of(const Label& label) { return shown_text(label.text(vtoc::format1::name)); }

// Empty if the entry is right.
std::string fault_of(const FreeArea& area, const Pack& pack, const Occupancy& occupancy) {
  const TrackGeometry& geometry = pack.disk->geometry();
  const uint32_t whole = cylinders_in(area.run, geometry.heads);
  if (area.cylinders > whole)
    return fmt::format("counts {} cylinders at {}, where {} are whole", area.cylinders,
                       geometry.place(area.run.first), whole);
  const uint32_t end = std::min(area.run.end(), occupancy.usable_tracks);
  const bool is_unused =
      area.run.first >= end || std::ranges::any_of(occupancy.free, [&](vtoc::TrackRun run) {
        return run.first <= area.run.first && end <= run.end();
      });
  return is_unused ? "" : fmt::format("lists tracks in use at {}", geometry.place(area.run.first));
}

void examine_free_space(Pack& pack, Findings& findings) {
  const Occupancy occupancy = occupancy_of(pack);
  const auto areas = occupancy.is_complete ? listed_free_space(pack) : std::nullopt;
  if (!areas) return;
  for (const FreeArea& area : *areas) {
    const std::string fault = fault_of(area, pack, occupancy);
    if (fault.empty()) continue;
    findings.push_back({{fmt::format("the free space in the format 5 {}, so the system may put a "
                                     "new data set over another",
                                     fault),
                         true},
                        [&pack] {
                          update_free_space(pack);
                          return true;
                        }});
    return;
  }
}

// Hercules and later systems give some packs the same constants, but not the same marks beside
// them.
void examine_constants(Pack& pack, Findings& findings) {
  constexpr std::pair<uint8_t, uint64_t> former[] = {
      {0x50, 0x0B0B52'01'0200}, {0x75, 0x000000'30'0000}, {0x80, 0x000000'30'0000}};
  const TrackGeometry& geometry = pack.disk->geometry();
  const Label& description = pack.vtoc.description();
  const bool is_ours =
      geometry.type != nullptr &&
      std::ranges::count(
          former, std::pair(geometry.type->code, description.number(device_constants))) > 0 &&
      description.number(vtoc::format4::indicators) == 0 &&
      description.number(vtoc::format4::alternate_tracks) == 0 &&
      description.number(vtoc::format4::next_alternate) ==
          description.number(vtoc::format4::cylinders);
  if (!is_ours) return;
  findings.push_back({{fmt::format("the device constants in the format 4 are not those of a {}, so "
                                   "the system may give too little space",
                                   geometry.type->name)},
                      [&pack] {
                        Label mended = pack.vtoc.description();
                        write_be(mended.bytes, device_constants,
                                 constants_of(*pack.disk->geometry().type));
                        pack.vtoc.write(mended);
                        return true;
                      }});
}

void examine_secondary(Pack& pack, const Label& label, Findings& findings) {
  if (!has_scant_secondary(label)) return;
  findings.push_back(
      {{title_of(label) + ": its secondary space is one track, so the system can add at most 15"},
       [&pack, address = label.address] {
         Label mended = *pack.vtoc.find(address);
         set_secondary(mended, pack.disk->geometry());
         pack.vtoc.write(mended);
         return true;
       }});
}

// Whether it is of the kind whose blocks we lay out.
bool could_be_ours(const Pack& pack, const Label& label) {
  return !pack.has_conflicts && pack.disk->geometry().type != nullptr &&
         is_plain_sequential(label) && has_plain_extents(pack, label);
}

void take_out_end(const DataSet& data_set, uint64_t relative_track) {
  const Track track = data_set.read_track(relative_track);
  data_set.disk->write(data_set.tracks[relative_track],
                       std::span(track.records()).first(track.records().size() - 1));
}

bool move_end(const DataSet& data_set) {
  const uint64_t last = data_set.last_block() >> 8;
  take_out_end(data_set, last);
  if (last + 1 < data_set.tracks.size())
    data_set.disk->write(data_set.tracks[last + 1], std::vector<DiskRecord>{{.number = 1}});
  return true;
}

// Whether a track has more blocks than the system reckons with, or ends early with full ones.
bool has_stray_blocks(const DataSet& data_set) {
  const size_t size = data_set.label.number(format1::blksize);
  const size_t expected = data_set.disk->geometry().type->records_per_track(0, size);
  const uint64_t last = data_set.last_block() >> 8;
  for (uint64_t relative = 0; relative < last; ++relative) {
    const Track track = data_set.read_track(relative);
    const auto is_full = [&](const DiskRecord& record) { return record.data.size() == size; };
    if (std::ranges::any_of(track.records(), &DiskRecord::is_end_of_file)) return false;
    if (track.records().size() > expected ||
        (!track.records().empty() && track.records().size() < expected &&
         std::ranges::all_of(track.records(), is_full)))
      return true;
  }
  return (data_set.last_block() & 0xFF) > expected;
}

bool lay_out_afresh(Pack& pack, const DataSet& data_set) {
  const std::vector<Stretch> all = {{.data_set = std::make_shared<DataSet>(data_set),
                                     .end = Stretch::End::last_block,
                                     .last_block = data_set.last_block()}};
  const BlockedFile old(info_of(data_set.label, {}), std::make_shared<TrackBlocks>(all));
  try {
    return write_sequential(pack, data_set, *spool_records(old), 0).has_value();
  } catch (const Error& error) {
    // Both come from the rehearsal: its records are damaged, or it may not grow.
    if (error.kind() != ErrorKind::not_permitted && !error.is_in_medium()) throw;
    return false;
  }
}

void examine_blocks(Pack& pack, const Label& label, Findings& findings) {
  if (!could_be_ours(pack, label)) return;
  const DataSet data_set = pack.data_set(label);
  if (label.number(vtoc::format1::volume_sequence) > 1 || !is_last_volume(data_set.label) ||
      block_to_follow(data_set) != data_set.last_block())
    return;
  const auto present = [&pack, address = label.address] {
    return pack.data_set(*pack.vtoc.find(address));
  };
  const Track last = data_set.read_track(data_set.last_block() >> 8);
  if (is_standard(format_of(label)) && has_stray_blocks(data_set)) {
    findings.push_back({{title_of(label) + ": its standard blocks do not lie where the system "
                                           "looks for them, so it would miss records",
                         true},
                        [&pack, present] { return lay_out_afresh(pack, present()); }});
  } else if (has_misplaced_end(data_set, last) &&
             last.records().size() == (data_set.last_block() & 0xFF) + 1) {
    findings.push_back(
        {{title_of(label) +
              ": its end-of-file record lies where it would hide any records that the system adds",
          true},
         [present] { return move_end(present()); }});
  }
}

// What cannot be read is left as it is; reading its records says why.
void unless_damaged(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
  }
}

Findings examine(Pack& pack) {
  Findings findings;
  unless_damaged([&] { examine_free_space(pack, findings); });
  examine_constants(pack, findings);
  for (const Label& label : pack.vtoc.labels()) {
    if (!is_data_set_label(label)) continue;
    examine_secondary(pack, label, findings);
    unless_damaged([&] { examine_blocks(pack, label, findings); });
  }
  return findings;
}

// It is safe in one part of a data set too, since no block moves.
void uncover_records(const DataSet& data_set, std::vector<std::string>& mended) {
  const bool fills_all = data_set.last_block() == 0 && may_go_on(data_set);
  const uint64_t last =
      std::min(fills_all ? UINT64_MAX : data_set.last_block() >> 8, data_set.tracks.size());
  for (uint64_t relative = 0; relative < last; ++relative) {
    if (hides_records(data_set, relative)) {
      take_out_end(data_set, relative);
      mended.push_back(fmt::format("{}: an end-of-file record at {} hid the records behind it",
                                   title_of(data_set.label), data_set.place_of(relative)));
    } else if (std::ranges::any_of(data_set.read_track(relative).records(),
                                   &DiskRecord::is_end_of_file)) {
      return;
    }
  }
}

}  // namespace

std::vector<Flaw> flaws_of(Pack& pack) {
  std::vector<Flaw> flaws;
  for (Finding& finding : examine(pack)) flaws.push_back(std::move(finding.flaw));
  return flaws;
}

std::vector<std::string> mend(Pack& pack) {
  std::vector<std::string> mended;
  for (const Label& label : pack.vtoc.labels()) {
    unless_damaged([&] {
      if (is_data_set_label(label) && could_be_ours(pack, label))
        uncover_records(pack.data_set(label), mended);
    });
  }
  for (const Finding& finding : examine(pack)) {
    if (finding.mend()) mended.push_back(finding.flaw.text);
  }
  return mended;
}

}  // namespace legacyfs::ibm
