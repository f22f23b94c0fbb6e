#pragma once

#include "fs/views/compared_records.h"

namespace legacyfs {

// Which record of a file each line of its edited copy is a version of, as far as that is known.
class Matches {
 public:
  static constexpr size_t none = SIZE_MAX;

  // Lines in a row that have no record, and the records left over where they stand.
  struct Run {
    std::vector<size_t> lines;
    std::vector<size_t> records;
    bool is_enclosed = false;  // the same neighbours stand on both sides of both

    bool is_in_place() const { return is_enclosed && lines.size() == records.size(); }
  };

  Matches(const ComparedRecords& own_records, const ComparedRecords& own_lines)
      : records(own_records),
        lines(own_lines),
        record_of_(lines.size(), none),
        is_taken_(records.size()) {}

  const ComparedRecords& records;
  const ComparedRecords& lines;

  size_t record_of(size_t line) const { return record_of_[line]; }
  bool is_taken(size_t record) const { return is_taken_[record]; }
  void add(size_t line, size_t record) {
    record_of_[line] = record;
    is_taken_[record] = true;
  }

  std::vector<Run> runs() const;
  // All that is left over, as one run.
  Run rest() const;
  // Whether it could matter which of these records a line takes its fillers from.
  bool have_own_fillers(std::span<const size_t> some_records) const;

  [[noreturn]] static void fail_uncertain(size_t line);

 private:
  std::vector<size_t> record_of_;
  std::vector<bool> is_taken_;
};

// Gives the lines of `run` the records that have their values, in order. Where there are fewer such
// lines than records, nothing says which went: returns the first line for which that matters.
std::optional<size_t> match_equal_lines(Matches& matches, const Matches::Run& run);

// These two throw ErrorKind::bad_record where a line could get another record's fillers.

// Matches the lines that have a record's values.
void match_unchanged_lines(Matches& matches);
// Matches the others. Those that it leaves are new.
void match_changed_lines(Matches& matches);

}  // namespace legacyfs
