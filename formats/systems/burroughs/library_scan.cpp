#include "formats/systems/burroughs/library_scan.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/labels/tape/labels.h"
#include "formats/systems/burroughs/digits.h"
#include "formats/systems/burroughs/library_directory.h"
#include "formats/text/six_bit.h"

namespace legacyfs::burroughs {
namespace {

// LOADMP and PACKUP: an ID record, a header record, and data blocks.
constexpr Field tag{0, 4};
constexpr uint64_t id_tag = 2100;
constexpr uint64_t header_tag = 2200;
constexpr size_t loadmp_id_size = 28;
constexpr size_t packup_id_size = 40;
constexpr Field expanded_header{4, 840};
constexpr Field expanded_security{844, 50};

// SYSTEM/COPY: a sequence number and a type before each block, and a descriptor before the data.
constexpr Field sequence{0, 10};
constexpr Field block_type{10, 2};
constexpr size_t old_prefix = 12;  // of the 1984 kind, whose type is 00
constexpr size_t new_prefix = 24;
constexpr size_t segments_in_block = 90;
constexpr Field attribute_length{12, 8};
constexpr Field header_length{20, 8};
constexpr Field name_length{51, 3};  // plus 3
constexpr size_t name_offset = 54;

class Scanner {
 public:
  // The last file goes on in the next call, since a reel change repeats nothing.
  void scan(const std::shared_ptr<Tape>& tape, uint64_t begin, uint64_t end) {
    tape_ = tape;
    Bytes widened;
    for (const auto reader = tape->reader(begin); reader->position() < end;) {
      TapeItem item = reader->read();
      if (item.kind == TapeItem::Kind::end) break;
      if (is_library_block_in_frames(item.data)) {
        has_frames = true;
        widened = to_bytes(item.data);
        for (uint8_t& frame : widened) frame |= 0xC0;
        item.data = widened;
      }
      take(item, reader->position());
    }
  }

  // Sequence numbers wrap, so they might not show a gap.
  void break_off(const std::string& fault) {
    if (open_) open_->fault = fault;
    open_.reset();
  }

  DiskFiles files;
  LibraryDirectory directory;
  bool has_frames = false;

 private:
  void take(const TapeItem& item, uint64_t next_position) {
    if (item.data.size() == labels::label_size && name_in(item.data.first(4)) == "HDR1") {
      date_ =
          labels::Label(vendor_page("burroughs")->to_latin1(item.data)).date(labels::hdr1::created);
    }
    if (item.fault.empty() && (start_dump(item) || start_copy(item))) {
      files.back()->begin = item.position;
    } else if (files.empty()) {
      directory.take(item);
    } else if (open_ && !(item.fault.empty() &&
                          (open_->is_copy() ? take_copy_data(item) : take_dump_block(item)))) {
      break_off(item.kind == TapeItem::Kind::mark
                    ? ""
                    : fmt::format("the block at offset {} of {} is not the next of it",
                                  item.position, tape_->image().path()));
    }
    if (open_) open_->end = next_position;
  }

  void start(std::string name, std::string kind) {
    limits::require_entries(files.size() + 1);
    open_ = files.emplace_back(std::make_shared<DiskFile>());
    open_->file_name = std::move(name);
    open_->kind = std::move(kind);
  }

  void add(const TapeItem& item, size_t offset, uint64_t bytes) {
    open_->pieces.push_back({tape_, item.position, offset, open_->size() + bytes});
  }

  bool start_dump(const TapeItem& item) {
    const bool is_packup = item.data.size() == packup_id_size;
    if ((item.data.size() != loadmp_id_size && !is_packup) ||
        read_numerals(item.data, tag) != id_tag)
      return false;
    start(name_in(compress(slice(item.data, {is_packup ? 16U : 4U, 12}))),
          is_packup ? "PACKUP" : "LOADMP");
    open_->is_from_pack = is_packup;
    if (is_packup) open_->pack_name = name_in(compress(slice(item.data, {4, 12})));
    return true;
  }

