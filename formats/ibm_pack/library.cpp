#include "formats/ibm_pack/library.h"

#include "formats/blocking/blocked_file.h"

namespace legacyfs::ibm {
namespace {

class PackMember final : public pds::MemberEntry {
 public:
  PackMember(pds::Member member, std::shared_ptr<const DataSet> data_set)
      : MemberEntry(std::move(member)), data_set_(std::move(data_set)) {}

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    if ((member().ttr & 0xFF) == 0) throw damage("its directory entry points to no record");
    const std::vector<Stretch> stretches = {{.data_set = data_set_, .first = member().ttr}};
    return std::make_shared<BlockedFile>(data_set_->info(options),
                                         std::make_shared<TrackBlocks>(stretches));
  }

 private:
  std::shared_ptr<const DataSet> data_set_;
};

// Keeps the members that it has read when it throws.
void read_directory(const std::shared_ptr<const DataSet>& data_set,
                    std::vector<pds::Member>& members) {
  if (data_set->tracks.size() == 0) return;  // a model for other data sets
  const TrackBlocks source({{.data_set = data_set}});
  const auto cursor = source.blocks({});
  while (const auto block = cursor->next()) {
    try {
      if (!pds::parse_block(block->data, members)) return;
    } catch (const Error& error) {
      throw error.within(cursor->place());
    }
  }
  throw damage("it lacks the entry that ends it");
}

}  // namespace

Library::Library(Part part, const Options& options)
    : part_(std::move(part)),
      data_set_(std::make_shared<DataSet>(part_.data_set())),
      info_(data_set_->info(options)) {}

std::shared_ptr<Entry> Library::entry_for(pds::Member member) const {
  return std::make_shared<PackMember>(std::move(member), data_set_);
}

Listing Library::list() {
  Listing listing;
  std::vector<pds::Member> members;
  try {
    read_directory(data_set_, members);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    listing.damage = error.within("the directory");
  }
  for (pds::Member& member : members) listing.add(entry_for(std::move(member)));
  return listing;
}

}  // namespace legacyfs::ibm
