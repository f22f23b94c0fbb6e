#pragma once

#include "formats/systems/ibm_pack/pack.h"
#include "formats/systems/ibm_pack/track_blocks.h"

namespace legacyfs::ibm {

// A data set's label on one pack.
struct Part {
  std::shared_ptr<Pack> pack;
  vtoc::Address address;

  const vtoc::Label& label() const { return *pack->vtoc.find(address); }
  DataSet data_set() const { return pack->data_set(label()); }
  uint64_t sequence() const { return label().number(vtoc::format1::volume_sequence); }
};

class DataSetEntry final : public Entry {
 public:
  // `parts` are in the order of their volumes.
  explicit DataSetEntry(std::vector<Part> parts) : parts_(std::move(parts)) {}

  std::string name() const override { return label().text(vtoc::format1::name); }
  std::optional<Timestamp> modified() const override {
    return label().date(vtoc::format1::created);
  }
  Attributes attributes() const override;
  std::shared_ptr<Directory> open_directory(const Options& options) override;
  std::shared_ptr<RecordFile> open_file(const Options& options) override;

  const std::vector<Part>& parts() const { return parts_; }

 private:
  const vtoc::Label& label() const { return parts_.front().label(); }
  std::vector<Stretch> stretches(Stretch::End end, bool heeds_last_block) const;

  std::vector<Part> parts_;
};

}  // namespace legacyfs::ibm
