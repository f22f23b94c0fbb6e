#include "formats/systems/os3/library.h"

#include <map>
#include <set>

#include "devices/base/strings.h"
#include "formats/model/directory_writer.h"
#include "formats/systems/os3/module.h"
#include "formats/text/catalog.h"

namespace legacyfs::os3 {
namespace {

constexpr size_t entry_size = 13;
constexpr Field entry_name{0, 8};
constexpr Field entry_type{8, 1};
constexpr Field entry_block{9, 3};
constexpr Field entry_offset{12, 1};
constexpr uint8_t end_of_directory = 0xA1;

// The header record of source and procedures.
constexpr Field header_date{22, 3};
constexpr Field header_time{25, 2};
constexpr Field header_comment{28, 30};

// Empty for the types that are no module: deleted entries, groups, and names inside modules.
std::string_view name_of_type(uint8_t type) {
  switch (type) {
    case module_type::object: return "object";
    case module_type::load_phase: return "load";
    case module_type::procedure: return "procedure";
    case module_type::source: return "source";
    case module_type::block_module: return "block";
    default: return "";
  }
}

class ModuleEntry final : public Entry {
 public:
  ModuleEntry(std::string name, Module module, uint64_t entry_position)
      : name_(std::move(name)), module_(std::move(module)), entry_position_(entry_position) {}

  const Module& module() const { return module_; }
  uint64_t entry_position() const { return entry_position_; }

  std::string name() const override { return name_; }

  // That the digits are in the order YYMMDD is likely, not known.
  std::optional<Timestamp> modified() const override {
    const Bytes header = source_header();
    const auto date =
        header.empty() ? std::nullopt : parse_number(to_hex(slice(header, header_date)));
    if (!date) return std::nullopt;
    const int digits = static_cast<int>(*date);
    const auto day =
        calendar_date(year_from_two_digits(digits / 10000), digits / 100 % 100, digits % 100);
    const auto time =
        static_cast<Timestamp>(parse_number(to_hex(slice(header, header_time))).value_or(0));
    return day ? std::optional(*day + time / 100 * 3600 + time % 100 * 60) : std::nullopt;
  }

  Attributes attributes() const override {
    Attributes attributes = {{"type", std::string(name_of_type(module_.type))}};
    if (const Bytes header = source_header(); !header.empty()) {
      attributes.emplace_back("date", to_hex(slice(header, header_date)));
      attributes.emplace_back("comment",
                              ebcdic()->to_utf8(slice(header, header_comment), /*trim=*/true));
    }
    return attributes;
  }

  std::shared_ptr<RecordFile> open_file(const Options&) override { return open_module(module_); }

 private:
  // Empty if there is none, or it is damaged: reading the module says so.
  Bytes source_header() const {
    try {
      if (!module_.is_source()) return {};
      Bytes header = read_module_header(module_);
      header.resize(std::max(header.size(), header_comment.end()), 0x40);
      return header;
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      return {};
    }
  }

  std::string name_;
  Module module_;
  uint64_t entry_position_;  // in the directory
};

class Library final : public WritableDirectory {
 public:
  Library(const std::shared_ptr<const Pack>& pack, const vtoc::Label& format1)
      : format1_(format1),
        directory_(pack, format1, 1),
        text_(std::make_shared<Partition>(pack, format1, 2)) {
    directory_.lace_as_library();
    text_->lace_as_library();
  }

  Listing list() override {
    Listing listing;
    std::map<uint64_t, Bytes> entries;  // by position
    try {
      read_directory(entries);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      listing.damage = error.within("the directory");
    }
    const auto position_of = [](ByteView entry) {
      return read_be(entry, {entry_block.offset, entry_block.size + entry_offset.size});
    };
    // A deleted module stays in the text, and still ends the one before it.
    std::set<uint64_t> starts = {UINT64_MAX};
    for (const auto& [position, entry] : entries) {
      if (entry[entry_type.offset] == 0 || entry[entry_type.offset] >= module_type::object)
        starts.insert(position_of(entry));
    }
    for (const auto& [position, entry] : entries) {
      const uint8_t type = entry[entry_type.offset];
      if (name_of_type(type).empty()) continue;
      listing.add(std::make_shared<ModuleEntry>(
          std::string(trim_end(ebcdic()->to_latin1(slice(entry, entry_name)))),
          Module{text_, type, position_of(entry), *starts.upper_bound(position_of(entry))},
          position));
    }
    return listing;
  }

  std::string stored_name(const std::string&) const override { refuse_to_allocate(); }
  void require_changeable(Entry&, const Options& options) const override {
    require_expired_file(format1_, options);
  }

  void require_rewritable(Entry& entry) const override {
    if (!static_cast<ModuleEntry&>(entry).module().is_source())
      fail(ErrorKind::not_permitted, "only source and procedures are rewritten");
  }

  Change store(const NewFile& file, Entry* replaced) override {
    const auto& entry = static_cast<ModuleEntry&>(*replaced);
    rewrite_module(entry.module(), file.records);
    return {std::make_shared<ModuleEntry>(entry)};
  }

  Change remove(Entry& entry) override {
    const uint64_t position = static_cast<ModuleEntry&>(entry).entry_position();
    Bytes block = read_library_block(directory_, position >> 8);
    write_be(block, entry_type.shifted(position & 0xFF), 0);
    directory_.overwrite((position >> 8) - 1, block);
    return {};
  }

 private:
  // Keeps the entries that it has read when it throws.
  void read_directory(std::map<uint64_t, Bytes>& entries) const {
    for (uint64_t number = 1; number <= directory_.blocks(); ++number) {
      const Bytes block = read_library_block(directory_, number);
      for (size_t at = block_header_size; at + entry_size <= block.size(); at += entry_size) {
        if (block[at + entry_type.offset] == end_of_directory) return;
        entries[number << 8 | at] = to_bytes(slice(block, {at, entry_size}));
      }
    }
    throw damage("it lacks the entry that ends it");
  }

  vtoc::Label format1_;
  Partition directory_;
  std::shared_ptr<Partition> text_;
};

}  // namespace

bool is_library(const std::shared_ptr<const Pack>& pack, const vtoc::Label& format1) {
  if (file_type_of(format1) != "SAT" || format1.number(format1::partition_count) < 2) return false;
  const Partition first(pack, format1, 1);
  // Every lace keeps block 1 in the first slot.
  return first.blocks() > 0 && to_hex(first.read(0)).starts_with("000001");
}

std::shared_ptr<Directory> open_library(const std::shared_ptr<const Pack>& pack,
                                        const vtoc::Label& format1) {
  return std::make_shared<Library>(pack, format1);
}

}  // namespace legacyfs::os3
