#include "formats/labels/tape/set_finder.h"

#include <map>
#include <numeric>
#include <set>

#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

// Whether a serial says that the parts are one file, and not just a name and a number.
bool are_tied(const LooseEnd& last, const LooseEnd& first) {
  return (!first.first_reel().empty() && first.first_reel() == last.first_reel()) ||
         (!first.serial.empty() && first.serial == last.part.next_reel);
}

class SetFinder {
 public:
  explicit SetFinder(std::span<const LoneReel> reels) : reels_(reels), groups_(reels.size()) {
    std::iota(groups_.begin(), groups_.end(), 0);
  }

  FoundSets find() {
    for (size_t b = 0; b < reels_.size(); ++b) {
      for (size_t a = 0; a < reels_.size() && is_later_reel(*reels_[b].ends); ++a) {
        if (a != b) add_ties(a, b);
      }
    }
    for (auto& [rank, ties] : ties_) {
      std::erase_if(ties, [&](const Tie& tie) { return !is_free(tie); });
      for (const Tie& tie : ties) take(tie, ties);
    }
    for (const auto& [tie, why] : refused_) {
      if (is_free(tie)) {
        found_.doubts.push_back(fmt::format("{} is not joined to {}: {}", reels_[tie.to.reel].name,
                                            reels_[tie.from.reel].name, why));
      }
    }
    gather();
    return std::move(found_);
  }

 private:
  using End = JoinedFile::Place;

  struct Tie {
    End from, to;
  };

  // Better ties come first: parts of one date, and then those with the least missing between them.
  using Rank = std::tuple<bool, uint64_t, uint64_t>;

  void add_ties(size_t a, size_t b) {
    const ReelEnds& one = *reels_[a].ends;
    const ReelEnds& other = *reels_[b].ends;
    if (serials_differ(one.set, other.set)) return;
    for (const LooseEnd& first : other.starts) {
      for (const LooseEnd& last : one.unfinished) {
        const uint64_t distance = distance_in_file(last, first);
        if (distance == 0 || !other_recording(last, first).empty()) continue;
        const Tie tie{{a, one.is_diskette ? last.index : 0}, {b, first.index}};
        if (dates_differ(last, first) && !are_tied(last, first)) {
          refused_.emplace_back(tie, fmt::format("their parts of {} have different dates",
                                                 shown_text(first.part.name)));
        } else {
          ties_[{dates_differ(last, first), 0, distance}].push_back(tie);
        }
      }
      // A reel may end between two files, or the one that ends a file may be missing.
      if (!one.set.empty() && one.set == other.set && one.last_sequence > 0 &&
          first.part.sequence > one.last_sequence) {
        ties_[{true, first.part.sequence - one.last_sequence, first.part.section}].push_back(
            {{a, 0}, {b, first.index}});
      }
    }
  }

  bool is_free(const Tie& tie) const {
    return !tied_ends_.contains(tie.from) && !tied_starts_.contains(tie.to);
  }

  void take(const Tie& tie, std::span<const Tie> equals) {
    const auto name = [&](End end) { return reels_[end.reel].name; };
    for (const Tie& rival : equals) {
      if (rival.from == tie.from && rival.to < tie.to) {
        doubt(tie, fmt::format("{} and {} could both follow {}", name(rival.to), name(tie.to),
                               name(tie.from)));
      } else if (rival.to == tie.to && rival.from < tie.from) {
        doubt(tie, fmt::format("{} could follow both {} and {}", name(tie.to), name(rival.from),
                               name(tie.from)));
      }
    }
    tied_ends_.insert(tie.from);
    tied_starts_.insert(tie.to);
    followers_.insert(tie.to.reel);
    std::ranges::replace(groups_, size_t{groups_[tie.to.reel]}, size_t{groups_[tie.from.reel]});
  }

  void doubt(const Tie& tie, const std::string& why) {
    if (doubted_.insert(tie.to.reel).second) found_.doubts.push_back(why + ", so none is joined");
  }

  void gather() {
    std::map<size_t, std::vector<size_t>> sets;
    for (size_t reel = 0; reel < reels_.size(); ++reel) sets[groups_[reel]].push_back(reel);
    for (const size_t reel : doubted_) sets.erase(groups_[reel]);
    for (auto& [group, set] : sets) {
      std::ranges::stable_sort(set, {}, [&](size_t reel) { return followers_.contains(reel); });
      if (set.size() > 1) found_.sets.push_back(std::move(set));
    }
  }

  std::span<const LoneReel> reels_;
  std::vector<size_t> groups_;  // reels that are tied have the same number
  std::map<Rank, std::vector<Tie>> ties_;
  std::vector<std::pair<Tie, std::string>> refused_;
  std::set<End> tied_ends_;
  std::set<End> tied_starts_;
  std::set<size_t> followers_;
  std::set<size_t> doubted_;
  FoundSets found_;
};

}  // namespace

bool is_later_reel(const ReelEnds& reel) {
  return std::ranges::any_of(reel.starts, [&](const LooseEnd& first) {
    return first.part.section > 1 || (first.part.sequence > 1 && !reel.set.empty());
  });
}

bool may_come_before(const ReelEnds& reel, const ReelEnds& later) {
  if (reel.is_diskette) return !reel.unfinished.empty();
  if (reel.starts.empty() || serials_differ(reel.set, later.set)) return false;
  const LooseEnd& own = reel.starts.front();
  const LooseEnd& first = later.starts.front();
  if (own.part.section == FilePart::unlabeled || own.part.sequence > first.part.sequence)
    return false;
  if (first.part.sequence > 0)
    return own.part.sequence < first.part.sequence || own.part.name == first.part.name;
  return !serials_differ(first.first_reel(), reel.serial) ||
         !serials_differ(first.first_reel(), own.first_reel());
}

bool have_same_ends(const ReelEnds& a, const ReelEnds& b) {
  const auto is_same = [](const LooseEnd& one, const LooseEnd& other) {
    return one.part.name == other.part.name && one.part.section == other.part.section &&
           one.part.blocks == other.part.blocks && !dates_differ(one, other);
  };
  return a.serial == b.serial && std::ranges::equal(a.starts, b.starts, is_same) &&
         std::ranges::equal(a.unfinished, b.unfinished, is_same);
}

FoundSets find_sets(std::span<const LoneReel> reels) { return SetFinder(reels).find(); }

}  // namespace legacyfs
