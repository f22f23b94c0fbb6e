#pragma once

#include <map>

#include "formats/model/volume.h"
#include "formats/systems/cyber/layout.h"

// Dumps of permanent files. Each shows as OWNER/FILE, and without the passwords that it holds.
namespace legacyfs::cyber {

// Of NOS.
bool is_pfdump(std::span<const Partition> partitions);
std::shared_ptr<Directory> open_pfdump(std::span<const Partition> partitions);

// Of NOS/BE.
bool is_dumpf_header(ByteView characters);
bool is_dumpf(std::span<const Partition> partitions);
std::shared_ptr<Directory> open_dumpf(std::span<const Partition> partitions);

// A permanent file, which is put together from runs of words of the dump.
struct DumpedFile {
  std::string owner;
  std::string name;
  std::optional<Timestamp> modified;
  Attributes attributes;
  std::vector<Partition> partitions = {{}};
  std::vector<Field> runs;  // of the logical record that is not yet closed

  void end_record(const std::shared_ptr<ImageFile>& image, const std::string& fault = "") {
    partitions.back().records.push_back(gather_runs(image, std::exchange(runs, {}), fault));
  }
};

class DumpListing {
 public:
  void add(DumpedFile file);
  // For a logical record that lies among those of the dump, and is no part of it.
  void add_other(const LogicalRecord& record);
  // Runs `read`. Damage that it throws costs only the file of that name.
  void attempt(const std::string& name, const std::function<void()>& read);
  std::shared_ptr<Directory> finish();

 private:
  struct Owner;

  Listing listing_;
  std::map<std::string, std::shared_ptr<Owner>> owners_;
};

}  // namespace legacyfs::cyber
