#include <algorithm>
#include <unordered_set>

#include "devices/base/limits.h"
#include "fs/views/matches.h"

namespace legacyfs {
namespace {

using FieldValues = ComparedRecords::Values;

// The values of the records that are left over which no other record of the file has.
class TellingValues {
 public:
  TellingValues(const Matches& matches, const Matches::Run& rest) {
    for (const size_t record : rest.records) {
      for (const size_t value : matches.records.values(record)) owners_.push_back({value, record});
      if (owners_.size() * sizeof(Owner) > limits::key_table_size)
        Matches::fail_uncertain(rest.lines.front());
    }
    std::ranges::sort(owners_, {}, &Owner::value);
    for (size_t i = owners_.size(); i-- > 1;) {
      if (owners_[i - 1].value == owners_[i].value) owners_[i - 1].record = Matches::none;
    }
    for (size_t record = 0; record < matches.records.size(); ++record) {
      if (!matches.is_taken(record)) continue;
      for (const size_t value : matches.records.values(record)) {
        if (const size_t at = find(value); at < owners_.size()) owners_[at].record = Matches::none;
      }
    }
  }

  size_t owner_of(size_t value) const {
    const size_t at = find(value);
    return at < owners_.size() ? owners_[at].record : Matches::none;
  }

 private:
  struct Owner {
    size_t value;
    size_t record;
  };

  size_t find(size_t value) const {
    const auto found = std::ranges::lower_bound(owners_, value, {}, &Owner::value);
    return found != owners_.end() && found->value == value ? found - owners_.begin()
                                                           : owners_.size();
  }

  std::vector<Owner> owners_;
};

size_t count_kept(const FieldValues& now, FieldValues before) {
  std::ranges::sort(before);
  return std::ranges::count_if(
      now, [&](size_t value) { return std::ranges::binary_search(before, value); });
}

// What the fields of a run show, if each line is taken for the record at its place.
struct RunColumns {
  bool are_reordered = false;  // a field has the same values as before, in another order
  bool pin_lines = false;      // half the fields are unchanged, and together tell the records apart
};

RunColumns compare_columns(const Matches& matches, const Matches::Run& run) {
  struct Column {
    size_t balance = 0;
    bool differs = false;
  };
  std::vector<Column> columns;
  for (size_t i = 0; i < run.lines.size(); ++i) {
    const FieldValues now = matches.lines.values(run.lines[i]);
    const FieldValues before = matches.records.values(run.records[i]);
    columns.resize(std::max({columns.size(), now.size(), before.size()}));
    for (size_t k = 0; k < std::max(now.size(), before.size()); ++k) {
      const size_t change = (k < now.size() ? now[k] : 0) - (k < before.size() ? before[k] : 0);
      columns[k].balance += change;
      columns[k].differs = columns[k].differs || change != 0;
    }
  }
  const size_t changed = std::ranges::count_if(columns, &Column::differs);
  RunColumns result{.are_reordered = std::ranges::any_of(
                        columns, [](Column own) { return own.differs && own.balance == 0; })};
  if (run.lines.size() < 2 || 2 * changed > columns.size() ||
      !matches.have_own_fillers(run.records))
    return result;
  std::unordered_set<size_t> distinct;
  for (const size_t record : run.records) {
    const FieldValues before = matches.records.values(record);
    size_t unchanged = 0;
    for (size_t k = 0; k < before.size(); ++k) unchanged += columns[k].differs ? 0 : before[k];
    distinct.insert(unchanged);
  }
  result.pin_lines = distinct.size() == run.records.size();
  return result;
}

// A line is tied to a record by a value that only that record had. The first such value of a record
// is taken for what identifies it.
class ChangeMatcher {
 public:
  ChangeMatcher(Matches& matches, const Matches::Run& rest)
      : matches_(matches), telling_(matches, rest) {
    for (const size_t record : rest.records) {
      if (const auto identity = identity_of(record))
        bodies_.insert(matches.records.shown(record) - *identity);
    }
  }

  void match_certain_lines() {
    std::map<size_t, std::vector<size_t>> claims;
    for (const Matches::Run& run : matches_.runs()) {
      const RunColumns columns = run.is_in_place() ? compare_columns(matches_, run) : RunColumns();
      for (size_t i = 0; i < run.lines.size(); ++i) {
        const FieldValues line = matches_.lines.values(run.lines[i]);
        const std::vector<size_t> ties = ties_of(line);
        if (run.is_in_place() && !columns.are_reordered &&
            stays(line, ties, run.records[i], run.lines.size() == 1, columns.pin_lines)) {
          claims[run.records[i]].push_back(run.lines[i]);
        } else if (ties.size() == 1 && resembles(line, ties.front())) {
          claims[ties.front()].push_back(run.lines[i]);
        }
      }
    }
    for (const auto& [record, lines] : claims) {
      if (lines.size() == 1 && !may_be_renumbered(lines.front(), record))
        matches_.add(lines.front(), record);
    }
  }

