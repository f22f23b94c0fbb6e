#include "formats/registry.h"

#include "formats/bare/system.h"
#include "formats/burroughs/system.h"
#include "formats/cards/system.h"
#include "formats/cyber/system.h"
#include "formats/diskette/system.h"
#include "formats/gcos6/system.h"
#include "formats/gnucobol/system.h"
#include "formats/ibm_pack/system.h"
#include "formats/level66/system.h"
#include "formats/os3/system.h"
#include "formats/standard_tape/system.h"
#include "formats/text.h"
#include "formats/unlabeled_tape/system.h"

namespace legacyfs {
namespace {

constexpr const System* known_systems[] = {
    &ibm_tape_system,          &ansi_tape_system,       &unlabeled_tape_system,
    &gfrc_tape_system,         &series2000_tape_system, &burroughs_tape_system,
    &burroughs_library_system, &cyber_tape_system,      &ibm_pack_system,
    &os3_pack_system,          &os3_dump_system,        &exchange_diskette_system,
    &gcos6_disk_system,        &gfrc_file_system,       &uff_file_system,
    &isp_file_system,          &card_deck_system,       &gnucobol_relative_system,
    &bare_archive_system,      &bare_records_system,
};

Bid ask(const System& system, const Medium& medium, const Options& options) {
  try {
    return system.bid(medium, options);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return {Score::none, error.what()};
  }
}

std::string describe_container(const Medium& medium) {
  if (medium.image->size() == 0) return "the file is empty";
  if (medium.has_container()) return "the container is " + medium.container();
  return "no container fits (tried " + join(container_names(), ", ") + ")";
}

}  // namespace

std::span<const System* const> systems() { return known_systems; }

const System& find_system(std::string_view name) {
  std::vector<std::string> names;
  for (const System* system : systems()) {
    if (system->name == to_lower(name)) return *system;
    names.emplace_back(system->name);
  }
  fail(ErrorKind::usage, "unknown format '{}'{}", name, suggest(name, names));
}

Recognition recognise(const Medium& medium, const Options& options) {
  if (options.has("format")) return {&find_system(options.text("format")), "format= names it"};

  Score best = Score::none;
  std::vector<Recognition> leaders;
  for (const System* system : systems()) {
    Bid bid = ask(*system, medium, options);
    if (bid.score > best) leaders.clear();
    best = std::max(best, bid.score);
    if (bid.score == best) leaders.push_back({system, std::move(bid.reason)});
  }
  if (best != Score::none && leaders.size() == 1) return leaders.front();

  std::vector<std::string> bids;
  for (const Recognition& leader : leaders) {
    bids.push_back(fmt::format("{} ({})", leader.system->name, leader.reason));
  }
  if (best != Score::none) {
    fail(ErrorKind::unsupported, "it fits {} equally well; choose one with -o format=NAME",
         join(bids, " and "));
  }
  fail(ErrorKind::unsupported, "not a recognised volume: {}. Formats tried: {}",
       describe_container(medium), join(bids, ", "));
}

}  // namespace legacyfs
