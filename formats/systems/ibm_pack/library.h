#pragma once

#include "formats/labels/pds/member.h"
#include "formats/model/directory_writer.h"
#include "formats/systems/ibm_pack/data_set_entry.h"

namespace legacyfs::ibm {

// A partitioned data set on a pack.
class Library final : public WritableDirectory {
 public:
  Library(Part part, const Options& options);

  Listing list() override;
  std::optional<FileInfo> member_info() const override { return info_; }

  std::string stored_name(const std::string& name) const override;
  void require_changeable(Entry& entry, const Options& options) const override;
  std::string copied_name(const std::string& name) const override;
  void require_rewritable(Entry& entry) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  std::optional<uint64_t> room_for(Entry* replaced) const override;
  Change store(const NewFile& file, Entry* replaced) override;
  Change remove(Entry& entry) override;
  Change rename(Entry& entry, const std::string& name, Entry* replaced) override;
  std::optional<Change> set_date(Entry& entry, Timestamp time) override;
  Change link(Entry& entry, const std::string& name, const Attributes& labels) override;

 private:
  std::shared_ptr<Entry> entry_for(pds::Member member) const;
  void require_writable(const Options& options) const;
  std::vector<pds::Member>::iterator member_of(const Entry& entry);
  void insert(pds::Member member);
  // Returns whether members moved.
  bool save_directory();

  Part part_;
  std::shared_ptr<const DataSet> data_set_;
  FileInfo info_;
  std::vector<pds::Member> members_;  // as `list` read them
  bool is_damaged_ = false;
};

}  // namespace legacyfs::ibm
