#include "formats/labels/tape/reel_set.h"

#include <tuple>

namespace legacyfs {
namespace {

using labels::Label;
namespace hdr1 = labels::hdr1;

uint64_t section_of(const Label& label) { return label.number(hdr1::section).value_or(1); }
uint64_t sequence_of(const Label& label) { return label.number(hdr1::sequence).value_or(0); }

std::pair<uint64_t, uint64_t> place_in_set(const Reel& reel) {
  if (reel.files.empty()) return {UINT64_MAX, 0};
  const Label& label = reel.files.front().file_label();
  return {sequence_of(label), section_of(label)};
}

// Some writers put each reel's own serial here, which says nothing about the set.
std::string set_name(const Reel& reel) {
  if (reel.files.empty()) return "";
  const std::string name = reel.files.front().file_label().text(hdr1::file_set);
  const bool is_later_reel = place_in_set(reel) > std::pair<uint64_t, uint64_t>{1, 1};
  return is_later_reel && name == reel.serial() ? "" : name;
}

void require_one_set(const std::vector<Reel>& reels) {
  for (size_t i = 1; i < reels.size(); ++i) {
    const Reel& a = reels[i - 1];
    const Reel& b = reels[i];
    const std::string& a_path = a.tape->image().path();
    const std::string& b_path = b.tape->image().path();
    if (!set_name(a).empty() && !set_name(b).empty() && set_name(a) != set_name(b)) {
      fail(ErrorKind::usage, "{} belongs to the set {}, but {} to the set {}", a_path, set_name(a),
           b_path, set_name(b));
    }
    if (!b.files.empty() && place_in_set(a) == place_in_set(b)) {
      fail(ErrorKind::usage, "{} and {} are the same reel of their set", a_path, b_path);
    }
  }
}

bool is_same_file(const Label& a, const Label& b) {
  return a.field(hdr1::file_name) == b.field(hdr1::file_name) && sequence_of(a) == sequence_of(b);
}

class Joiner {
 public:
  std::vector<SetFile> join(std::vector<Reel>& reels) {
    for (size_t index = 0; index < reels.size(); ++index) {
      Reel& reel = reels[index];
      if (index > 0) note_missing_files(reel);
      for (ReelFile& part : reel.files) add(reel, index, part, &part == reel.files.data());
      reel.files = {};
    }
    close_unfinished();
    return std::move(files_);
  }

 private:
  // The file that the last reel left for the next.
  struct Unfinished {
    size_t index;
    Label trailer;
    std::string serial;
  };

  void add(const Reel& reel, size_t reel_index, ReelFile& part, bool opens_reel) {
    const Label label = part.file_label();
    const bool is_continuation =
        opens_reel && unfinished_ && is_same_file(unfinished_->trailer, label);
    if (opens_reel && !is_continuation) close_unfinished();
    if (is_continuation && section_of(label) != section_of(unfinished_->trailer) + 1) {
      note_missing_reel();
    }

    const size_t index = is_continuation ? unfinished_->index : files_.size();
    if (!is_continuation) files_.push_back({.first_reel = reel_index});
    SetFile& file = files_[index];
    if (opens_reel && !is_continuation && section_of(label) > 1) {
      file.extents.push_back(
          {.fault_after = fmt::format(
               "its start is missing: reel {} has section {}, and the set begins on reel {}",
               reel.serial(), section_of(label), label.text(hdr1::file_set))});
    }
    file.extents.push_back({reel.tape, part.data.begin, part.data.end, part.fault()});
    file.blocks += part.data.blocks;

    if (is_continuation) unfinished_.reset();
    if (part.continues()) {
      close_unfinished();
      unfinished_ =
          std::make_unique<Unfinished>(Unfinished{index, part.trailer_label(), reel.serial()});
    }
    if (!part.is_past_end) last_sequence_ = sequence_of(label);
    if (!is_continuation) file.first = std::move(part);
  }

  void note_missing_reel() {
    const Label& trailer = unfinished_->trailer;
    const std::string next = trailer.text(hdr1::next_volume);
    const bool names_next = !next.empty() && next.front() != ' ';
    files_[unfinished_->index].extents.push_back(
        {.fault_after = fmt::format("reel {} of the set {} is missing: the file goes on after reel "
                                    "{}{}; give all the reels",
                                    section_of(trailer) + 1, trailer.text(hdr1::file_set),
                                    unfinished_->serial, names_next ? ", on reel " + next : "")});
  }

  void close_unfinished() {
    if (unfinished_) note_missing_reel();
    unfinished_.reset();
  }

  void note_missing_files(Reel& reel) const {
    const uint64_t first = place_in_set(reel).first;
    if (reel.files.empty() || first <= last_sequence_ + 1) return;
    reel.damage.push_back(fmt::format("a reel is missing before reel {}: it holds files {} to {}",
                                      reel.serial(), last_sequence_ + 1, first - 1));
  }

  std::vector<SetFile> files_;
  std::unique_ptr<Unfinished> unfinished_;
  uint64_t last_sequence_ = 0;
};

}  // namespace

SetFile SetFile::alone(std::shared_ptr<const Tape> tape, ReelFile file) {
  SetFile whole{.extents = {{std::move(tape), file.data.begin, file.data.end, file.fault()}},
                .blocks = file.data.blocks};
  whole.first = std::move(file);
  return whole;
}

std::vector<SetFile> join_reels(std::vector<Reel>& reels) {
  std::ranges::stable_sort(reels, {}, place_in_set);
  require_one_set(reels);
  return Joiner().join(reels);
}

}  // namespace legacyfs
