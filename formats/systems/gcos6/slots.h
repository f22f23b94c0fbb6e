#pragma once

#include "formats/model/record_file.h"
#include "formats/systems/gcos6/allocation.h"

// Directories, which are rows of 32-byte slots, and the files that their entries describe.
namespace legacyfs::gcos6 {

constexpr size_t slot_size = 32;

namespace entry {
constexpr Field name{0, 12};
constexpr Field type{12, 2};
constexpr Field record_size{14, 2};
constexpr Field valid_bytes{16, 4};  // of a fixed-relative file; the others have the next two
constexpr Field last_interval{16, 3};
constexpr Field interval_size{19, 1};  // in units of 256 bytes
}  // namespace entry

namespace file_type {
constexpr uint64_t directory = 0x2620;
constexpr uint64_t fixed = 0x0702;
constexpr uint64_t deletable = 0x0F05;
constexpr uint64_t expandable = 0x0080;  // with either of those two
constexpr uint64_t sequential = 0x4FB1;
constexpr uint64_t relative = 0x4FB2;
constexpr uint64_t indexed_data = 0x4FB3;
constexpr uint64_t index = 0x4FB4;
constexpr uint64_t area = 0x4FBA;
}  // namespace file_type

// The file information record, which is one of an entry's additional records.
namespace information {
constexpr uint64_t id = 0xFFFD;
constexpr Field allocated{2, 2};  // these three in logical sectors
constexpr Field growth{4, 2};
constexpr Field most_allowed{6, 2};
constexpr Field key_type{12, 1};
constexpr Field key_length{13, 1};
constexpr Field key_offset{14, 2};
constexpr Field first_overflow{16, 4};  // in the index portion: the first inventory interval
constexpr Field free_at_load{20, 2};    // in the index portion: its levels
constexpr Field local_overflow_every{22, 1};
constexpr Field inventory_unit{23, 1};
constexpr Field index_root{24, 4};
}  // namespace information

// Every additional record starts with its kind.
constexpr Field record_id{0, 2};
// One of a MOD 200 profile has no link, and so ends its chain. Null for another record.
const char* profile_kind(ByteView record);

struct AccessLink {
  const char* name;
  Field link;  // in the information record
};
std::span<const AccessLink> access_links_of(uint64_t type);

class Slots;

// An entry in a directory. Copies stand for the same one.
class File {
 public:
  File(std::shared_ptr<Slots> directory, size_t slot)
      : directory_(std::move(directory)), slot_(slot) {}

  Slots& directory() const { return *directory_; }
  size_t slot() const { return slot_; }
  std::string name() const;
  uint64_t number(Field field) const;
  uint64_t type() const { return number(entry::type); }
  size_t interval_size() const;
  // 0 without an information record.
  uint64_t information(Field field) const;
  // Throws ErrorKind::damaged for a bad chain of additional records.
  Area area() const;
  // Its additional records, less access lists. Throws as `area` does.
  std::vector<Bytes> additional_records() const;

  void set_name(const std::string& name) const;
  void set(Field field, uint64_t value) const;
  // Adds the record if there is none.
  void set_information(Field field, uint64_t value) const;
  // Growing and shrinking keep what lies within the new size.
  void grow_to(uint64_t bytes) const;
  void shrink_to(uint64_t bytes) const;
  void remove() const;

 private:
  void set_runs(const std::vector<Run>& runs,
                std::optional<size_t> new_information = std::nullopt) const;

  std::shared_ptr<Slots> directory_;
  size_t slot_;
};

class Slots : public std::enable_shared_from_this<Slots> {
 public:
  // Without `owner` it is the root, which cannot grow.
  Slots(std::shared_ptr<Disk> disk, std::shared_ptr<Allocation> allocation,
        std::optional<File> owner);

  const std::shared_ptr<Disk>& disk() const { return disk_; }
  const std::shared_ptr<Allocation>& allocation() const { return allocation_; }
  // Of the path ^VOLUME>DIRECTORY.
  size_t path_length() const;
  std::vector<File> files();
  // Why some slots could not be read.
  const std::optional<Error>& damage() const { return damage_; }

  const Bytes& operator[](size_t slot) const { return slots_.at(slot); }
  // The slots that follow `link`, a record number or 0. Throws ErrorKind::damaged.
  std::vector<size_t> chain(uint64_t link) const;
  // The additional records of an entry, and then the access lists that they lead to.
  std::vector<size_t> records_of(size_t entry) const;
  uint64_t link_to(size_t slot) const { return slot + first_number_; }

  void write(size_t slot, const Bytes& bytes);
  // Writes into a free slot.
  size_t add(const Bytes& bytes);

 private:
  Area area() const;
  bool is_entry(size_t slot) const;
  size_t misfits();

  std::shared_ptr<Disk> disk_;
  std::shared_ptr<Allocation> allocation_;
  std::optional<File> owner_;
  std::vector<Bytes> slots_;
  std::optional<Error> damage_;
  unsigned first_number_ = 1;
};

// Calls `visit` with every file under `directory`. Throws the damage of a directory.
void for_each_file(const std::shared_ptr<Slots>& directory,
                   const std::function<void(const File&)>& visit);
// The extents of every file under `directory`.
void find_used_runs(const std::shared_ptr<Slots>& directory, std::vector<Run>& runs);

}  // namespace legacyfs::gcos6
