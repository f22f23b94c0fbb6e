#include "formats/registry.h"

#include "devices/base/strings.h"
#include "formats/archive_volume.h"
#include "formats/archives/cms_tape/cms_tape.h"
#include "formats/archives/iebcopy/iebcopy.h"
#include "formats/archives/iebupdte/iebupdte.h"
#include "formats/archives/iehdasdr/iehdasdr.h"
#include "formats/archives/iehmove/iehmove.h"
#include "formats/archives/netdata/netdata.h"
#include "formats/archives/netdata/xmi_file.h"
#include "formats/archives/tos_library/tos_library.h"
#include "formats/archives/vmarc/vmarc.h"
#include "formats/archives/vmfplc2/vmfplc2.h"
#include "formats/archives/waterloo/waterloo.h"
#include "formats/foreign_signatures.h"
#include "formats/model/listed_file.h"
#include "formats/systems/bare/bare.h"
#include "formats/systems/burroughs/burroughs.h"
#include "formats/systems/c_isam/c_isam.h"
#include "formats/systems/cards/cards.h"
#include "formats/systems/cms_disk/cms_disk.h"
#include "formats/systems/cpv/cpv.h"
#include "formats/systems/cyber/cyber.h"
#include "formats/systems/diskette/diskette.h"
#include "formats/systems/gcos6/gcos6.h"
#include "formats/systems/gnucobol/gnucobol.h"
#include "formats/systems/ibm_pack/ibm_pack.h"
#include "formats/systems/level66/level66.h"
#include "formats/systems/microfocus/microfocus.h"
#include "formats/systems/os3/os3.h"
#include "formats/systems/standard_tape/standard_tape.h"
#include "formats/systems/unlabeled_tape/unlabeled_tape.h"

namespace legacyfs {
namespace {

constexpr const System* known_systems[] = {
    &ibm_tape_system,         &ansi_tape_system,         &uff_tape_system,
    &unlabeled_tape_system,   &gfrc_tape_system,         &series2000_tape_system,
    &burroughs_tape_system,   &burroughs_library_system, &cyber_tape_system,
    &cpv_tape_system,         &ibm_pack_system,          &cms_disk_system,
    &os3_pack_system,         &os3_dump_system,          &exchange_diskette_system,
    &gcos6_disk_system,       &gfrc_file_system,         &uff_file_system,
    &isp_file_system,         &card_deck_system,         &gnucobol_relative_system,
    &gnucobol_indexed_system, &microfocus_system,        &microfocus_relative_system,
    &c_isam_system,           &archive_volume_system,    &bare_records_system,
};

constexpr const Archive* known_archives[] = {
    &iebcopy_archive,    &netdata_archive,         &iehmove_archive, &iehdasdr_archive,
    &iebupdte_archive,   &cms_tape_archive,        &vmfplc2_archive, &vmarc_archive,
    &tos_source_archive, &tos_relocatable_archive, &freeze_archive,  &huffman_archive,
};

Bid ask(const System& system, const Medium& medium, const Options& options) {
  try {
    return system.bid(medium, options);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return {Score::none, error.what()};
  }
}

Listing list_volume(const Medium& medium) {
  const Volume volume = recognise(medium, {}).system->open({&medium, 1}, {});
  Listing listing = volume.root->list();
  if (!listing.damage && !volume.damage.empty())
    listing.damage = damage("{}", volume.damage.front());
  return listing;
}

}  // namespace

std::span<const System* const> systems() { return known_systems; }

const System& find_system(std::string_view name) {
  std::vector<std::string> names;
  for (const System* system : systems()) {
    if (system->name == to_lower(name) || (!name.empty() && system->extension == to_lower(name)))
      return *system;
    names.emplace_back(system->name);
  }
  fail(ErrorKind::usage, "unknown format '{}'{}", name,
       suggest(name, names, "legacyfs formats lists them"));
}

std::vector<std::pair<const System*, Bid>> ask_all_systems(const Medium& medium,
                                                           const Options& options) {
  std::vector<std::pair<const System*, Bid>> bids;
  for (const System* system : systems()) bids.emplace_back(system, ask(*system, medium, options));
  return bids;
}

Recognition recognise(const Medium& medium, const Options& options) {
  if (options.has(option::format))
    return {&find_system(options.text(option::format)), "format= names it"};

  Score best = Score::none;
  std::vector<Recognition> leaders;
  for (const auto& [system, bid] : ask_all_systems(medium, options)) {
    if (bid.score > best) leaders.clear();
    best = std::max(best, bid.score);
    if (bid.score == best) leaders.push_back({system, bid.reason});
  }
  // A copybook alone says less than any sign in the file.
  if (best == Score::none && options.has(option::copybook) && !medium.has_container() &&
      find_foreign_format(*medium.image) == nullptr)
    return {&bare_records_system, "a copybook describes its records"};
  if (best == Score::none) throw Unrecognised();
  if (leaders.size() == 1) return leaders.front();

  std::vector<std::string> bids;
  for (const Recognition& leader : leaders)
    bids.push_back(fmt::format("{} ({})", leader.system->name, leader.reason));
  fail(ErrorKind::unsupported, "it fits {} equally well; choose one with -o format=NAME",
       join(bids, " and "));
}

std::shared_ptr<Directory> open_archive(const std::shared_ptr<const RecordFile>& file,
                                        Archive::Placement placement) {
  // Its first record may cost a sort of them all.
  if (file->info().key) return nullptr;
  const std::vector<Bytes> first = sample_records(*file, 1);
  if (first.empty()) return nullptr;
  const Archive* leader = nullptr;
  Score best = Score::none;
  for (const Archive* archive : known_archives) {
    const Score score =
        archive->placement == placement ? archive->bid(*file, first[0]) : Score::none;
    if (score > best) leader = archive;
    best = std::max(best, score);
  }
  if (leader == nullptr) return nullptr;
  if (leader->open != nullptr) return leader->open(file);
  return std::make_shared<LazyDirectory>([leader, file] {
    return leader->list != nullptr ? leader->list(file) : list_volume(leader->unpack(file));
  });
}

std::shared_ptr<RecordFile> open_packed_text(const std::shared_ptr<const RecordFile>& file,
                                             ByteView first_record) {
  for (const Archive* archive : known_archives) {
    if (archive->is_packed_text && archive->bid(*file, first_record) > Score::none)
      return archive->list(file).entries.at(0)->open_file({});
  }
  return nullptr;
}

bool is_own_archive(const ImageFile& image) { return netdata::is_own_file(image); }

std::optional<Volume> open_archive_for_changes(const std::shared_ptr<ImageFile>& image) {
  return netdata::open_for_changes(image);
}

void create_archive(const BlankMedium& medium, const NewVolume& volume) {
  netdata::create_file(medium, volume);
}

std::optional<RecordFormat> home_format_of_archive(const ImageFile& bytes) {
  for (const Archive* archive : known_archives) {
    if (archive->home_format == nullptr) continue;
    if (const auto format = archive->home_format(bytes)) return format;
  }
  return std::nullopt;
}

}  // namespace legacyfs
