#include "formats/systems/gcos6/gcos6.h"

#include "devices/base/strings.h"
#include "formats/systems/gcos6/conventions.h"
#include "formats/systems/gcos6/files.h"
#include "formats/systems/gcos6/intervals.h"
#include "formats/systems/gcos6/option_keys.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

using namespace gcos6;

void require_header_value(const std::string& value) {
  if (parse_number(value, 16).value_or(UINT64_MAX) > 0x3FFFF)
    fail(ErrorKind::usage, "'{}' is no hex number of up to 18 bits", value);
}

constexpr OptionSpec options_of_gcos6[] = {
    {option::live, "HEX", OptionSpec::Scope::file,
     "the header of a live record in a deletable fixed-relative file, or its status in ISP",
     require_header_value},
    {option::dead, "HEX", OptionSpec::Scope::file,
     "that of a deleted one; with both, new fixed-relative files are deletable",
     require_header_value},
    {option::simplekeys, "", OptionSpec::Scope::file,
     "name GCOS 6 records by their interval and line, in hex"},
    {option::rectype, "N", OptionSpec::Scope::file,
     "show only that record type of an I-D-S/II area; 4000 is the CALC headers"},
};

// No field says whether extents count physical or logical sectors; the first intervals do.
void probe_extent_unit(const std::shared_ptr<Disk>& disk) {
  const auto numbered_files = [&](uint64_t unit) {
    disk->extent_unit = unit;
    return std::ranges::count_if(std::make_shared<Slots>(disk, nullptr, std::nullopt)->files(),
                                 [](const File& file) {
                                   try {
                                     return file.type() >> 8 == file_type::sequential >> 8 &&
                                            !Intervals(file).read(1).empty();
                                   } catch (const Error& error) {
                                     if (!error.is_in_medium()) throw;
                                     return false;
                                   }
                                 });
  };
  if (disk->extent_unit > 1 || disk->is_ours()) return;
  const auto as_logical = numbered_files(disk->sectors_per_logical());
  if (as_logical > numbered_files(1)) disk->extent_unit = disk->sectors_per_logical();
}

Volume open(std::span<const Medium> media, const Options&) {
  const auto disk = std::make_shared<Disk>(media.front());
  probe_extent_unit(disk);
  const auto allocation = std::make_shared<Allocation>(disk, [disk] {
    std::vector<Run> runs;
    find_used_runs(std::make_shared<Slots>(disk, nullptr, std::nullopt), runs);
    return runs;
  });
  const auto text = [&](Field field) {
    return ascii()->to_utf8(as_bytes(trim_end(as_text(slice(disk->header(), field)))));
  };
  const uint64_t cylinders =
      disk->sectors().count /
      std::max<uint64_t>(1, disk->number(header::heads) * disk->number(header::sectors_per_track));
  return {.root = open_directory(std::make_shared<Slots>(disk, allocation, std::nullopt)),
          .serial = text(header::name),
          .labels = {{"volume_serial", text(header::name)},
                     {"owner", text(header::owner)},
                     {"device", std::string((disk->sector_size() == 128 ? conventions::diskette
                                                                        : conventions::cartridge)
                                                .name)},
                     {"cylinders", std::to_string(cylinders)},
                     {"conventions", disk->is_ours() ? "ours" : "probed"},
                     {"conventions_version", std::to_string(disk->version())}},
          .space = [disk, allocation] {
            Space space{disk->sectors().count * disk->sector_size()};
            try {
              space.free_bytes = allocation->free_sectors() * disk->sector_size();
            } catch (const Error& error) {
              if (!error.is_in_medium()) throw;  // otherwise reading the file says why
            }
            return space;
          }};
}

void create(const BlankMedium& blank, const NewVolume& volume) {
  const bool is_cartridge = to_lower(volume.device) == conventions::cartridge.name;
  if (!is_cartridge && !volume.device.empty() &&
      to_lower(volume.device) != conventions::diskette.name) {
    fail(ErrorKind::usage, "unknown device '{}'; there are diskette and cartridge", volume.device);
  }
  const conventions::Device& device = is_cartridge ? conventions::cartridge : conventions::diskette;
  const uint64_t cylinders =
      is_cartridge ? volume.cylinders.value_or(device.cylinders) : device.cylinders;
  const uint64_t sectors = cylinders * device.heads * device.sectors;
  if (cylinders < 5 || sectors > 0xFFFF)
    fail(ErrorKind::usage, "a cartridge has 5 to {} cylinders",
         0xFFFF / device.heads / device.sectors);
  const auto disk = blank.sectors({device.heads, device.sectors, device.sector_size}, cylinders);

  Bytes label =
      to_bytes(as_bytes(fmt::format("VOL1{:<33}{:<42.14}G", volume.serial, volume.label("owner"))));
  label.resize(header::size);
  write_be(label, is_cartridge ? header::cylinders : header::diskette_cylinders, cylinders);
  write_be(label, header::heads, device.heads);
  write_be(label, header::sectors_per_track, device.sectors);
  write_be(label, header::sectors_per_logical, device.sectors_per_logical);
  write_be(label, header::sector_size, device.sector_size);
  Bytes map(divide_up(sectors, uint64_t{8} * device.sectors_per_logical));
  uint64_t next = header::sector + 1;
  for (const auto& [field, size] :
       {std::pair<Field, size_t>(header::defect_index, device.sector_size),
        {header::bit_map, map.size()},
        {header::root_directory, device.root_directory_size}}) {
    write_be(label, field, next << 16 | size);
    next += round_up(divide_up(size, device.sector_size), device.sectors_per_logical);
  }
  write_be(label, header::first_user_sector, next);
  for (uint64_t bit = 0; bit < next / device.sectors_per_logical; ++bit)
    map[bit / 8] |= 0x80 >> bit % 8;
  disk->write_run(conventions::first_sector_number,
                  as_bytes(fmt::format("{}{}", conventions::signature, conventions::version)));
  disk->write_run(header::sector, label);
  disk->write_run(read_be(label, {header::bit_map.offset, 2}), map);
}

}  // namespace

const System gcos6_disk_system{
    .name = "gcos6-disk",
    .reads =
        "Honeywell GCOS 6 volumes: directories; sequential, relative, indexed and fixed-relative "
        "files; I-D-S/II areas",
    .writes =
        "all but areas; on a volume from elsewhere, only what the manual and probing show to be "
        "safe",
    .evidence = "the manual only; no GCOS 6 system has read our volumes",
    .bid =
        [](const Medium& medium, const Options&) {
          const Disk disk(medium);
          return Bid{Score::certain, "sector 7 is a VOL1 of version G"};
        },
    .open = open,
    .create = create,
    .options = options_of_gcos6,
};

}  // namespace legacyfs
