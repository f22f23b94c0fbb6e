#include "formats/systems/burroughs/disk_file.h"

#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/burroughs/backups.h"
#include "formats/systems/burroughs/digits.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs::burroughs {
namespace {

namespace pack_header {
constexpr Field record_digits{32, 6};
constexpr Field records_per_block{38, 3};
constexpr Field records{70, 10};
constexpr size_t organization = 93;
}  // namespace pack_header

constexpr unsigned relative = 8;

// The security attribute storage area, by digits. It holds no password.
Attributes describe_security(ByteView area) {
  Attributes fields = {{"security", to_hex(area)}};
  for (const auto& [name, digits] :
       {std::pair("guard_file", Field{2, 12}), {"guard_pack", {14, 12}}, {"usercode", {30, 20}}}) {
    const std::string text = name_in(slice(area, {digits.offset / 2, digits.size / 2}));
    if (!text.empty()) fields.emplace_back(name, shown_text(text));
  }
  struct Meaning {
    const char* name;
    size_t digit;
    unsigned value;
    const char* text;
  };
  constexpr Meaning meanings[] = {
      {"security_type", 26, 4, "guarded"}, {"security_type", 26, 2, "public"},
      {"security_type", 26, 1, "private"}, {"security_type", 26, 0xF, "none"},
      {"security_use", 27, 6, "io"},       {"security_use", 27, 4, "in"},
      {"security_use", 27, 2, "out"},      {"security_use", 27, 1, "secured"},
      {"sensitive", 28, 1, "yes"}};
  for (const auto& [name, digit, value, text] : meanings) {
    if (digit_at(area, digit) == value) fields.emplace_back(name, text);
  }
  return fields;
}

}  // namespace

uint64_t DiskFile::record_digits() const {
  return read_digits(header, is_from_pack ? pack_header::record_digits : dfh::record_digits);
}
uint64_t DiskFile::records_per_block() const {
  return read_digits(header,
                     is_from_pack ? pack_header::records_per_block : dfh::records_per_block);
}
uint64_t DiskFile::records() const {
  return read_digits(header, is_from_pack ? pack_header::records : dfh::records);
}
bool DiskFile::is_relative() const {
  return (digit_at(header, is_from_pack ? pack_header::organization : dfh::organization) &
          relative) != 0;
}

// The two headers have the bits for indexed data and for its keys the other way round.
bool DiskFile::has_slots() const {
  return is_relative() || (is_from_pack ? digit_at(header, pack_header::organization) & 2
                                        : digit_at(header, dfh::organization) & 4) != 0;
}

Attributes DiskFile::attributes() const {
  const std::string digits = to_hex(header);
  const auto field = [&](Field place) {
    return digits.substr(std::min(place.offset, digits.size()), place.size);
  };
  Attributes attributes = {
      {"library", kind},
      {"header", field({0, is_from_pack ? 200U : 40U})},
      {"record_digits", field(is_from_pack ? pack_header::record_digits : dfh::record_digits)},
      {"records_per_block",
       field(is_from_pack ? pack_header::records_per_block : dfh::records_per_block)}};
  if (!is_from_pack)
    attributes.insert(attributes.end(), {{"areas", field(dfh::areas)},
                                         {"segments_per_area", field(dfh::segments_per_area)}});
  if (!pack_name.empty()) attributes.emplace_back("pack", shown_text(pack_name));
  if (!security.empty())
    std::ranges::move(describe_security(security), std::back_inserter(attributes));
  if (is_salvaged) attributes.emplace_back("salvaged", "past the logical end");
  return attributes;
}

