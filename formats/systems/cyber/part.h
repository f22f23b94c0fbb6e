#pragma once

#include "formats/model/volume.h"
#include "formats/systems/cyber/stored_file.h"

namespace legacyfs::cyber {

// A CYBER file, one of its partitions, or one logical record.
struct Part {
  enum class Kind {
    pfdump,
    dumpf,
    update_library,
    partitions,  // a directory of them
    records,     // a directory of logical records
    aam_file,
    deck,
    plain,  // one logical record of records, or none
  };

  std::shared_ptr<const Layout> layout;
  std::shared_ptr<const StoredFile> home;  // null within a dump
  std::optional<size_t> partition;
  std::optional<size_t> record;

  std::span<const Partition> partitions() const;
  // Of its first partition.
  std::span<const LogicalRecord> records() const;

  // With nesting=0, dumps and libraries are taken for their logical records.
  Kind kind(const Options& options) const;
  Kind kind_by_count() const;
  // Whether the tree shows less than it holds.
  bool is_excerpt() const;

  std::shared_ptr<Directory> open_directory(const Options& options) const;
  std::shared_ptr<RecordFile> open_file(const Options& options) const;
};

class PartEntry final : public Entry {
 public:
  PartEntry(Part own, std::string name, Attributes attributes = {},
            std::optional<Timestamp> modified = {})
      : part(std::move(own)),
        name_(std::move(name)),
        attributes_(std::move(attributes)),
        modified_(modified) {}

  std::string name() const override { return name_; }
  std::optional<Timestamp> modified() const override { return modified_; }
  Attributes attributes() const override { return attributes_; }
  std::shared_ptr<Directory> open_directory(const Options& options) override {
    return part.open_directory(options);
  }
  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return part.open_file(options);
  }

  Part part;

 private:
  std::string name_;
  Attributes attributes_;
  std::optional<Timestamp> modified_;
};

}  // namespace legacyfs::cyber
