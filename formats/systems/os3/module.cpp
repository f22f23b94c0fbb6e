#include "formats/systems/os3/module.h"

#include "formats/model/new_file.h"
#include "formats/text/catalog.h"

namespace legacyfs::os3 {
namespace {

constexpr Field own_number{0, 3};
constexpr Field bytes_in_use{3, 1};

// A record is a length, a type, and that many bytes.
constexpr size_t record_header_size = 2;
constexpr uint8_t plain_line = 0x24;
constexpr uint8_t compressed_line = 0x25;
constexpr uint8_t end_of_phase = 0x13;
constexpr uint8_t blank = 0x40;

ByteView record_at(ByteView block, size_t offset) {
  return slice(block, {offset, record_header_size + byte_at(block, offset)});
}

// Each piece is its length less one, the blanks before it, and its text.
Bytes expand(ByteView pieces) {
  Bytes line;
  for (size_t at = 0; at < pieces.size(); at += 2 + pieces[at] + 1) {
    line.insert(line.end(), byte_at(pieces, at + 1), blank);
    append(line, slice(pieces, {at + 2, pieces[at] + size_t{1}}));
  }
  return line;
}

// The type and the `size` bytes of a record for `line`, or nothing. Readers drop trailing blanks.
std::optional<Bytes> fit_line(ByteView line, size_t size) {
  Bytes record = {plain_line};
  if (line.size() <= size) {
    append(record, line);
    record.resize(1 + size, blank);
    return record;
  }
  record = {compressed_line};
  size_t last_piece = 0;
  for (size_t at = 0; at < line.size();) {
    const size_t start =
        std::min({as_text(line).find_first_not_of(blank, at), at + 255, line.size() - 1});
    const size_t end =
        std::min({as_text(line).find("\x40\x40\x40", start + 1), start + 256, line.size()});
    last_piece = record.size();
    record.insert(record.end(),
                  {static_cast<uint8_t>(end - start - 1), static_cast<uint8_t>(start - at)});
    append(record, line.subspan(start, end - start));
    at = end;
  }
  if (record.size() > 1 + size) return std::nullopt;
  record[last_piece] += 1 + size - record.size();
  record.resize(1 + size, blank);
  return record;
}

// Gives one record at a time. A bookmark is the distance from the module's start.
class ModuleCursor final : public RecordCursor {
 public:
  ModuleCursor(const Module& module, const Bookmark& from) : module_(module), next_(from) {}

  Bookmark bookmark() const override { return next_; }

  // Of the record last given.
  uint64_t record_position() const { return record_position_; }

 private:
  bool fill(RecordBatch& batch) override {
    try {
      if (next_.position == 0) {
        const size_t module_header_size = read_module_header(module_).size();
        if (module_.is_source()) next_.position = module_header_size;
      }
      const ByteView record = next_record();
      if (record.empty()) return false;
      if (!module_.is_source()) {
        next_.part = module_.type == module_type::load_phase && record[1] == end_of_phase ? 1 : 0;
        batch.records.push_back(record.subspan(1));
        return true;
      }
      if (record[1] != plain_line && record[1] != compressed_line) return false;
      const ByteView text = record.subspan(record_header_size);
      line_ = record[1] == plain_line ? to_bytes(text) : expand(text);
      while (!line_.empty() && line_.back() == blank) line_.pop_back();
      batch.records.emplace_back(line_);
      return true;
    } catch (const Error& error) {
      throw error.within(fmt::format("text block {}", position() >> 8));
    }
  }

  uint64_t position() const { return module_.start + next_.position; }

  // Empty at the end of the module.
  ByteView next_record() {
    while (next_.part == 0 && position() < module_.next_start) {
      const uint64_t number = position() >> 8;
      const size_t offset = std::max<size_t>(position() & 0xFF, block_header_size);
      if (number != block_number_) {
        if (is_past_the_text(number)) break;
        block_ = read_library_block(*module_.text, number);
        block_number_ = number;
      }
      const ByteView record = offset < block_.size() ? record_at(block_, offset) : ByteView();
      const bool ends_block = offset + record.size() >= block_.size();
      record_position_ = number << 8 | offset;
      next_.position = (ends_block ? (number + 1) << 8 | block_header_size
                                   : number << 8 | (offset + record.size())) -
                       module_.start;
      if (!record.empty()) return record;
    }
    return {};
  }

  // Nothing is known to mark the end of the last module, but blocks that were never written do.
  bool is_past_the_text(uint64_t number) const {
    return module_.next_start == UINT64_MAX &&
           (number > module_.text->blocks() || is_filled_with(module_.text->read(number - 1), 0));
  }

  const Module& module_;
  Bookmark next_;
  Bytes block_;
  uint64_t block_number_ = 0;
  uint64_t record_position_ = 0;
  Bytes line_;
};

class ModuleFile final : public RecordFile {
 public:
  explicit ModuleFile(const Module& module)
      : RecordFile({.format = {.kind = RecordFormat::Kind::variable},
                    .organization = Organization::partitioned,
                    .charset = ebcdic()}),
        module_(module) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<ModuleCursor>(module_, from);
  }

 private:
  Module module_;
};

}  // namespace

Bytes read_library_block(const Partition& partition, uint64_t number) {
  const Bytes block = partition.read(number - 1);
  if (read_be(block, own_number) != number) {
    throw damage("block {} carries the number {}", number, read_be(block, own_number));
  }
  return to_bytes(slice(block, {0, block_header_size + read_be(block, bytes_in_use)}));
}

Bytes read_module_header(const Module& module) {
  const Bytes header =
      to_bytes(record_at(read_library_block(*module.text, module.start >> 8), module.start & 0xFF));
  if (module.type != module_type::object && header[1] != module.type) {
    throw damage("the directory points to a record of type {:02X}, not to a header", header[1]);
  }
  return header;
}

std::shared_ptr<RecordFile> open_module(const Module& module) {
  if (module.type == module_type::block_module) {
    fail(ErrorKind::unsupported,
         "the layout of block modules is unknown; -o partitions shows the library's blocks");
  }
  return std::make_shared<ModuleFile>(module);
}

void rewrite_module(const Module& module, const RecordFile& lines) {
  ModuleCursor cursor(module, {});
  RecordBatch old;
  uint64_t number = 0;
  for_each_record(lines, [&](ByteView line) {
    ++number;
    if (!cursor.next(old)) refuse_to_allocate();
    if (old.damage) throw Error(*old.damage);
    if (same_bytes(line, old.records.front())) return;
    const uint64_t block_number = cursor.record_position() >> 8;
    const size_t offset = cursor.record_position() & 0xFF;
    Bytes block = read_library_block(*module.text, block_number);
    const auto record = fit_line(line, block[offset]);
    if (!record)
      fail(ErrorKind::too_long, "line {} does not fit in the {} bytes of the line that it replaces",
           number, block[offset]);
    write_bytes(block, {offset + 1, record->size()}, *record);
    module.text->overwrite(block_number - 1, block);
  });
  if (cursor.next(old)) refuse_to_allocate();
}

}  // namespace legacyfs::os3
