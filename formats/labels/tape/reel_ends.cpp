#include "formats/labels/tape/reel_ends.h"

#include "formats/text/catalog.h"

namespace legacyfs {

// Some writers put each reel's own serial here, which says nothing about the file.
std::string LooseEnd::first_reel() const {
  return part.section > 1 && part.first_reel == serial ? "" : part.first_reel;
}

ReelEnds::ReelEnds(const ReelOfSet& reel)
    : serial(reel.serial), set(reel.set), is_diskette(reel.is_diskette()) {
  const auto add = [&](std::vector<LooseEnd>& ends, size_t index) {
    ends.push_back({index, reel.parts[index], serial});
    ends.back().part.data = {};
  };
  for (size_t index = 0; index < reel.parts.size(); ++index) {
    const FilePart& part = reel.parts[index];
    if (is_diskette ? part.section > 1 : index == 0) add(starts, index);
    if (part.is_past_end) continue;
    last_sequence = part.sequence;
    if (!is_diskette) unfinished.clear();
    if (part.continues) add(unfinished, index);
  }
}

bool serials_differ(const std::string& a, const std::string& b) {
  return !a.empty() && !b.empty() && a != b;
}

bool dates_differ(const LooseEnd& a, const LooseEnd& b) {
  return a.part.created && b.part.created &&
         format_date(*a.part.created) != format_date(*b.part.created);
}

uint64_t distance_in_file(const LooseEnd& last, const LooseEnd& first) {
  const FilePart& a = last.part;
  const FilePart& b = first.part;
  const bool follows = a.section != FilePart::unlabeled && b.section > a.section &&
                       a.name == b.name && a.sequence == b.sequence;
  return follows ? b.section - a.section : 0;
}

std::string other_recording(const LooseEnd& last, const LooseEnd& first) {
  if (serials_differ(last.first_reel(), first.first_reel())) {
    return fmt::format("its file began on reel {}, and not on reel {}",
                       shown_text(first.part.first_reel), shown_text(last.part.first_reel));
  }
  if (distance_in_file(last, first) == 1 && !first.part.follows_any_reel &&
      serials_differ(last.part.next_reel, first.serial)) {
    return fmt::format("it is reel {}, and the trailer names reel {}", shown_text(first.serial),
                       shown_text(last.part.next_reel));
  }
  if (last.part.layout != first.part.layout) {
    return fmt::format("its part of {} has {}, and not {}", shown_text(first.part.name),
                       first.part.layout, last.part.layout);
  }
  return "";
}

}  // namespace legacyfs
