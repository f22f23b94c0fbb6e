#include "fs/views/predecessors.h"

#include <algorithm>
#include <unordered_map>

#include "devices/image/spool.h"
#include "formats/model/new_file.h"
#include "formats/records/access/spooled_records.h"
#include "fs/views/field_views.h"
#include "fs/views/json_record.h"

namespace legacyfs {
namespace {

constexpr size_t unmatched = SIZE_MAX;
constexpr size_t most_pairs_compared = 1'000'000;

// The records of one version of the file, by number.
class Version {
 public:
  Version(const cobol::Layout& layout, const RecordFile& file, std::optional<Field> key)
      : layout_(layout) {
    for_each_record(file, [&](ByteView record) {
      bytes_.append(record);
      ends_.push_back(bytes_.size());
      hashes.push_back(
          std::hash<std::string>()(key ? to_hex(slice(record, *key)) : json_line(layout, record)));
    });
  }

  std::vector<size_t> hashes;

  Bytes record(size_t i) const { return bytes_.read(ends_[i], ends_[i + 1] - ends_[i]); }
  std::string line(size_t i) const { return json_line(layout_, record(i)); }
  std::vector<std::string> values(size_t i) const { return split(line(i), ','); }

  bool has_unshown_bytes(size_t i) const {
    return record_from_json(layout_, line(i), {}, record(i).size()) != record(i);
  }

 private:
  const cobol::Layout& layout_;
  Spool bytes_;
  std::vector<uint64_t> ends_ = {0};
};

std::vector<std::vector<std::string>> values_of(const Version& version,
                                                const std::vector<size_t>& numbers) {
  std::vector<std::vector<std::string>> values;
  for (const size_t number : numbers) values.push_back(version.values(number));
  return values;
}

class Matcher {
 public:
  Matcher(const Version& earlier, const Version& edited)
      : earlier_(earlier),
        edited_(edited),
        matches_(edited.hashes.size(), unmatched),
        is_taken_(earlier.hashes.size()) {}

  size_t match_of(size_t number) const { return matches_[number]; }

  void match_equals() {
    std::unordered_multimap<size_t, size_t> by_hash;
    for (size_t i = earlier_.hashes.size(); i-- > 0;) by_hash.emplace(earlier_.hashes[i], i);
    for (size_t i = 0, next = 0; i < matches_.size(); ++i) {
      if (next >= is_taken_.size() || is_taken_[next] ||
          earlier_.hashes[next] != edited_.hashes[i]) {
        auto found = by_hash.find(edited_.hashes[i]);
        for (; found != by_hash.end() && is_taken_[found->second];
             found = by_hash.find(edited_.hashes[i]))
          by_hash.erase(found);
        ++next;
        if (found == by_hash.end()) continue;
        next = found->second;
      }
      match(i, next++);
    }
  }

  // Each run of changed lines, with the records that are left over at its place.
  void match_changed() {
    for (size_t i = 0; i < matches_.size();) {
      std::vector<size_t> records;
      for (size_t at = i == 0 ? 0 : matches_[i - 1] + 1;
           matches_[i] == unmatched && at < is_taken_.size() && !is_taken_[at]; ++at)
        records.push_back(at);
      std::vector<size_t> lines;
      while (i < matches_.size() && matches_[i] == unmatched) lines.push_back(i++);
      if (!lines.empty()) match_run(lines, records);
      ++i;
    }
  }

  // Lines that were both changed and moved keep at least half their values.
  void match_moved() {
    std::vector<size_t> lines;
    std::vector<size_t> records;
    for (size_t i = 0; i < matches_.size(); ++i) {
      if (matches_[i] == unmatched) lines.push_back(i);
    }
    for (size_t i = 0; i < is_taken_.size(); ++i) {
      if (!is_taken_[i]) records.push_back(i);
    }
    match_most_alike(lines, records, 0.5);
  }

 private:
  void match(size_t line, size_t record) {
    matches_[line] = record;
    is_taken_[record] = true;
  }

  void match_run(const std::vector<size_t>& lines, const std::vector<size_t>& records) {
    if (lines.size() != records.size() || are_reordered(lines, records))
      return match_most_alike(lines, records, 0);
    for (size_t i = 0; i < lines.size(); ++i) match(lines[i], records[i]);
  }

  // Whether some field has the same values as before, in another order.
  bool are_reordered(const std::vector<size_t>& lines, const std::vector<size_t>& records) const {
    struct Column {
      size_t balance = 0;
      bool differs = false;
    };
    std::vector<Column> columns;
    for (size_t i = 0; i < lines.size(); ++i) {
      const std::vector<std::string> now = edited_.values(lines[i]);
      const std::vector<std::string> before = earlier_.values(records[i]);
      columns.resize(std::max(columns.size(), now.size()));
      for (size_t k = 0; k < std::min(now.size(), before.size()); ++k) {
        columns[k].balance +=
            std::hash<std::string>()(now[k]) - std::hash<std::string>()(before[k]);
        columns[k].differs = columns[k].differs || now[k] != before[k];
      }
    }
    return std::ranges::any_of(columns,
                               [](Column column) { return column.differs && column.balance == 0; });
  }

  void match_most_alike(const std::vector<size_t>& lines, const std::vector<size_t>& records,
                        double least_share_kept) {
    if (lines.empty() || records.empty()) return;
    if (lines.size() * records.size() > most_pairs_compared) {
      if (std::ranges::none_of(records, [&](size_t i) { return earlier_.has_unshown_bytes(i); }))
        return;
      fail(ErrorKind::bad_record,
           "so many lines from line {} on differ that their FILLER cannot be kept; give key=",
           lines.front() + 1);
    }
    const auto line_values = values_of(edited_, lines);
    const auto record_values = values_of(earlier_, records);
    std::vector<std::array<size_t, 3>> pairs;
    for (size_t i = 0; i < lines.size(); ++i) {
      for (size_t j = 0; j < records.size(); ++j) {
        size_t differences = 0;
        for (size_t k = 0; k < line_values[i].size(); ++k)
          differences +=
              k >= record_values[j].size() || line_values[i][k] != record_values[j][k] ? 1 : 0;
        const size_t kept = line_values[i].size() - differences;
        if (kept > 0 && kept >= least_share_kept * line_values[i].size())
          pairs.push_back({differences, lines[i], records[j]});
      }
    }
    std::ranges::sort(pairs);
    for (const auto& [differences, line, record] : pairs) {
      if (matches_[line] == unmatched && !is_taken_[record]) match(line, record);
    }
  }

  const Version& earlier_;
  const Version& edited_;
  std::vector<size_t> matches_;
  std::vector<bool> is_taken_;
};
}  // namespace

std::shared_ptr<const RecordFile> find_predecessors(const cobol::Layout& layout,
                                                    const RecordFile& earlier,
                                                    const RecordFile& edited,
                                                    std::optional<Field> key) {
  const Version before(layout, earlier, key);
  const Version after(layout, edited, key);
  Matcher matcher(before, after);
  matcher.match_equals();
  if (!key) {
    matcher.match_changed();
    matcher.match_moved();
  }
  auto predecessors = std::make_shared<SpooledRecords>(FileInfo{
      .format = RecordFormat::variable(layout.largest_size()), .charset = earlier.info().charset});
  for (size_t i = 0; i < after.hashes.size(); ++i)
    predecessors->add(matcher.match_of(i) == unmatched ? Bytes()
                                                       : before.record(matcher.match_of(i)));
  return predecessors;
}

}  // namespace legacyfs
