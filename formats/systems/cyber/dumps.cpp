#include "formats/systems/cyber/dumps.h"

#include "formats/systems/cyber/own_labels.h"
#include "formats/systems/cyber/part.h"

namespace legacyfs::cyber {

struct DumpListing::Owner final : Entry {
  explicit Owner(std::string own_name) : owner(std::move(own_name)) {}

  std::string name() const override { return owner; }
  std::shared_ptr<Directory> open_directory(const Options&) override {
    return std::make_shared<ListedDirectory>(files);
  }

  std::string owner;
  Listing files;
};

void DumpListing::add(DumpedFile file) {
  auto& owner = owners_[file.owner];
  if (!owner) listing_.add(owner = std::make_shared<Owner>(file.owner));
  const Part part{std::make_shared<Layout>(with_own_labels(std::move(file.partitions), {}))};
  owner->files.add(std::make_shared<PartEntry>(part, file.name, file.attributes, file.modified));
}

void DumpListing::add_other(const LogicalRecord& record) {
  const Part part{std::make_shared<Layout>(Layout{{Partition{{record}}}}), nullptr, 0, 0};
  listing_.add(std::make_shared<PartEntry>(part, record.own_name()));
}

void DumpListing::attempt(const std::string& name, const std::function<void()>& read) {
  try {
    read();
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    if (!listing_.damage)
      listing_.damage = error.within(name.empty() ? "the dump" : "the dump of " + name);
  }
}

std::shared_ptr<Directory> DumpListing::finish() {
  return std::make_shared<ListedDirectory>(std::move(listing_));
}

}  // namespace legacyfs::cyber
