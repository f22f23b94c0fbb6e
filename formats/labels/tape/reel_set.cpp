#include "formats/labels/tape/reel_set.h"

#include <numeric>

#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

const std::string& path_of(const ReelOfSet& reel) { return reel.tape->image().path(); }

std::pair<uint64_t, uint64_t> place_in_set(const ReelOfSet& reel) {
  if (reel.parts.empty()) return {UINT64_MAX, 0};
  return {reel.parts.front().sequence, reel.parts.front().section};
}

// The part that the next reel goes on with; null if there is none.
const FilePart* unfinished_part(const ReelOfSet& reel) {
  const auto last = std::find_if(reel.parts.rbegin(), reel.parts.rend(),
                                 [](const FilePart& part) { return !part.is_past_end; });
  return last != reel.parts.rend() && last->continues ? &*last : nullptr;
}

// Some writers put each reel's own serial here, which says nothing about the file.
std::string first_reel_of(const ReelOfSet& reel, const FilePart& part) {
  return part.section > 1 && part.first_reel == reel.serial ? "" : part.first_reel;
}

bool differ(const std::string& a, const std::string& b) {
  return !a.empty() && !b.empty() && a != b;
}

// Where labels do not number the files of a set, only parts that would be joined can clash.
bool is_same_reel(const ReelOfSet& a, const ReelOfSet& b) {
  if (a.parts.empty() || place_in_set(a) != place_in_set(b)) return false;
  const FilePart& part = a.parts.front();
  if (part.sequence > 0) return true;
  return part.section != FilePart::unlabeled &&
         (part.section > 1 || unfinished_part(a) != nullptr) && a.serial == b.serial &&
         part.name == b.parts.front().name;
}

class Joiner {
 public:
  Joiner(std::span<const ReelOfSet> reels, const Options& options)
      : reels_(reels),
        trusts_user_(options.has(option::join)),
        sorted_(reels.size()),
        next_(reels.size()),
        is_linked_(reels.size()) {
    std::iota(sorted_.begin(), sorted_.end(), 0);
    std::ranges::stable_sort(sorted_, {}, [&](size_t reel) { return place_in_set(reels[reel]); });
  }

  JoinedSet join(Volume& volume) {
    for_each_pair([&](size_t a, size_t b) { require_one_set(reels_[a], reels_[b]); });
    link(Gaps::none);
    link(Gaps::allowed);
    // The second round is for reels that lead to each other.
    for (const bool takes_linked : {false, true}) {
      for (const size_t reel : sorted_) {
        if (!is_added(reel) && (takes_linked || !is_linked_[reel])) add_chain(reel, volume);
      }
    }
    return std::move(set_);
  }

 private:
  enum class Gaps { none, allowed };

  // A reel that fits by its name and number but by no serial must not be left over in silence.
  void link(Gaps gaps) {
    for_each_pair([&](size_t a, size_t b) {
      if (!may_link(a, b, gaps) || !mismatch(reels_[a], reels_[b]).empty()) return;
      next_[a] = b;
      is_linked_[b] = true;
    });
    for_each_pair([&](size_t a, size_t b) {
      if (may_link(a, b, gaps))
        fail(ErrorKind::usage, "{} does not go on from {}: {}; -o join takes it all the same",
             path_of(reels_[b]), path_of(reels_[a]), mismatch(reels_[a], reels_[b]));
    });
  }

  template <typename Visit>
  void for_each_pair(const Visit& visit) const {
    for (const size_t a : sorted_) {
      for (const size_t b : sorted_) {
        if (a != b) visit(a, b);
      }
    }
  }

  void require_one_set(const ReelOfSet& a, const ReelOfSet& b) const {
    if (!trusts_user_ && differ(a.set, b.set)) {
      fail(ErrorKind::usage, "{} belongs to the set {}, but {} to the set {}", path_of(a),
           shown_text(a.set), path_of(b), shown_text(b.set));
    }
    if (is_same_reel(a, b))
      fail(ErrorKind::usage, "{} and {} are the same reel of their set", path_of(a), path_of(b));
  }

  // Whether both are still free, and `b` starts with a later part of the file that ends `a`.
  bool may_link(size_t a, size_t b, Gaps gaps) const {
    const FilePart* last = unfinished_part(reels_[a]);
    if (last == nullptr || next_[a] || is_linked_[b] || reels_[b].parts.empty()) return false;
    const FilePart& first = reels_[b].parts.front();
    if (last->section == FilePart::unlabeled) return first.section == last->section && b == a + 1;
    return first.name == last->name && first.sequence == last->sequence &&
           (gaps == Gaps::allowed ? first.section > last->section
                                  : first.section == last->section + 1);
  }

  // Why the serials say that `b` is from another recording; empty if they do not.
  std::string mismatch(const ReelOfSet& a, const ReelOfSet& b) const {
    const FilePart& last = *unfinished_part(a);
    const FilePart& first = b.parts.front();
    if (trusts_user_) return "";
    if (differ(first_reel_of(a, last), first_reel_of(b, first))) {
      return fmt::format("its file began on reel {}, and not on reel {}",
                         shown_text(first.first_reel), shown_text(last.first_reel));
    }
    if (first.section == last.section + 1 && !first.follows_any_reel &&
        differ(last.next_reel, b.serial)) {
      return fmt::format("it is reel {}, and the trailer names reel {}", shown_text(b.serial),
                         shown_text(last.next_reel));
    }
    return "";
  }

