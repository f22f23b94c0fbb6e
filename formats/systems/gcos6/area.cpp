#include "formats/systems/gcos6/area.h"

#include <set>

#include "formats/records/access/record_access.h"
#include "formats/systems/gcos6/intervals.h"
#include "formats/systems/gcos6/option_keys.h"
#include "formats/systems/gcos6/organizations.h"

namespace legacyfs::gcos6::area {
namespace {

constexpr uint64_t descriptor_record = 0xFFFC;
constexpr uint64_t calc_header = 4000;

uint64_t type_of(ByteView record) { return read_be(record, record_status) & 0x0FFF; }

std::string kind_of(uint8_t code) {
  switch (code) {
    case 0x00: return "C";
    case 0x10: return "D";
    case 0x20: return "B";
    case 0x30: return "S";
    case 0x70: return "U";
    default: return fmt::format("{:02X}", code);
  }
}

class AreaFile final : public RecordFile {
 public:
  AreaFile(const File& file, const FileInfo& info, std::optional<uint64_t> only_type)
      : RecordFile(info),
        file_(file),
        lines_(open_lines(file, info, /*is_area=*/true)),
        only_type_(only_type) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return only_type_ ? std::make_unique<Cursor>(lines_->scan(from), *only_type_)
                      : lines_->scan(from);
  }

  // A CALC header is just its own header, and pointers to the first and last record of its chain.
  std::vector<Error> verify() const override {
    try {
      std::set<uint64_t> known;
      for (const RecordType& type : record_types_of(file_)) known.insert(type.number);
      const uint64_t pointer = file_.information(pointer_size);
      for_each_id(*lines_, [&](ByteView id, ByteView record) {
        const uint64_t type = type_of(record);
        if (type == calc_header && pointer > 0 && record.size() < record_length.end() + 2 * pointer)
          throw damage("record {} is a CALC header too short for its pointers", number_of_id(id));
        if (type != calc_header && !known.empty() && !known.contains(type))
          throw damage("record {} has the type {}, which no descriptor gives", number_of_id(id),
                       type);
      });
      return {};
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      return {error};
    }
  }

 private:
  class Cursor final : public RecordCursor {
   public:
    Cursor(std::unique_ptr<RecordCursor> lines, uint64_t type)
        : lines_(std::move(lines)), type_(type) {}

    Bookmark bookmark() const override { return lines_->bookmark(); }

   private:
    bool fill(RecordBatch& batch) override {
      if (!lines_->next(all_)) return false;
      batch.damage = all_.damage;
      for (size_t i = 0; i < all_.records.size(); ++i) {
        if (type_of(all_.records[i]) != type_) continue;
        batch.records.push_back(all_.records[i]);
        batch.numbers.push_back(all_.numbers[i]);
      }
      return true;
    }

    std::unique_ptr<RecordCursor> lines_;
    uint64_t type_;
    RecordBatch all_;
  };

  File file_;
  std::shared_ptr<RecordFile> lines_;
  std::optional<uint64_t> only_type_;
};

}  // namespace

// The link to the next record interrupts them.
Bytes descriptors_of(const File& file) {
  Bytes joined;
  for (const Bytes& record : file.additional_records()) {
    if (read_be(record, record_id) != descriptor_record) continue;
    append(joined, slice(record, {2, 26}));
    append(joined, slice(record, {30, 2}));
  }
  return joined;
}

std::vector<RecordType> record_types_of(const File& file) {
  constexpr size_t fixed_size = 16;
  constexpr size_t part_size = 4;
  if (file.type() != file_type::area) return {};
  const Bytes descriptors = descriptors_of(file);
  std::vector<RecordType> types;
  ByteView rest = descriptors;
  for (uint64_t count = file.information(descriptor_count); types.size() < count;) {
    const size_t size = fixed_size + (rest.size() < fixed_size ? 0 : rest[2] * part_size);
    if (size > rest.size())
      throw damage("its record descriptors end after {} of {}", types.size(), count);
    RecordType type{read_be(rest, {0, 2}), read_be(rest, {4, 4}), read_be(rest, {8, 4}),
                    read_be(rest, {12, 4})};
    for (size_t at = fixed_size; at < size; at += part_size)
      type.key.push_back({kind_of(rest[at]), {read_be(rest, {at + 2, 2}), rest[at + 1]}});
    types.push_back(std::move(type));
    rest = rest.subspan(size);
  }
  return types;
}

std::shared_ptr<RecordFile> open(const File& file, const Options& options) {
  FileInfo info = info_of(file, Organization::other);
  info.other_organization = "IDS";
  return std::make_shared<AreaFile>(file, info, options.number(option::rectype));
}

}  // namespace legacyfs::gcos6::area
