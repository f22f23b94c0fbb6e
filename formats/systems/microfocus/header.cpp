#include "formats/systems/microfocus/header.h"

#include <bit>

#include "devices/base/limits.h"

namespace legacyfs::microfocus {
namespace {

namespace field {
constexpr Field integrity{6, 2};
constexpr Field constant{36, 2};
constexpr Field organization{39, 1};
constexpr Field compression{41, 1};
constexpr Field index_format{43, 1};
constexpr Field recording_mode{48, 1};
constexpr Field longest{54, 4};
constexpr Field shortest{58, 4};
// Only an index has the rest.
constexpr Field index_end{120, 8};  // in format 8, of the whole file
constexpr Field data_end{128, 8};
constexpr Field key_count{140, 2};
constexpr Field occurrence_size{143, 1};
constexpr Field key_record{144, 8};
}  // namespace field

constexpr size_t plain_header_size = 128;

size_t prefix_size_of(ByteView header) { return byte_at(header, 1) == 0 ? 4 : 2; }

isam::Key parse_key_of_format_8(ByteView block) {
  constexpr Field sparse_byte{2, 1};
  constexpr Field root{16, 6};
  constexpr Field compression{22, 1};
  constexpr Field flags{23, 1};
  constexpr uint8_t allows_duplicates = 0x40;
  constexpr uint8_t is_sparse = 0x02;

  constexpr Field part_length{0, 2};
  constexpr Field part_offset{2, 4};
  constexpr Field part_flags{6, 1};
  constexpr Field part_type{7, 1};
  constexpr uint8_t descending = 0x40;
  constexpr uint8_t numeric = 0x80;
  constexpr uint8_t with_sign = 0x40;
  constexpr uint8_t signed_comp = numeric | with_sign | 0x20;
  constexpr uint8_t comp_5 = numeric | 0x23;  // this and those above are in the machine's order

  isam::Key key{.root = read_be(block, root), .compression = byte_at(block, compression.offset)};
  key.layout.repeats = (read_be(block, flags) & allows_duplicates) != 0;
  if ((read_be(block, flags) & is_sparse) != 0)
    key.layout.suppressed = byte_at(block, sparse_byte.offset);
  for (size_t at = flags.end(); at < block.size(); at += part_type.end()) {
    const ByteView part = slice(block, {at, part_type.end()});
    const uint64_t type = read_be(part, part_type);
    if (read_be(part, part_length) == 0) throw damage("a part of a key has no length");
    key.layout.parts.push_back({.place = {read_be(part, part_offset), read_be(part, part_length)},
                                .is_signed = type == signed_comp,
                                .descends = (read_be(part, part_flags) & descending) != 0});
    key.is_ordered_by_bytes_only |= type >= comp_5 && type != signed_comp;
  }
  return key;
}

}  // namespace

Prefix::Prefix(ByteView bytes)
    : type(static_cast<Type>(byte_at(bytes, 0) >> 4)),
      length(read_be(bytes, {0, bytes.size()}) & ((uint64_t{1} << (8 * bytes.size() - 4)) - 1)) {}

bool has_header(const ImageFile& image) {
  ImageWindow window(image);
  const ByteView start = window.at(0, field::constant.end());
  if (start.size() < field::constant.end() || read_be(start, field::constant) != 0x3E) return false;
  const Prefix prefix(start.first(prefix_size_of(start)));
  const size_t size = prefix_size_of(start) + prefix.length;
  return prefix.type == Prefix::Type::system && size >= plain_header_size && size <= 1 << 16 &&
         std::has_single_bit(size);
}

Header read_header(const ImageFile& image) {
  constexpr Organization organizations[] = {Organization::sequential, Organization::indexed,
                                            Organization::relative};
  if (!has_header(image)) fail(ErrorKind::unsupported, "it has no Micro Focus header");
  const Bytes start = image.read(0, 4);
  Header header{.prefix_size = prefix_size_of(start)};
  header.size = header.prefix_size + Prefix(slice(start, {0, header.prefix_size})).length;
  if (image.size() < header.size)
    throw damage("its Micro Focus header is cut off at offset {}", image.size());
  const Bytes bytes = image.read(0, header.size);
  const uint64_t organization = read_be(bytes, field::organization);
  if (organization < 1 || organization > std::size(organizations))
    throw damage("its Micro Focus header has the unknown organisation {}", organization);
  header.organization = organizations[organization - 1];
  header.compression = read_be(bytes, field::compression);
  header.longest = read_be(bytes, field::longest);
  header.shortest = read_be(bytes, field::shortest);
  if (header.longest == 0 || header.longest > limits::record_size)
    throw damage("its Micro Focus header gives records of up to {} bytes", header.longest);
  header.is_fixed = header.shortest == header.longest ||
                    (header.shortest == 0 && read_be(bytes, field::recording_mode) == 0);
  if (header.organization != Organization::indexed) return header;
  header.index_format = read_be(bytes, field::index_format);
  header.is_marked_corrupt = read_be(bytes, field::integrity) != 0;
  if (header.has_index())
    header.data_end = read_be(bytes, header.is_whole() ? field::index_end : field::data_end);
  return header;
}

isam::Index read_index(std::shared_ptr<const ImageFile> image, const Header& header) {
  const Bytes bytes = image->read(0, header.size);
  const size_t prefix_size = header.is_whole() ? header.prefix_size : 0;
  isam::Index index{.file = std::move(image),
                    .node_size = header.size,
                    .pointer_size = header.pointer_size(),
                    .prefix_size = prefix_size,
                    .first_entry = prefix_size + 2,
                    .level_from_end = 1};
  if (const size_t size = read_be(bytes, field::occurrence_size); size == 2 || size == 4)
    index.occurrence_size = size;
  // Real nodes without a prefix end early by its size. The manual's do not.
  constexpr uint8_t end_of_key_record = 0x7E;
  const uint64_t key_record = read_be(bytes, field::key_record);
  if (!header.is_whole() && index.read_node(key_record).back() != end_of_key_record)
    index.level_from_end += header.prefix_size;
  const auto parse = [&](ByteView block) {
    return header.is_whole()
               ? parse_key_of_format_8(block)
               : isam::parse_key_block(index, block, [](isam::Key& key, KeyPart&, uint8_t type) {
                   key.is_ordered_by_bytes_only |= type != 0;
                 });
  };
  index.keys =
      isam::read_keys(index, key_record, read_be(bytes, field::key_count), header.longest, parse);
  if (index.keys.empty() || index.keys.front().layout.parts.empty())
    throw damage("it describes no prime key");
  return index;
}

}  // namespace legacyfs::microfocus
