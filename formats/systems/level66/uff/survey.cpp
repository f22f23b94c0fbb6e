#include "formats/systems/level66/uff/survey.h"

#include <unordered_map>
#include <unordered_set>

#include "formats/records/access/keyed_file.h"
#include "formats/records/access/keyed_slots.h"
#include "formats/systems/level66/option_keys.h"

namespace legacyfs::level66 {
namespace {

class PlacedFile final : public SlotFile {
 public:
  PlacedFile(RecordUnits units, Survey survey)
      : SlotFile(std::move(survey.info)),
        units_(std::move(units)),
        places_(std::move(survey.places)),
        damage_(std::move(survey.damage)) {}

 private:
  uint64_t slots() const override { return places_.size() + (damage_ ? 1 : 0); }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    if (number > places_.size()) throw Error(*damage_);
    const RecordPlace& place = places_[number - 1];
    if (!place.is_live) return std::nullopt;
    Bytes record = units_.read(place.units);
    for (const Units segment : place.later_segments) append(record, units_.read(segment));
    return record;
  }

  void write_slot(uint64_t number, ByteView record) override {
    if (number > places_.size() || !places_[number - 1].is_live) RecordStore::insert({}, record);
    if (!places_[number - 1].later_segments.empty())
      fail(ErrorKind::not_permitted, "a partitioned record is not rewritten");
    units_.rewrite(places_[number - 1].units, record);
  }

  RecordUnits units_;
  std::vector<RecordPlace> places_;
  std::optional<Error> damage_;
};

// The live places along the longest chain. A chain starts at the first dummy, or at a link that no
// pointer leads to. How it ends is unknown, so it ends at any pointer that leads to no new link.
std::vector<size_t> longest_chain(const Survey& survey, const Addressing& address_of) {
  constexpr size_t most_starts = 64;
  std::unordered_map<uint64_t, size_t> link_at;
  std::unordered_set<uint64_t> pointers;
  for (size_t index = 0; index < survey.links.size(); ++index) {
    link_at.emplace(address_of(survey.links[index]), index);
    pointers.insert(survey.links[index].pointer);
  }
  std::vector<size_t> longest;
  for (size_t start = 0, tried = 0; start < survey.links.size() && tried < most_starts; ++start) {
    const bool is_first_dummy = start == 0 && !survey.links[0].place;
    if (!is_first_dummy && pointers.contains(address_of(survey.links[start]))) continue;
    ++tried;
    std::vector<size_t> chain;
    std::vector<bool> is_passed(survey.links.size());
    for (size_t index = start; !is_passed[index];) {
      is_passed[index] = true;
      const ChainLink& link = survey.links[index];
      if (link.place && survey.places[*link.place].is_live) chain.push_back(*link.place);
      if (const auto next = link_at.find(link.pointer); next != link_at.end()) index = next->second;
    }
    if (chain.size() > longest.size()) longest = std::move(chain);
  }
  return longest;
}

}  // namespace

void order_records(Survey& survey, std::span<const Addressing> readings, const Options& options) {
  if (options.text(option::order) != "chain") {
    if (!options.has(option::key))
      survey.info.note +=
          "; records come as they lie, and order=chain or key= puts them in key order";
    return;
  }
  const size_t live = std::ranges::count(survey.places, true, &RecordPlace::is_live);
  std::vector<size_t> chain;
  for (size_t tried = 0; tried < readings.size() && chain.size() < live; ++tried) {
    if (auto found = longest_chain(survey, readings[tried]); found.size() > chain.size())
      chain = std::move(found);
  }
  if (chain.size() < live && !survey.damage) {
    survey.damage = damage(
        "its pointers lead through {} of its {} records; without order=chain all come as they lie",
        chain.size(), live);
  }
  std::vector<RecordPlace> ordered;
  for (const size_t place : chain)
    ordered.push_back(std::exchange(survey.places[place], {.is_live = false}));
  if (options.has(option::salvage))
    std::ranges::copy_if(survey.places, std::back_inserter(ordered), &RecordPlace::is_live);
  survey.places = std::move(ordered);
}

std::shared_ptr<RecordFile> open_surveyed(const WordImage& image, Survey survey,
                                          const Options& options) {
  RecordUnits units{image, survey.unit_bits, options.has(option::words)};
  const auto file = std::make_shared<PlacedFile>(std::move(units), std::move(survey));
  FileInfo keyed = file->info();
  keyed.key = given_key(options);
  if (!keyed.key || keyed.organization != Organization::indexed) return file;
  return open_keyed_slots(file, keyed, options.has(option::salvage));
}

}  // namespace legacyfs::level66
