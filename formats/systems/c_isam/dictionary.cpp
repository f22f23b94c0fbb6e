#include "formats/systems/c_isam/dictionary.h"

#include <bit>

namespace legacyfs::c_isam {
namespace {

constexpr std::string_view c_isam_signature = "\xFE\x53";
constexpr std::string_view vbisam_signature = "VB\x02\x02\x08\x04";

constexpr Field node_size_less_1{6, 2};
constexpr Field key_count{8, 2};
constexpr Field fixed_size{13, 2};

// The fields after those move with the size of a pointer.
struct Form {
  size_t pointer_size;
  Field key_node;
  Field slots;
  Field longest;  // 0 for fixed records
};
constexpr Form c_isam_form{4, {15, 4}, {33, 4}, {59, 2}};
constexpr Form vbisam_form{8, {15, 8}, {45, 8}, {95, 2}};

void read_part_type(isam::Key& key, KeyPart& part, uint8_t type) {
  constexpr uint8_t characters = 0;
  constexpr uint8_t descending = 0x80;
  constexpr uint8_t kind_bits = 0x1F;
  constexpr uint8_t integers[] = {1, 2, 5};  // of 2, 4 and 8 bytes
  part.descends = (type & descending) != 0;
  part.is_signed = std::ranges::count(integers, type & kind_bits) > 0;
  // Floating point is in the byte order of a machine that the file does not name.
  key.is_ordered_by_bytes_only |= !part.is_signed && (type & kind_bits) != characters;
}

}  // namespace

bool is_index(const ImageFile& image) {
  ImageWindow window(image);
  const ByteView start = window.at(0, node_size_less_1.end());
  return start.size() == node_size_less_1.end() &&
         (as_text(start).starts_with(c_isam_signature) ||
          as_text(start).starts_with(vbisam_signature)) &&
         read_be(start, node_size_less_1) >= 511 &&
         std::has_single_bit(read_be(start, node_size_less_1) + 1);
}

Dictionary read_dictionary(std::shared_ptr<const ImageFile> image) {
  const bool is_vbisam = as_text(image->read(0, vbisam_signature.size())) == vbisam_signature;
  const Form& form = is_vbisam ? vbisam_form : c_isam_form;
  const Bytes header = image->read(0, form.longest.end());
  Dictionary dictionary{.index = {.file = std::move(image),
                                  .node_size = read_be(header, node_size_less_1) + 1,
                                  .pointer_size = form.pointer_size,
                                  .counts_nodes = true,
                                  .first_entry = is_vbisam ? 10U : 2U,
                                  .level_from_end = 2,
                                  .compression_count_size = is_vbisam ? 2U : 1U},
                        .fixed_size = read_be(header, fixed_size),
                        .slots = read_be(header, form.slots)};
  if (dictionary.fixed_size == 0) throw damage("it gives the records a length of 0");
  dictionary.longest = std::max<size_t>(dictionary.fixed_size, read_be(header, form.longest));
  isam::Index& index = dictionary.index;
  // Under the signature of C-ISAM, that has 2 bytes and VBISAM 4.
  if (is_vbisam) index.occurrence_size = form.pointer_size;
  try {
    index.keys = isam::read_keys(
        index, read_be(header, form.key_node), read_be(header, key_count), dictionary.fixed_size,
        [&](ByteView block) { return isam::parse_key_block(index, block, read_part_type); });
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    dictionary.why_no_keys = error.within(index.file->path());
  }
  return dictionary;
}

// A remainder is a chain of pieces. Each node lists the length and the offset of its own, from its
// end backwards.
Bytes read_remainder(const Dictionary& dictionary, ByteView place) {
  constexpr Field node_kind{2, 2};
  constexpr uint64_t of_remainders = 0x7E26;
  constexpr size_t footer_size = 3;
  constexpr Field piece_length{0, 2};
  constexpr Field piece_offset{2, 2};
  const isam::Index& index = dictionary.index;
  const Field continuation{8 + 2 * index.pointer_size, index.pointer_size};
  const unsigned node_bits = dictionary.is_vbisam() ? 54 : 24;  // the piece's number is above

  const size_t size = read_be(place, {0, 2});
  if (dictionary.fixed_size + size > dictionary.longest)
    throw damage("it has {} bytes, of {} at most", dictionary.fixed_size + size,
                 dictionary.longest);
  Bytes remainder;
  for (uint64_t pointer = read_be(place, {2, index.pointer_size}); remainder.size() < size;) {
    const uint64_t number = pointer & ((uint64_t{1} << node_bits) - 1);
    const Bytes node = index.read_node(number);
    const size_t from_end = footer_size + ((pointer >> node_bits) + 1) * piece_offset.end();
    const ByteView listed = slice_from(node, node.size() - std::min(node.size(), from_end));
    const Field piece{read_be(listed, piece_offset), read_be(listed, piece_length)};
    if (read_be(node, node_kind) != of_remainders || piece.size == 0 ||
        piece.size > size - remainder.size())
      throw damage("node {} of {} does not have the rest of it", number, index.file->path());
    append(remainder, slice(node, piece));
    pointer = read_be(node, continuation);
  }
  return remainder;
}

}  // namespace legacyfs::c_isam
