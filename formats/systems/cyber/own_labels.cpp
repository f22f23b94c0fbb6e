#include "formats/systems/cyber/own_labels.h"

#include "devices/base/strings.h"
#include "formats/systems/cyber/aam.h"
#include "formats/systems/cyber/record_rules.h"

namespace legacyfs::cyber {
namespace {

using labels::Label;

constexpr std::string_view own_start = "UTL1LEGACYFS 1 ";  // the 1 is the version
constexpr const char* nine_tracks_fact = "TRACKS=9";
constexpr size_t most_own_labels = 990;

// Seven tracks cannot hold the colon of a count field, which is a frame of zeros.
std::string with(char wanted, char other, std::string text) {
  std::ranges::replace(text, other, wanted);
  return text;
}

void apply_fact(Layout& layout, size_t partition, size_t record, const std::string& fact) {
  const std::string value = fact.substr(fact.find('=') + 1);
  if (partition == 0) {
    if (fact == "RECORDS") layout.shows = Layout::Shows::records;
    if (fact.starts_with("PARTITIONS=")) layout.shows = Layout::Shows::partitions;
    return;
  }
  if (partition > layout.partitions.size()) return;
  Partition& own = layout.partitions[partition - 1];
  if (record == 0) {
    if (fact == "RECORDS") own.is_directory = true;
    if (fact.starts_with("NAME=")) own.given_name = value;
  } else if (record <= own.records.size() && fact.starts_with("NAME=")) {
    own.records[record - 1].given_name = value;
  } else if (record <= own.records.size()) {
    own.records[record - 1].given_format.override_with(parse_format(with(':', '.', fact)));
  }
}

class OwnLabels {
 public:
  // Facts of one place share a label while they fit.
  void add(size_t partition, size_t record, const std::string& fact) {
    const std::string start = fmt::format("{}{} {} ", own_start, partition, record);
    if (fact.find(' ') != std::string::npos || start.size() + fact.size() > labels::label_size)
      fail(ErrorKind::bad_name,
           "a name that its content does not give must be short, without blanks");
    if (lines_.empty() || !lines_.back().starts_with(start) ||
        lines_.back().size() + fact.size() > labels::label_size)
      lines_.push_back(start);
    lines_.back() += to_upper(fact) + " ";
    if (lines_.size() > most_own_labels) {
      fail(ErrorKind::no_space,
           "more than {} logical records would need a label for their names or formats",
           most_own_labels);
    }
  }

  void add(size_t partition, size_t number, const LogicalRecord& record) {
    if (record.given_name && record.given_name != record.own_name())
      add(partition, number, "NAME=" + *record.given_name);
    for (const std::string& part : split(format_text(record.given_format), ',')) {
      if (!part.empty()) add(partition, number, with('.', ':', part));
    }
  }

  std::vector<Label> finish() const {
    std::vector<Label> all;
    for (const std::string& line : lines_) all.push_back(Label::blank(trim_end(line)));
    return all;
  }

 private:
  std::vector<std::string> lines_;
};

// A little text on nine tracks may have no frame of more than six bits.
bool may_pass_for_seven_tracks(const Layout& layout) {
  const auto first = std::ranges::find_if(
      layout.partitions, [](const Partition& partition) { return !partition.records.empty(); });
  if (first == layout.partitions.end() || first->records[0].device != Device::nine_tracks)
    return false;
  return guess_recording(pack_words(to_words(first->records[0].start, 6, 6, 0), 6)) ==
         Recording::seven_track;
}

bool is_directory_by_count(const Partition& partition) {
  return partition.records.size() > 1 && !looks_like_aam_file(partition.records);
}

}  // namespace

bool is_own_label(const Label& label) { return label.characters().starts_with(own_start); }

bool says_nine_tracks(std::span<const Label> trailer) {
  return std::ranges::any_of(trailer, [](const Label& label) {
    return label.characters().starts_with(fmt::format("{}0 0 {} ", own_start, nine_tracks_fact));
  });
}

Layout with_own_labels(std::vector<Partition> partitions, std::span<const Label> trailer) {
  Layout layout{std::move(partitions)};
  uint64_t least = 1;
  for (const Label& label : trailer) {
    if (!is_own_label(label)) continue;
    const auto words = split(trim_end(label.characters().substr(own_start.size())), ' ');
    for (size_t at = 2; at < words.size(); ++at) {
      const auto partition = parse_number(words[0]);
      const auto record = parse_number(words[1]);
      if (partition && record) apply_fact(layout, *partition, *record, words[at]);
      if (words[at].starts_with("PARTITIONS="))
        least = parse_number(words[at].substr(words[at].find('=') + 1)).value_or(1);
    }
  }
  while (layout.partitions.size() > std::max<uint64_t>(least, 1) &&
         layout.partitions.back().records.empty())
    layout.partitions.pop_back();
  return layout;
}

std::vector<Label> own_labels_for(const Layout& layout, bool is_root) {
  OwnLabels own;
  const auto& partitions = layout.partitions;
  if (may_pass_for_seven_tracks(layout)) own.add(0, 0, nine_tracks_fact);
  const bool shows_partitions = layout.shows == Layout::Shows::partitions || partitions.size() > 1;
  if (shows_partitions && (partitions.size() == 1 || partitions.back().records.empty()))
    own.add(0, 0, fmt::format("PARTITIONS={}", partitions.size()));
  if (layout.shows == Layout::Shows::records && !is_directory_by_count(partitions[0]) &&
      (!is_root || partitions[0].records.size() > 1))
    own.add(0, 0, "RECORDS");
  for (size_t number = 1; number <= partitions.size(); ++number) {
    const Partition& partition = partitions[number - 1];
    if (partition.is_directory && !is_directory_by_count(partition)) own.add(number, 0, "RECORDS");
    if (!partition.given_name.empty()) own.add(number, 0, "NAME=" + partition.given_name);
    for (size_t record = 1; record <= partition.records.size(); ++record)
      own.add(number, record, partition.records[record - 1]);
  }
  return own.finish();
}

}  // namespace legacyfs::cyber
