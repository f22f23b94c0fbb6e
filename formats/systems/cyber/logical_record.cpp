#include "formats/systems/cyber/logical_record.h"

#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/joined_records.h"
#include "formats/systems/cyber/record_types.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {
namespace {

// A record may open with a table that has its name; otherwise its first characters are one.
std::string name_of(const LogicalRecord& record) {
  if (record.start.size() >= 2 * word_size && bits_of(word_in(record.start, 0), 59, 48) == 07700)
    return name_in(slice(record.start, {word_size, 7}));
  std::string text = name_in(record.start);
  if (text.starts_with(".PROC,")) text.erase(0, 6);
  return text.substr(
      0, std::min<size_t>(7, text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")));
}

class ContentEntry final : public Entry {
 public:
  ContentEntry(std::string name, Content content, Attributes attributes,
               std::optional<Timestamp> modified)
      : name_(std::move(name)),
        content_(std::move(content)),
        attributes_(std::move(attributes)),
        modified_(modified) {}

  std::string name() const override { return name_; }
  std::optional<Timestamp> modified() const override { return modified_; }
  Attributes attributes() const override { return attributes_; }
  std::shared_ptr<Directory> open_directory(const Options& options) override {
    return content_.open_directory(options);
  }
  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return content_.open_file(options);
  }

 private:
  std::string name_;
  Content content_;
  Attributes attributes_;
  std::optional<Timestamp> modified_;
};

}  // namespace

std::string name_in(ByteView characters) {
  return std::string(trim_end(vendor_page("cdc64")->to_latin1(
      characters.first(std::min(characters.size(), as_text(characters).find('\0'))))));
}

std::shared_ptr<ImageFile> characters_of(const LogicalRecord& record) {
  auto image =
      std::make_shared<JoinedRecords>(std::make_shared<BlockedFile>(FileInfo{}, record.characters));
  if (image->first_damage()) throw Error(image->first_damage()->second);
  return image;
}

std::shared_ptr<Entry> make_entry(std::string name, Content content, Attributes attributes,
                                  std::optional<Timestamp> modified) {
  return std::make_shared<ContentEntry>(std::move(name), std::move(content), std::move(attributes),
                                        modified);
}

Content::Content(std::vector<Partition> partitions) : partitions_(std::move(partitions)) {
  while (!partitions_.empty() && partitions_.back().empty()) partitions_.pop_back();
}

std::string Content::name() const {
  return is_one_record() && !partitions_.empty() ? name_of(partitions_[0][0]) : "";
}

std::shared_ptr<Directory> Content::open_directory(const Options& options) const {
  const bool opens_archives = options.number(option::nesting) != 0U;
  if (partitions_.empty()) return nullptr;
  if (is_one_record()) return opens_archives ? open_update_library(partitions_[0][0]) : nullptr;
  if (auto dump = opens_archives ? open_pfdump(partitions_) : nullptr) return dump;
  if (partitions_.size() == 1 && open_aam_file(partitions_[0], options)) return nullptr;
  Listing listing;
  if (partitions_.size() > 1) {
    for (const Partition& partition : partitions_)
      listing.add(make_entry("", Content({partition})));
  } else {
    for (const LogicalRecord& record : partitions_[0]) {
      listing.add(make_entry(
          name_of(record), Content({{record}}),
          {{"level", fmt::format("{:o}", record.level)}, {"words", std::to_string(record.words)}}));
    }
  }
  return std::make_shared<ListedDirectory>(std::move(listing));
}

bool Content::is_one_record_of_text() const {
  return partitions_.empty() || (is_one_record() && !open_modify_deck(partitions_[0][0]) &&
                                 has_z_records(*partitions_[0][0].characters));
}

std::shared_ptr<RecordFile> Content::open_file(const Options& options) const {
  if (partitions_.empty()) return open_records(numbered_blocks(0, nullptr), options);
  if (!is_one_record()) return open_aam_file(partitions_[0], options);
  if (auto deck =
          options.number(option::nesting) != 0U ? open_modify_deck(partitions_[0][0]) : nullptr)
    return deck;
  return open_records(partitions_[0][0].characters, options);
}

}  // namespace legacyfs::cyber
