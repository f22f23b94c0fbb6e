#include "fs/volume/folder_sets.h"

#include <map>

#include "devices/base/log.h"
#include "devices/base/sha256.h"
#include "devices/image/compressed_image.h"
#include "devices/image/spool.h"
#include "formats/labels/tape/set_finder.h"
#include "fs/volume/image_set.h"

namespace legacyfs {
namespace {

// Holds the first labels, and the blocks by which systems that share those labels are told apart.
constexpr uint64_t telling_start = 64 << 10;

struct Glance {
  std::string path;
  const System* system = nullptr;
  std::shared_ptr<const ReelEnds> ends;  // null if it is no reel
  const System* other_system = nullptr;  // whose sets may have such a reel too
};

const System* other_system_of(const Medium& medium) {
  const auto found = std::ranges::find_if(systems(), [&](const System* system) {
    return system->may_have_reel != nullptr && system->may_have_reel(medium);
  });
  return found == systems().end() ? nullptr : *found;
}

std::shared_ptr<ImageFile> start_of(const std::string& path, const Options& options) {
  const HostImage image(real_host(), path);
  if (options.text(option::container) != "flat" && is_compressed_image(image))
    return decompress_start(image, telling_start);
  auto start = std::make_shared<Spool>(path);
  start->append(image.read(0, std::min(image.size(), telling_start)));
  return start;
}

// Whoever opens the image hears why it fails.
Glance look_at_whole(const std::string& path, const Options& options) {
  try {
    const ImageSet images({path}, options, real_host());
    return {path, &images.system(), images.volume().ends, other_system_of(images.media().front())};
  } catch (const Error&) {
    return {};
  }
}

// The image as if it were cut off, so only the first of its ends is to be believed.
Glance look_at_start(const std::string& path, const Options& options) {
  const System* system = nullptr;
  try {
    const auto no_other = [](const std::string&) -> std::shared_ptr<ImageFile> {
      fail(ErrorKind::unsupported, "a pack is in no set");
    };
    const Medium medium =
        open_medium(start_of(path, options), {options.text(option::container), {}, no_other});
    system = recognise(medium, options).system;
    if (!system->joins_sets) return {};
    return {path, system, system->open({&medium, 1}, options).ends, other_system_of(medium)};
  } catch (const Error&) {
    return system != nullptr ? look_at_whole(path, options) : Glance();
  }
}

// Of the blocks and marks or the sectors, so that the container does not count.
std::string digest_of_medium(const Medium& medium) {
  Sha256 digest;
  if (medium.tape) {
    const auto reader = medium.tape->reader();
    for (TapeItem item = reader->read(); item.kind != TapeItem::Kind::end; item = reader->read()) {
      digest.add(as_bytes(fmt::format("{} {};", item.data.size(), item.fault)));
      digest.add(item.data);
    }
  } else if (const auto& disk = medium.sectors) {
    const SectorGeometry geometry = disk->geometry();
    for (uint64_t at = 0; at < geometry.number_of({disk->cylinders(), 0, 1}); ++at) {
      const Sector sector = disk->read(geometry.address_of(at));
      digest.add(as_bytes(sector.fault));
      digest.add(sector.data);
    }
  } else {
    digest.add(medium.image->read(0, medium.image->size()));
  }
  return digest.finish();
}

// The reels of one system, with each copy set aside.
class Reels {
 public:
  explicit Reels(const Options& options) : options_(options) {}

  void add(const Glance& reel) {
    const auto original = std::ranges::find_if(reels_, [&](const LoneReel& other) {
      return have_same_ends(*other.ends, *reel.ends) &&
             digest_of(other.name) == digest_of(reel.path);
    });
    if (original == reels_.end()) return reels_.push_back({reel.path, reel.ends});
    copies_[original->name].push_back(reel.path);
  }

  void add_sets_to(std::vector<FolderSet>& sets) {
    const FoundSets found = find_sets(reels_);
    for (const std::string& doubt : found.doubts)
      log::warning(doubt + "; with= opens the images that you name as a set");
    for (const std::vector<size_t>& members : found.sets) {
      FolderSet& set = sets.emplace_back();
      for (const size_t member : members) {
        set.images.push_back(reels_[member].name);
        std::ranges::copy(copies_[set.images.back()], std::back_inserter(set.copies));
      }
    }
  }

 private:
  const std::string& digest_of(const std::string& path) {
    std::string& digest = digests_[path];
    try {
      if (digest.empty())
        digest = digest_of_medium(ImageSet({path}, options_, real_host()).media().front());
    } catch (const Error&) {
      digest = path;  // like no other
    }
    return digest;
  }

  const Options& options_;
  std::vector<LoneReel> reels_;
  std::map<std::string, std::string> digests_;
  std::map<std::string, std::vector<std::string>> copies_;
};

}  // namespace

std::vector<FolderSet> find_folder_sets(const std::vector<std::string>& paths, Options options) {
  if (paths.size() < 2) return {};
  options.set(option::ro, "");
  std::vector<Glance> starts;
  std::vector<Glance> later;
  for (const std::string& path : paths) {
    const Glance start = look_at_start(path, options);
    if (!start.ends) continue;
    starts.push_back(start);
    if (is_later_reel(*start.ends)) later.push_back(start);
  }
  const auto may_precede = [](const Glance& a, const Glance& b) {
    return a.path != b.path && may_come_before(*a.ends, *b.ends) &&
           (a.system == b.system || a.other_system != nullptr || b.other_system != nullptr);
  };
  std::vector<Glance> wholes;
  for (const Glance& start : starts) {
    const auto follows = [&](const Glance& other) { return may_precede(start, other); };
    const auto precedes = [&](const Glance& other) { return may_precede(other, start); };
    if (std::ranges::none_of(later, follows) &&
        !(is_later_reel(*start.ends) && std::ranges::any_of(starts, precedes)))
      continue;
    if (const Glance whole = look_at_whole(start.path, options); whole.ends)
      wholes.push_back(whole);
  }
  std::map<std::string_view, Reels> by_system;
  for (const Glance& reel : wholes) {
    const bool joins_other = std::ranges::count(wholes, reel.other_system, &Glance::system) > 0;
    const System& system = joins_other ? *reel.other_system : *reel.system;
    by_system.try_emplace(system.name, options).first->second.add(reel);
  }
  std::vector<FolderSet> sets;
  for (auto& [system, reels] : by_system) reels.add_sets_to(sets);
  std::ranges::sort(sets, {}, &FolderSet::images);
  return sets;
}

}  // namespace legacyfs