  bool is_added(size_t reel) const { return std::ranges::count(set_.order, reel) > 0; }

  void add_chain(size_t first, Volume& volume) {
    note_break_before(reels_[first], volume);
    std::optional<size_t> unfinished;
    for (std::optional<size_t> reel = first; reel && !is_added(*reel); reel = next_[*reel]) {
      if (*reel != first) note_missing_files(reels_[*reel], volume);
      set_.order.push_back(*reel);
      unfinished = add_reel(*reel, unfinished);
    }
    if (unfinished) add_gap(set_.files[*unfinished]);
  }

  // Takes and returns the index of the file that goes on from reel to reel.
  std::optional<size_t> add_reel(size_t index, std::optional<size_t> unfinished) {
    const ReelOfSet& reel = reels_[index];
    std::optional<size_t> left;
    for (size_t number = 0; number < reel.parts.size(); ++number) {
      const FilePart& part = reel.parts[number];
      const bool goes_on = number == 0 && unfinished;
      const size_t own = goes_on ? *unfinished : set_.files.size();
      JoinedFile& file = goes_on ? set_.files[own] : set_.files.emplace_back();
      if (goes_on && part.section > last_part_of(file).section + 1) add_gap(file);
      if (number == 0 && !goes_on && part.section > 1) add_missing_start(file, reel);
      const bool follows_gap = std::ranges::any_of(
          file.extents, [](const TapeExtent& extent) { return extent.tape == nullptr; });
      file.extents.push_back(part.data);
      file.extents.back().blocks_before = follows_gap ? std::nullopt : std::optional(file.blocks);
      file.blocks += part.blocks;
      file.parts.push_back({index, number});
      if (!part.is_past_end) last_sequence_ = part.sequence;
      if (!part.continues) continue;
      if (&part == unfinished_part(reel)) {
        left = own;
      } else {
        add_gap(file);
      }
    }
    return left;
  }

  const FilePart& last_part_of(const JoinedFile& file) const {
    return reels_[file.parts.back().reel].parts[file.parts.back().part];
  }

  static void add_missing_start(JoinedFile& file, const ReelOfSet& reel) {
    const FilePart& part = reel.parts.front();
    const std::string first = shown_text(first_reel_of(reel, part));
    file.extents.push_back(
        {.fault_after = fmt::format("its start is missing: {} is its reel {}{}; give all the reels",
                                    name_of(reel), part.section,
                                    first.empty() ? "" : ", and it begins on reel " + first)});
  }

  void add_gap(JoinedFile& file) const {
    const ReelOfSet& reel = reels_[file.parts.back().reel];
    const FilePart& last = last_part_of(file);
    const std::string first = shown_text(first_reel_of(reel, last));
    const std::string missing = last.section == FilePart::unlabeled
                                    ? "a reel"
                                    : fmt::format("reel {}{}", last.section + 1,
                                                  first.empty() ? "" : " of the set " + first);
    file.extents.push_back(
        {.fault_after =
             fmt::format("{} is missing: the file goes on after {}{}; give all the reels", missing,
                         name_of(reel),
                         last.next_reel.empty() ? "" : ", on reel " + shown_text(last.next_reel))});
  }

  static std::string name_of(const ReelOfSet& reel) {
    return reel.serial.empty() ? path_of(reel) : "reel " + shown_text(reel.serial);
  }

  void note_break_before(const ReelOfSet& reel, Volume& volume) const {
    if (set_.order.empty() || reel.parts.empty()) return;
    note_missing_files(reel, volume);
    if (place_in_set(reel) == std::pair<uint64_t, uint64_t>{0, 1})
      volume.oddities.push_back(path_of(reel) + ": no label ties it to the reels before it");
  }

  void note_missing_files(const ReelOfSet& reel, Volume& volume) const {
    const uint64_t first = place_in_set(reel).first;
    if (first <= last_sequence_ + 1) return;
    volume.damage.push_back(fmt::format("{}: a reel is missing before {}: it holds files {} to {}",
                                        path_of(reel), name_of(reel), last_sequence_ + 1,
                                        first - 1));
  }

  std::span<const ReelOfSet> reels_;
  bool trusts_user_;
  std::vector<size_t> sorted_;
  std::vector<std::optional<size_t>> next_;
  std::vector<bool> is_linked_;  // to a reel before it
  JoinedSet set_;
  uint64_t last_sequence_ = 0;
};

}  // namespace

std::vector<std::shared_ptr<Tape>> tapes_of(std::span<const Medium> media) {
  std::vector<std::shared_ptr<Tape>> tapes;
  for (const Medium& medium : media) tapes.push_back(medium.require_tape());
  return tapes;
}

JoinedSet join_reels(std::span<const ReelOfSet> reels, const Options& options, Volume& volume) {
  return Joiner(reels, options).join(volume);
}

}  // namespace legacyfs