Bytes DiskFile::read(uint64_t offset, size_t count) const {
  if (offset + count > size())
    throw damage("the tape holds only {} of its segments{}{}", size() / segment_size(),
                 fault.empty() ? "" : ": ", fault);
  Bytes bytes;
  for (auto piece = std::ranges::upper_bound(pieces, offset, {}, &Piece::end); bytes.size() < count;
       ++piece) {
    const Chunk segments = medium_cache().get({cache_id_, piece->end}, [&] {
      const auto reader = piece->tape->reader(piece->position);
      const ByteView data = slice_from(reader->read().data, piece->offset);
      auto chunk = std::make_shared<Buffer>();
      chunk->append(is_expanded ? compress(data) : to_bytes(data));
      return chunk;
    });
    const uint64_t start = piece == pieces.begin() ? 0 : std::prev(piece)->end;
    append(bytes,
           slice(segments->view(), {offset + bytes.size() - start,
                                    std::min(offset + count, piece->end) - offset - bytes.size()}));
  }
  return bytes;
}

void DiskFile::overwrite(uint64_t offset, ByteView bytes) const {
  read(offset, bytes.size());
  for (auto piece = std::ranges::upper_bound(pieces, offset, {}, &Piece::end); !bytes.empty();
       ++piece) {
    const ByteView part = bytes.first(std::min<uint64_t>(bytes.size(), piece->end - offset));
    const auto reader = piece->tape->reader(piece->position);
    Bytes block = to_bytes(reader->read().data);
    if (is_library_block_in_frames(block))
      fail(ErrorKind::not_permitted, "a 7-track library is only read, as its code is inferred");
    const Bytes stored = is_expanded ? expand(part) : to_bytes(part);
    const uint64_t start = piece == pieces.begin() ? 0 : std::prev(piece)->end;
    write_bytes(block, {piece->offset + (offset - start) * (is_expanded ? 2 : 1), stored.size()},
                stored);
    const auto writer = piece->tape->writer(piece->position);
    writer->block(block);
    if (writer->position() != reader->position())
      fail(ErrorKind::not_permitted, "records change in place, which needs an uncompressed image");
    medium_cache().forget({cache_id_, piece->end});
    offset += part.size();
    bytes = bytes.subspan(part.size());
  }
}

std::shared_ptr<Directory> DiskFile::open_beside() { return open_card_files(shared_from_this()); }

std::shared_ptr<RecordFile> DiskFile::open_file(const Options& options) {
  if (header.empty()) throw damage("its header is missing{}{}", fault.empty() ? "" : ": ", fault);
  if (record_digits() == 0 || records_per_block() == 0)
    throw damage("its header gives records of no size");
  if (has_slots() && !options.has(option::blocks))
    return open_slotted_file(shared_from_this(), options);
  const size_t digits = record_digits();
  const size_t per_block = records_per_block();
  const size_t lrecl = divide_up(digits, 2);
  FileInfo info{.format = {.kind = RecordFormat::Kind::fixed,
                           .blocked = per_block > 1,
                           .lrecl = lrecl,
                           .blksize = lrecl * per_block},
                .charset = vendor_page("burroughs")};
  if (digits % 2 == 1)
    info.note = "its records have an odd number of digits, so each is filled out with a zero";
  if (records() > 0 && size() >= lrecl) recognise_backup(read(0, lrecl), info);
  const uint64_t blocks = std::min(divide_up(records(), per_block), size() / block_stride() + 1);
  return std::make_shared<BlockedFile>(
      info, numbered_blocks(blocks, [file = shared_from_this(), digits, per_block](uint64_t index) {
        const size_t count = std::min<uint64_t>(per_block, file->records() - index * per_block);
        Bytes block = file->read(index * file->block_stride(), divide_up(count * digits, 2));
        if (digits % 2 == 0) return NumberedBlock{std::move(block)};
        Bytes expanded = expand(block);
        for (size_t i = count; i > 0; --i)
          expanded.insert(expanded.begin() + static_cast<ptrdiff_t>(i * digits), 0);
        expanded.resize(count * (digits + 1));
        return NumberedBlock{compress(expanded)};
      }));
}

}  // namespace legacyfs::burroughs
