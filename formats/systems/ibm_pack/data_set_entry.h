#pragma once

#include "formats/systems/ibm_pack/pack.h"
#include "formats/systems/ibm_pack/vsam/catalog.h"

namespace legacyfs::ibm {

class DataSetEntry final : public Entry {
 public:
  // `parts` are in the order of their volumes.
  DataSetEntry(std::vector<Part> parts, std::shared_ptr<const vsam::Catalogs> catalogs)
      : parts_(std::move(parts)), catalogs_(std::move(catalogs)) {}

  std::string name() const override { return label().text(vtoc::format1::name); }
  std::optional<Timestamp> modified() const override {
    return label().date(vtoc::format1::created);
  }
  Attributes attributes() const override { return ibm::describe(label()); }
  std::shared_ptr<Directory> open_directory(const Options& options) override;
  std::shared_ptr<RecordFile> open_file(const Options& options) override;
  std::shared_ptr<Directory> open_beside() override;
  bool may_hold_archive() const override {
    return organization_of(label()) == Organization::sequential;
  }

  const std::vector<Part>& parts() const { return parts_; }

 private:
  const vtoc::Label& label() const { return parts_.front().label(); }
  std::shared_ptr<RecordFile> open_records(FileInfo info, const Options& options) const;

  std::vector<Part> parts_;
  std::shared_ptr<const vsam::Catalogs> catalogs_;
};

}  // namespace legacyfs::ibm
