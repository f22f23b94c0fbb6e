#pragma once

#include <map>

#include "formats/systems/cyber/logical_record.h"

namespace legacyfs::cyber {

// A record's number is its actual key, if the first block after the statistics table is block 1.
class ActualKeyFile final : public RecordFile {
 public:
  struct Slot {
    uint64_t key;
    size_t block;
    Field place;  // in characters
  };

  // Null unless the records, which are those of an AAM file, are blocks with such headers.
  static std::shared_ptr<ActualKeyFile> open(std::span<const LogicalRecord> records,
                                             const Options& options);

  struct Survey {
    uint64_t slots_per_block = 0;    // a power of two
    std::vector<Slot> slots;         // by key
    std::map<size_t, Error> damage;  // by block
    bool has_checksums = false;
  };
  ActualKeyFile(FileInfo info, std::span<const LogicalRecord> records, Survey survey)
      : RecordFile(std::move(info)),
        blocks_(records.begin(), records.end()),
        survey_(std::move(survey)) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;

  // Throws unless its records may be rewritten.
  void require_rewritable() const;
  // Puts `record` in the place of the one with that key, in a copy of its block among `changed`.
  void rewrite(uint64_t key, ByteView record, std::map<size_t, Bytes>& changed) const;
  // Does so for each record of `wanted` that differs from the one at its place in the order.
  void rewrite(const RecordFile& wanted, std::map<size_t, Bytes>& changed) const;

 private:
  class Cursor;

  std::vector<Slot>::const_iterator first_from(uint64_t key) const;

  std::vector<LogicalRecord> blocks_;
  Survey survey_;
};

// For any change of an actual-key file but a rewrite at the same length.
[[noreturn]] void refuse_actual_key_change();

}  // namespace legacyfs::cyber
