#pragma once

#include "formats/model/directory_writer.h"
#include "formats/systems/ibm_pack/data_set_entry.h"

namespace legacyfs::ibm {

// The data sets on some packs. Those on a single pack can be changed.
class DataSets final : public WritableDirectory {
 public:
  explicit DataSets(std::vector<std::shared_ptr<Pack>> packs) : packs_(std::move(packs)) {}

  Listing list() override;

  std::string stored_name(const std::string& name) const override;
  void require_changeable(Entry& entry, const Options& options) const override;
  void require_rewritable(Entry& entry) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  std::optional<uint64_t> room_for(Entry* replaced) const override;
  Change store(const NewFile& file, Entry* replaced) override;
  std::optional<Change> append(const NewFile& file, Entry& entry) override;
  Change remove(Entry& entry) override;
  Change rename(Entry& entry, const std::string& name, Entry* replaced) override;
  std::optional<Change> set_date(Entry& entry, Timestamp time) override;
  Change make_directory(const NewFile& description) override;

 private:
  Pack& pack() const { return *packs_.front(); }
  vtoc::Label new_label(const NewFile& file, const RecordFormat& format,
                        uint64_t organization) const;
  std::optional<Change> write(const NewFile& file, DataSet data_set, uint64_t after);
  Change changed(const vtoc::Label& label) const;

  std::vector<std::shared_ptr<Pack>> packs_;
};

// Throws ErrorKind::not_permitted for a data set that is protected, or that must stay as it is.
void require_unprotected(const Pack& pack, const vtoc::Label& label, const Options& options);
// Whether `name` is one to eight letters, digits or national characters that start with no digit.
bool is_simple_name(std::string_view name);

}  // namespace legacyfs::ibm