  // A line is new if it stands where no record went, and is like none of those that did.
  void require_rest_new() const {
    constexpr size_t most_pairs_compared = 1'000'000;
    const Matches::Run rest = matches_.rest();
    if (rest.lines.empty() || !matches_.have_own_fillers(rest.records)) return;
    if (rest.lines.size() * rest.records.size() > most_pairs_compared)
      Matches::fail_uncertain(rest.lines.front());
    for (const Matches::Run& run : matches_.runs()) {
      if (!run.records.empty()) Matches::fail_uncertain(run.lines.front());
    }
    for (const size_t number : rest.lines) {
      const FieldValues line = matches_.lines.values(number);
      const auto is_alike = [&](size_t record) { return keeps_most(line, record); };
      const auto is_left = [&](size_t record) { return !matches_.is_taken(record); };
      if (std::ranges::any_of(ties_of(line), is_left) ||
          std::ranges::any_of(rest.records, is_alike))
        Matches::fail_uncertain(number);
    }
  }

 private:
  std::vector<size_t> ties_of(const FieldValues& line) const {
    std::vector<size_t> ties;
    for (const size_t value : line) {
      const size_t owner = telling_.owner_of(value);
      if (owner != Matches::none && std::ranges::count(ties, owner) == 0) ties.push_back(owner);
    }
    return ties;
  }

  size_t kept_of(const FieldValues& line, size_t record) const {
    return count_kept(line, matches_.records.values(record));
  }
  bool keeps_most(const FieldValues& line, size_t record) const {
    return 2 * kept_of(line, record) > line.size();
  }
  bool resembles(const FieldValues& line, size_t record) const {
    return keeps_identity(line, record) || keeps_most(line, record);
  }

  std::optional<size_t> identity_of(size_t record) const {
    const FieldValues before = matches_.records.values(record);
    const auto first = std::ranges::find_if(
        before, [&](size_t value) { return telling_.owner_of(value) == record; });
    return first == before.end() ? std::nullopt : std::optional(*first);
  }

  bool keeps_identity(const FieldValues& line, size_t record) const {
    const auto identity = identity_of(record);
    return identity && std::ranges::count(line, *identity) > 0;
  }

  // Whether the line is another record but for its identity, and more than a number away from this.
  bool may_be_renumbered(size_t number, size_t record) const {
    const auto identity = identity_of(record);
    if (!identity || !bodies_.contains(matches_.lines.shown(number) - *identity)) return false;
    const FieldValues before = matches_.records.values(record);
    FieldValues changed = matches_.lines.values(number);
    std::erase_if(changed, [&](size_t value) { return std::ranges::count(before, value) > 0; });
    return changed.size() != 1 || !ComparedRecords::is_number(changed.front());
  }

  // Whether a line is certainly the record at its place. A new value may by chance be another
  // record's old one, so a weaker tie does not count against that, nor an equal one by numbers.
  bool stays(const FieldValues& line, const std::vector<size_t>& ties, size_t record, bool is_alone,
             bool is_pinned) const {
    const size_t kept = kept_of(line, record);
    const bool is_tied = std::ranges::count(ties, record) > 0;
    if (ties.size() > (is_tied ? 1U : 0U)) {
      const bool has_identity = keeps_identity(line, record);
      return (is_pinned || has_identity) && std::ranges::all_of(ties, [&](size_t other) {
               const bool is_chance =
                   has_identity && std::ranges::all_of(line, [&](size_t value) {
                     return ComparedRecords::is_number(value) || telling_.owner_of(value) != other;
                   });
               return other == record || kept_of(line, other) < kept + (is_chance ? 1 : 0);
             });
    }
    return is_pinned || (is_tied && resembles(line, record)) ||
           (is_alone && (kept + 1 >= line.size() || 2 * kept > line.size()));
  }

  Matches& matches_;
  TellingValues telling_;
  std::unordered_set<size_t> bodies_;  // what each record left over shows, less its identity
};

// Where the fillers are all the same, a wrong match costs at most the code of a sign.
void match_in_place(Matches& matches, bool unless_reordered) {
  for (const Matches::Run& run : matches.runs()) {
    if (unless_reordered && (!run.is_in_place() || compare_columns(matches, run).are_reordered))
      continue;
    for (size_t i = 0; i < std::min(run.lines.size(), run.records.size()); ++i)
      matches.add(run.lines[i], run.records[i]);
  }
}

}  // namespace

void match_changed_lines(Matches& matches) {
  const bool has_no_other = matches.records.size() == 1 && matches.lines.size() == 1;
  if (has_no_other || !matches.have_own_fillers(matches.rest().records))
    match_in_place(matches, /*unless_reordered=*/true);
  const Matches::Run rest = matches.rest();
  if (rest.lines.empty() || rest.records.empty()) return;
  ChangeMatcher matcher(matches, rest);
  matcher.match_certain_lines();
  matcher.require_rest_new();
  match_in_place(matches, /*unless_reordered=*/false);
}

}  // namespace legacyfs
