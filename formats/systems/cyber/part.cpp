#include "formats/systems/cyber/part.h"

#include "formats/systems/cyber/aam.h"
#include "formats/systems/cyber/dumps.h"
#include "formats/systems/cyber/option_keys.h"
#include "formats/systems/cyber/part_directory.h"
#include "formats/systems/cyber/program_library.h"
#include "formats/systems/cyber/record_reader.h"
#include "formats/systems/cyber/whole_form.h"

namespace legacyfs::cyber {
namespace {

// Its records as they are, which are less than a restore needs all the same.
class Excerpt final : public RecordFile {
 public:
  explicit Excerpt(std::shared_ptr<RecordFile> file)
      : RecordFile(marked(file->info())), file_(std::move(file)) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return file_->scan(from);
  }

 private:
  static FileInfo marked(FileInfo info) {
    info.is_excerpt = true;
    return info;
  }

  std::shared_ptr<RecordFile> file_;
};

}  // namespace

std::span<const Partition> Part::partitions() const {
  const std::span all(layout->partitions);
  return partition ? all.subspan(*partition, 1) : all;
}

std::span<const LogicalRecord> Part::records() const {
  const std::span all(partitions()[0].records);
  return record ? all.subspan(*record, 1) : all;
}

Part::Kind Part::kind_by_count() const {
  if (record) return Kind::plain;
  if (!partition && (partitions().size() > 1 || layout->shows == Layout::Shows::partitions))
    return Kind::partitions;
  if (partition ? partitions()[0].is_directory : layout->shows == Layout::Shows::records)
    return Kind::records;
  if (records().size() <= 1) return Kind::plain;
  return looks_like_aam_file(records()) ? Kind::aam_file : Kind::records;
}

Part::Kind Part::kind(const Options& options) const {
  const Kind counted = kind_by_count();
  if (counted == Kind::aam_file && options.text(option::fo) == "sq") return Kind::records;
  if (options.number(option::nesting) == 0U) return counted;
  if (!record && is_pfdump(partitions())) return Kind::pfdump;
  if (!record && is_dumpf(partitions())) return Kind::dumpf;
  if (counted != Kind::plain || records().empty()) return counted;
  if (is_update_library(records()[0])) return Kind::update_library;
  return is_deck(records()[0]) ? Kind::deck : counted;
}

bool Part::is_excerpt() const {
  const Kind own = kind({});
  return own != Kind::partitions && own != Kind::records && own != Kind::plain;
}

std::shared_ptr<Directory> Part::open_directory(const Options& options) const {
  if (options.has(option::whole) && is_excerpt()) return nullptr;
  switch (const Kind own = kind(options)) {
    case Kind::pfdump: return open_pfdump(partitions());
    case Kind::dumpf: return open_dumpf(partitions());
    case Kind::update_library: return open_update_library(records()[0]);
    case Kind::partitions:
    case Kind::records: return open_part_directory(*this, own);
    default: return nullptr;
  }
}

std::shared_ptr<RecordFile> Part::open_file(const Options& options) const {
  if (options.has(option::whole) && is_excerpt()) {
    return record ? open_whole_form(std::array{Partition{{records()[0]}}})
                  : open_whole_form(partitions());
  }
  const Kind own = kind(options);
  if (own == Kind::aam_file) return open_aam_file(records(), options);
  if (own == Kind::deck) return open_deck(records()[0], options);
  if (records().empty()) {
    const auto device = home ? home->format().device() : Device::prus;
    return open_records(LogicalRecord::of_blocks({}, device), options);
  }
  // In a directory of logical records, each entry has its level.
  Attributes details;
  if (!record && records()[0].level > 0)
    details.emplace_back("level", fmt::format("{:o}", records()[0].level));
  const auto file = open_records(records()[0], options, details);
  return is_excerpt() ? std::make_shared<Excerpt>(file) : file;
}

}  // namespace legacyfs::cyber
