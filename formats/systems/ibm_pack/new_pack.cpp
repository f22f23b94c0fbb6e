#include "formats/systems/ibm_pack/new_pack.h"

#include "devices/base/strings.h"
#include "formats/labels/pds/member.h"
#include "formats/systems/ibm_pack/free_space.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm {
namespace {

// The larger models, by their cylinders.
constexpr std::pair<std::string_view, unsigned> models[] = {
    {"3330-1", 404},  {"3330-11", 808},  {"3340-35", 348},   {"3340-70", 696},
    {"3380-E", 1770}, {"3380-K", 2655},  {"3390-1", 1113},   {"3390-2", 2226},
    {"3390-3", 3339}, {"3390-9", 10017}, {"3390-27", 32760}, {"3390-54", 65520}};

// By the drive's code. Flag 08 makes the first two overheads one number.
constexpr std::pair<uint8_t, uint64_t> constants[] = {
    {0x11, 0x511414'01'0219}, {0x14, 0x922D2D'01'0216}, {0x30, 0xBFBF38'01'0200},
    {0x40, 0xF2F24B'01'0200}, {0x50, 0x010B52'09'0200}, {0x75, 0x000000'20'0000},
    {0x80, 0x000000'20'0000}, {0x90, 0x000000'30'0000}};

TrackGeometry geometry_for(const NewVolume& volume) {
  const std::string name = volume.device.empty() ? "3390" : to_upper(volume.device);
  const auto* model =
      std::ranges::find(models, name, &std::pair<std::string_view, unsigned>::first);
  std::vector<std::string> names;
  for (const DeviceType& type : device_types()) {
    names.emplace_back(type.name);
    if (name != type.name && (model == std::end(models) || !name.starts_with(type.name))) continue;
    const uint64_t cylinders =
        volume.cylinders.value_or(name == type.name ? type.cylinders : model->second);
    if (cylinders < 2 || cylinders > 65520)
      fail(ErrorKind::usage, "a pack has 2 to 65520 cylinders");
    return {&type, static_cast<uint32_t>(cylinders), type.heads, type.slot_size};
  }
  for (const auto& [model_name, cylinders] : models) names.emplace_back(model_name);
  fail(ErrorKind::usage, "unknown device '{}'; there are {}", name, join(names, ", "));
}

vtoc::Label format4_for(const TrackGeometry& geometry, uint32_t vtoc_tracks) {
  constexpr Field extent_count{59, 1};
  constexpr Field track_length{66, 2};
  constexpr Field labels_per_track{74, 1};
  const DeviceType& type = *geometry.type;
  vtoc::Label label{{1, 1}, Bytes(vtoc::label_size)};
  std::fill_n(label.bytes.begin(), vtoc::key_size, 0x04);
  write_be(label.bytes, vtoc::format_id, vtoc::format4::id);
  write_be(label.bytes, vtoc::format4::next_alternate, geometry.cylinders);
  write_be(label.bytes, extent_count, 1);
  write_be(label.bytes, vtoc::format4::cylinders, geometry.cylinders);
  write_be(label.bytes, vtoc::format4::heads, geometry.heads);
  write_be(label.bytes, track_length, type.track_length);
  write_be(label.bytes, device_constants, constants_of(type));
  write_be(label.bytes, labels_per_track,
           type.records_per_track(vtoc::key_size, vtoc::label_size - vtoc::key_size));
  write_be(label.bytes, vtoc::format4::blocks_per_track,
           type.records_per_track(pds::name_size, pds::block_size));
  write_bytes(label.bytes, vtoc::format4::extent,
              vtoc::extent_bytes({1, 1, vtoc_tracks}, 0, geometry.heads));
  return label;
}

void write_first_track(TrackDisk& disk, const NewVolume& volume) {
  vtoc::Label label{.bytes = ebcdic()->from_latin1(fmt::format("VOL1{:<76}", volume.serial))};
  write_bytes(label.bytes, {11, 5}, vtoc::address_bytes({1, 1}, disk.geometry().heads));
  label.set_text({41, 10}, volume.label("owner").substr(0, 10));
  // An attempt to load from the pack ends in a wait state.
  Bytes first_load = *from_hex("000600000000000F0300000000000001");
  first_load.resize(24);
  const auto key = [](std::string_view name) { return ebcdic()->from_latin1(name); };
  disk.write(0, std::vector<DiskRecord>{{1, key("IPL1"), first_load},
                                        {2, key("IPL2"), Bytes(144)},
                                        {3, key("VOL1"), label.bytes}});
}

}  // namespace

uint64_t constants_of(const DeviceType& type) {
  const auto* own = std::ranges::find(constants, type.code, &std::pair<uint8_t, uint64_t>::first);
  if (own == std::end(constants))
    fail(ErrorKind::unsupported, "the constants of a {} are unknown", type.name);
  return own->second;
}

void create_pack(const BlankMedium& blank, const NewVolume& volume) {
  constexpr uint64_t most_labels = 4000;
  const TrackGeometry geometry = geometry_for(volume);
  const auto disk = blank.tracks(geometry);
  write_first_track(*disk, volume);

  const size_t per_track =
      geometry.type->records_per_track(vtoc::key_size, vtoc::label_size - vtoc::key_size);
  const uint64_t wanted =
      parse_number(volume.label("vtoc_tracks"))
          .value_or(divide_up(std::min<uint64_t>(geometry.tracks() / 4, most_labels), per_track));
  const auto vtoc_tracks =
      static_cast<uint32_t>(std::clamp<uint64_t>(wanted, 1, geometry.tracks() - 1));
  const Bytes free_label(vtoc::label_size);
  const Bytes description = format4_for(geometry, vtoc_tracks).bytes;
  Bytes free_space = free_label;
  write_be(free_space, vtoc::format_id, 0xF5);
  for (uint32_t track = 1; track <= vtoc_tracks; ++track) {
    std::vector<DiskRecord> records;
    for (uint8_t number = 1; number <= per_track; ++number) {
      const ByteView label = track > 1 || number > 2 ? free_label
                             : number == 1           ? description
                                                     : free_space;
      records.push_back({number, label.first(vtoc::key_size), label.subspan(vtoc::key_size)});
    }
    disk->write(track, records);
  }
  Pack pack(disk);
  update_free_space(pack);
}

}  // namespace legacyfs::ibm