  bool take_dump_block(const TapeItem& item) {
    const ByteView block = item.data;
    if (open_->header.empty()) {
      if (block.size() < expanded_header.end() || read_numerals(block, tag) != header_tag)
        return false;
      open_->header = compress(slice(block, expanded_header));
      if (block.size() >= expanded_security.end())
        open_->security = compress(slice(block, expanded_security));
      return true;
    }
    // Whether PACKUP expands its prefix is unknown; the block's length tells.
    const size_t prefix = open_->is_from_pack && block.size() % pack_sector == 8 ? 8 : 4;
    if (block.size() < prefix) return false;
    const Bytes start = prefix == 8 ? compress(block.first(8)) : to_bytes(block.first(4));
    const uint64_t bytes = read_numerals(start, {2, 2}).value_or(0) * open_->segment_size();
    if (read_numerals(start, {0, 2}) != 31 + open_->pieces.size() % 9 || bytes == 0) return false;
    if (open_->pieces.empty()) open_->is_expanded = block.size() == prefix + 2 * bytes;
    if (block.size() != prefix + (open_->is_expanded ? 2 : 1) * bytes) return false;
    add(item, prefix, bytes);
    return true;
  }

  bool start_copy(const TapeItem& item) {
    const auto type = read_numerals(item.data, block_type);
    if (read_numerals(item.data, sequence) != 1U || (type != 0U && type != 20U) ||
        item.data.size() < new_prefix)
      return false;
    const ByteView descriptor = item.data.subspan(type == 0U ? old_prefix : new_prefix);
    const uint64_t name_size = read_numerals(descriptor, name_length).value_or(0);
    const uint64_t header = name_offset + name_size - 3 +
                            read_numerals(descriptor, attribute_length).value_or(descriptor.size());
    if (read_numerals(descriptor, header_length) != 500U || name_size < 3 ||
        header + dfh::size > descriptor.size())
      return false;
    start(name_in(slice(descriptor, {name_offset, name_size - 3})),
          type == 0U ? "SYSTEM/COPY (1984)" : "SYSTEM/COPY (1990)");
    open_->header = to_bytes(slice(descriptor, {header, dfh::size}));
    open_->dumped = date_;
    is_old_kind_ = type == 0U;
    return true;
  }

  // In the older kind each area starts a new block, and the rest of its last block is stale.
  bool take_copy_data(const TapeItem& item) {
    const size_t prefix = is_old_kind_ ? old_prefix : new_prefix;
    if (read_numerals(item.data, sequence) != open_->pieces.size() + 2 ||
        read_numerals(item.data, block_type) != (is_old_kind_ ? 0U : 30U) ||
        item.data.size() < prefix + disk_segment) {
      return false;
    }
    uint64_t segments = (item.data.size() - prefix) / disk_segment;
    if (is_old_kind_) {
      const uint64_t per_area =
          read_numerals(expand(open_->header), dfh::segments_per_area).value_or(0);
      if (per_area == 0 || segments != segments_in_block) return false;
      segments = std::min(segments, per_area - open_->size() / disk_segment % per_area);
    }
    add(item, prefix, segments * disk_segment);
    return true;
  }

  std::shared_ptr<Tape> tape_;
  std::shared_ptr<DiskFile> open_;
  std::optional<Timestamp> date_;
  bool is_old_kind_ = false;
};

}  // namespace

DiskFiles scan_library(const LabeledFile& file, std::span<const std::shared_ptr<Tape>> tapes,
                       Volume& volume) {
  Scanner scanner;
  for (const TapeExtent& extent : file.extents) {
    extent.tape ? scanner.scan(*std::ranges::find(tapes, extent.tape), extent.begin, extent.end)
                : scanner.break_off(extent.fault_after);
    if (!extent.fault_after.empty() && std::ranges::count(volume.damage, extent.fault_after) == 0)
      volume.damage.push_back(extent.fault_after);
  }
  for (const auto& found : scanner.files) found->dumped = file.created;
  if (scanner.has_frames) {
    volume.oddities.emplace_back(
        "it is a 7-track library, whose frames are taken for the low six bits of EBCDIC; "
        "nesting=0 shows them as they are");
  }
  if (file.extents.front().tape) scanner.directory.check(scanner.files, volume);
  return std::move(scanner.files);
}

DiskFiles scan_remains(const std::shared_ptr<Tape>& tape, uint64_t begin) {
  Scanner scanner;
  scanner.scan(tape, begin, UINT64_MAX);
  for (const auto& file : scanner.files) file->is_salvaged = true;
  return std::move(scanner.files);
}

}  // namespace legacyfs::burroughs
