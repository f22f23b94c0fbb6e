#include "fs/views/matches.h"

#include <algorithm>
#include <unordered_map>

namespace legacyfs {

std::vector<Matches::Run> Matches::runs() const {
  std::vector<Run> found;
  for (size_t line = 0; line < lines.size(); ++line) {
    if (record_of(line) != none) continue;
    Run& run = found.emplace_back();
    size_t record = line == 0 ? 0 : record_of(line - 1) + 1;
    while (record < records.size() && !is_taken(record)) run.records.push_back(record++);
    while (line < lines.size() && record_of(line) == none) run.lines.push_back(line++);
    run.is_enclosed = record == (line < lines.size() ? record_of(line) : records.size());
  }
  return found;
}

Matches::Run Matches::rest() const {
  Run run;
  for (size_t line = 0; line < lines.size(); ++line) {
    if (record_of(line) == none) run.lines.push_back(line);
  }
  for (size_t record = 0; record < records.size(); ++record) {
    if (!is_taken(record)) run.records.push_back(record);
  }
  return run;
}

bool Matches::have_own_fillers(std::span<const size_t> some_records) const {
  return std::ranges::any_of(some_records,
                             [&](size_t record) { return records.has_own_filler(record); });
}

void Matches::fail_uncertain(size_t line) {
  fail(ErrorKind::bad_record,
       "line {} cannot be matched for certain to the record whose FILLER it is to keep; give "
       "key=OFFSET:LENGTH, or save one kind of change at a time",
       line + 1);
}

namespace {

void match_unique_lines(Matches& matches) {
  struct Copies {
    size_t record = 0;
    uint32_t records = 0;
    uint32_t lines = 0;
  };
  std::unordered_map<size_t, Copies> by_values;
  for (size_t i = 0; i < matches.records.size(); ++i) {
    Copies& copies = by_values[matches.records.shown(i)];
    copies = {i, copies.records + 1};
  }
  for (size_t i = 0; i < matches.lines.size(); ++i) {
    if (const auto found = by_values.find(matches.lines.shown(i)); found != by_values.end())
      ++found->second.lines;
  }
  for (size_t i = 0; i < matches.lines.size(); ++i) {
    const auto found = by_values.find(matches.lines.shown(i));
    if (found != by_values.end() && found->second.records == 1 && found->second.lines == 1)
      matches.add(i, found->second.record);
  }
}

// Adding 1 to the only field in which records differ looks as if the first had gone and a last had
// come.
void require_no_renumbering(const Matches& matches) {
  const Matches::Run rest = matches.rest();
  if (matches.lines.size() != matches.records.size() || rest.lines == rest.records ||
      !matches.have_own_fillers(rest.records))
    return;
  std::optional<size_t> changed_field;
  for (size_t i = 0; i < matches.lines.size(); ++i) {
    if (matches.lines.shown(i) == matches.records.shown(i)) continue;
    const auto now = matches.lines.values(i);
    const auto before = matches.records.values(i);
    if (now.size() != before.size()) return;
    for (size_t k = 0; k < now.size(); ++k) {
      if (now[k] != before[k] && std::exchange(changed_field, k).value_or(k) != k) return;
    }
  }
  Matches::fail_uncertain(rest.lines.front());
}

}  // namespace

std::optional<size_t> match_equal_lines(Matches& matches, const Matches::Run& run) {
  std::unordered_map<size_t, Matches::Run> by_values;
  for (const size_t line : run.lines) {
    if (matches.record_of(line) == Matches::none)
      by_values[matches.lines.shown(line)].lines.push_back(line);
  }
  for (const size_t record : run.records) {
    const auto found = by_values.find(matches.records.shown(record));
    if (found != by_values.end() && !matches.is_taken(record))
      found->second.records.push_back(record);
  }
  std::optional<size_t> uncertain;
  for (const auto& [values, copies] : by_values) {
    const std::vector<size_t>& records = copies.records;
    const auto differs = [&](size_t record) {
      return matches.records.unshown(record) != matches.records.unshown(records[0]);
    };
    if (copies.lines.size() < records.size() && std::ranges::any_of(records, differs)) {
      uncertain = std::min(uncertain.value_or(SIZE_MAX), copies.lines.front());
      continue;
    }
    for (size_t i = 0; i < std::min(copies.lines.size(), records.size()); ++i)
      matches.add(copies.lines[i], records[i]);
  }
  return uncertain;
}

void match_unchanged_lines(Matches& matches) {
  match_unique_lines(matches);
  for (const Matches::Run& run : matches.runs()) {
    for (size_t i = 0; run.is_in_place() && i < run.lines.size(); ++i) {
      if (matches.lines.shown(run.lines[i]) == matches.records.shown(run.records[i]))
        matches.add(run.lines[i], run.records[i]);
    }
    if (run.is_enclosed) match_equal_lines(matches, run);
  }
  if (const auto line = match_equal_lines(matches, matches.rest())) Matches::fail_uncertain(*line);
  require_no_renumbering(matches);
}

}  // namespace legacyfs
