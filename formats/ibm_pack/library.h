#pragma once

#include "formats/ibm_pack/data_set_entry.h"
#include "formats/pds/member.h"

namespace legacyfs::ibm {

// A partitioned data set on a pack.
class Library final : public Directory {
 public:
  Library(Part part, const Options& options);

  Listing list() override;
  std::optional<FileInfo> member_info() const override { return info_; }

 private:
  std::shared_ptr<Entry> entry_for(pds::Member member) const;

  Part part_;
  std::shared_ptr<const DataSet> data_set_;
  FileInfo info_;
};

}  // namespace legacyfs::ibm
