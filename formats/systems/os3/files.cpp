#include "formats/systems/os3/files.h"

#include "formats/model/directory_writer.h"
#include "formats/records/blocking/blocker.h"
#include "formats/systems/os3/library.h"
#include "formats/systems/os3/option_keys.h"
#include "formats/text/catalog.h"

namespace legacyfs::os3 {
namespace {

// For fixed records, each block is cut to the label's block size and into records.
std::shared_ptr<RecordFile> open_partition(const Partition& partition, FileInfo info) {
  const size_t used = info.format.is_fixed() ? partition.block_size() : SIZE_MAX;
  info.format.blksize = partition.block_size();
  info.charset = ebcdic();
  return std::make_shared<BlockedFile>(
      info, numbered_blocks(partition.blocks(),
                            [partition, used](uint64_t index) -> std::optional<NumberedBlock> {
                              Bytes block = partition.read(index);
                              if (block.empty()) return std::nullopt;
                              block.resize(std::min(block.size(), used));
                              return NumberedBlock{std::move(block)};
                            }));
}

class PartitionEntry final : public Entry {
 public:
  PartitionEntry(std::shared_ptr<const Pack> pack, vtoc::Label format1, unsigned number)
      : pack_(std::move(pack)), format1_(std::move(format1)), number_(number) {}

  std::string name() const override { return fmt::format("PARTITION{}", number_); }

  std::shared_ptr<RecordFile> open_file(const Options&) override {
    return open_partition(
        Partition(pack_, format1_, number_),
        {.organization = Organization::other,
         .other_organization = file_type_of(format1_),
         .note =
             "its records are not decoded: each record is a block, in the order of the tracks"});
  }

 private:
  std::shared_ptr<const Pack> pack_;
  vtoc::Label format1_;
  unsigned number_;
};

class FileEntry final : public Entry {
 public:
  FileEntry(std::shared_ptr<const Pack> pack, vtoc::Label format1)
      : pack_(std::move(pack)), format1_(std::move(format1)) {}

  std::string name() const override { return format1_.text(vtoc::format1::name); }
  std::optional<Timestamp> modified() const override {
    return format1_.date(vtoc::format1::created);
  }

  Attributes attributes() const override {
    Attributes attributes = vtoc::describe(format1_);
    attributes.emplace_back("file_type", file_type_of(format1_));
    attributes.emplace_back("partitions", std::to_string(partitions()));
    return attributes;
  }

  std::shared_ptr<Directory> open_directory(const Options& options) override {
    if (!options.has(option::partitions)) {
      if (is_library(pack_, format1_)) return open_library(pack_, format1_);
      if (has_plain_records()) return nullptr;
    }
    if (partitions() < 1 || partitions() > 7)
      throw damage("its label gives {} partitions", partitions());
    Listing listing;
    for (unsigned number = 1; number <= partitions(); ++number) {
      listing.add(std::make_shared<PartitionEntry>(pack_, format1_, number));
    }
    return std::make_shared<ListedDirectory>(std::move(listing));
  }

  std::shared_ptr<RecordFile> open_file(const Options&) override {
    const Partition partition(pack_, format1_, 1);
    return open_partition(
        partition, {.format = {.kind = RecordFormat::Kind::fixed,
                               .blocked = partition.block_size() > partition.record_size(),
                               .lrecl = partition.record_size()},
                    .organization = Organization::other,
                    .other_organization = file_type_of(format1_),
                    .note = "where OS/3 keeps the end of data and the lace is unknown, so every "
                            "allocated block is shown, in the order of the tracks"});
  }

  const vtoc::Label& format1() const { return format1_; }

  void overwrite(const RecordFile& records) const {
    Partition partition(pack_, format1_, 1);
    const auto is_absent = [&](uint64_t index) {
      return index >= partition.blocks() || partition.read(index).empty();
    };
    uint64_t index = 0;
    write_blocks(records, {.format = records.info().format}, [&](ByteView block) {
      if (is_absent(index) ||
          block.size() != std::min(partition.block_size(), partition.read(index).size()))
        refuse_to_allocate();
      partition.overwrite(index++, block);
    });
    if (!is_absent(index)) refuse_to_allocate();
  }

 private:
  unsigned partitions() const { return format1_.number(format1::partition_count); }

  bool has_plain_records() const {
    const std::string_view type = file_type_of(format1_);
    const uint64_t block_size = format1_.number(format1::block_size);
    const uint64_t record_size = format1_.number(format1::record_size);
    return (type == "SAM" || type == "DAM" || type == "nonindexed") && partitions() == 1 &&
           block_size > 0 && record_size > 0 && block_size % record_size == 0;
  }

  std::shared_ptr<const Pack> pack_;
  vtoc::Label format1_;
};

class Files final : public ListedDirectory, public DirectoryWriter {
 public:
  using ListedDirectory::ListedDirectory;

  DirectoryWriter* writer() override { return this; }

  std::string stored_name(const std::string&) const override { refuse_to_allocate(); }

  void require_changeable(Entry& entry, const Options& options) const override {
    require_expired_file(static_cast<FileEntry&>(entry).format1(), options);
  }

  Change store(const NewFile& file, Entry* replaced) override {
    const auto& entry = static_cast<FileEntry&>(*replaced);
    entry.overwrite(file.records);
    return {std::make_shared<FileEntry>(entry)};
  }

  Change remove(Entry&) override { refuse_to_allocate(); }
};

}  // namespace

std::shared_ptr<Directory> open_files(const std::shared_ptr<const Pack>& pack) {
  Listing listing{.damage = pack->vtoc.damage()};
  for (const vtoc::Label& label : pack->vtoc.labels()) {
    if (is_file_label(label)) listing.add(std::make_shared<FileEntry>(pack, label));
  }
  return std::make_shared<Files>(std::move(listing));
}

}  // namespace legacyfs::os3
