#include "formats/records/indexed/isam_index.h"

#include <set>

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/model/new_file.h"

namespace legacyfs::isam {
namespace {

// The bits of `Key::compression`.
constexpr uint8_t drops_duplicates = 1;
constexpr uint8_t drops_leading = 2;
constexpr uint8_t drops_trailing_blanks = 4;
constexpr uint8_t drops_trailing_zeros = 8;

ByteView used_part(const Index& index, ByteView node) {
  return slice(node, {0, read_be(node, {index.prefix_size, 2}) & 0x7FFF});
}

// Returns false to stop.
using EntryVisitor = std::function<bool(ByteView key, uint64_t pointer)>;

bool visit_entries(const Index& index, const Key& key, ByteView node, const EntryVisitor& visit) {
  const ByteView used = used_part(index, node);
  const uint64_t top_bit = uint64_t{1} << (8 * index.pointer_size - 1);
  const size_t size = key.layout.size();
  size_t at = index.first_entry;
  const auto take = [&](size_t count) {
    return slice(used, {std::exchange(at, at + count), count});
  };
  const auto take_count = [&](uint8_t kinds) {
    const size_t width = (key.compression & kinds) != 0 ? index.compression_count_size : 0;
    return read_be(take(width), {0, width});
  };
  Bytes value;
  for (bool is_repeated = false; at < used.size();) {
    if (!is_repeated) {
      const size_t leading = take_count(drops_leading);
      const size_t trailing = take_count(drops_trailing_blanks | drops_trailing_zeros);
      if (leading + trailing > size) throw damage("an entry is longer than its key");
      value.resize(leading);
      append(value, take(size - leading - trailing));
      value.resize(size, (key.compression & drops_trailing_zeros) != 0 ? 0 : ' ');
    }
    if (key.layout.repeats) take(*index.occurrence_size);
    const uint64_t pointer = read_be(take(index.pointer_size), {0, index.pointer_size});
    is_repeated = (key.compression & drops_duplicates) != 0 && (pointer & top_bit) != 0;
    if (!visit(value, pointer & ~top_bit)) return false;
  }
  return true;
}

class LeafWalk {
 public:
  LeafWalk(const Index& index, const Key& key, EntryVisitor visit)
      : index_(index), key_(key), visit_(std::move(visit)) {}

  bool from(uint64_t pointer, std::optional<unsigned> wanted_level = std::nullopt) {
    if (!seen_.insert(pointer).second) throw damage("node {} is reached twice", pointer);
    const Bytes node = index_.read_node(pointer);
    const unsigned level = byte_at(node, node.size() - index_.level_from_end) & 0x7F;
    if (wanted_level.value_or(level) != level)
      throw damage("node {} has level {}, and not {}", pointer, level, *wanted_level);
    return visit_entries(index_, key_, node, [&](ByteView value, uint64_t target) {
      return level == 0 ? visit_(value, target) : from(target, level - 1);
    });
  }

 private:
  const Index& index_;
  const Key& key_;
  EntryVisitor visit_;
  std::set<uint64_t> seen_;
};

bool can_walk(const Index& index, const Key& key) {
  return !key.layout.parts.empty() && (!key.layout.repeats || index.occurrence_size);
}

// How an index holds a key with a sign or a falling part is not known for every system.
bool has_key(const Key& key, ByteView record, ByteView value) {
  const auto is_special = [](const KeyPart& part) { return part.descends || part.is_signed; };
  return key.is_ordered_by_bytes_only || std::ranges::any_of(key.layout.parts, is_special) ||
         same_bytes(key.layout.key_of(record), value);
}

// Not every index says that it leaves out records whose alternate key is blank.
void compare_key(const Index& index, const Key& key, const PlacedRecords& records) {
  uint64_t all = 0;
  uint64_t blank = 0;
  for_each_record(*records.file, [&](ByteView record) {
    const Bytes value = key.layout.key_of(record);
    ++all;
    blank += &key != &index.keys.front() && is_filled_with(value, value.front()) ? 1 : 0;
  });
  uint64_t entries = 0;
  const auto leads_to_record = [&](ByteView value, uint64_t place) {
    const auto record = records.read(place);
    ++entries;
    return record && has_key(key, *record, value);
  };
  // A root that leads to every record is a leaf, whatever its level says.
  if (visit_entries(index, key, index.read_node(key.root), leads_to_record) && entries == all)
    return;
  entries = 0;
  if (!LeafWalk(index, key, leads_to_record).from(key.root))
    throw damage("entry {} leads to no record with its key, so the index is stale", entries);
  if (entries > all || entries < all - blank) {
    throw damage("it has {} for {}, so the index is stale", counted(entries, "entry", "entries"),
                 counted(all, "record"));
  }
}

std::string name_of_key(size_t number) {
  return number == 0 ? "the prime key" : fmt::format("alternate key {}", number);
}

}  // namespace

Bytes Index::read_node(uint64_t pointer) const {
  const uint64_t most = counts_nodes ? file->size() / node_size
                                     : file->size() - std::min<uint64_t>(node_size, file->size());
  if (pointer == 0 || pointer > most)
    throw damage("node {} lies outside its {} bytes", pointer, file->size());
  return file->read(counts_nodes ? (pointer - 1) * node_size : pointer, node_size);
}

std::vector<Key> read_keys(const Index& index, uint64_t first_node, size_t count,
                           size_t record_size, const KeyParser& parse) {
  constexpr size_t longest_key = 4096;
  const Field next_node{index.prefix_size + 2, index.pointer_size};
  std::vector<Key> keys;
  size_t nodes = 0;
  for (uint64_t pointer = first_node; pointer != 0 && keys.size() < count;) {
    if (++nodes > limits::catalog_chain) throw damage("its key descriptions have no end");
    const Bytes node = index.read_node(pointer);
    for (ByteView rest = slice_from(used_part(index, node), next_node.end()); !rest.empty();) {
      const ByteView block = slice(rest, {0, read_be(rest, {0, 2})});
      const KeyLayout& layout = keys.emplace_back(parse(block)).layout;
      if (layout.reach() > record_size || layout.size() > longest_key) {
        throw damage("{} is at {}, outside records of {} bytes", name_of_key(keys.size() - 1),
                     layout.describe(), record_size);
      }
      rest = slice_from(rest, block.size());
    }
    pointer = read_be(node, next_node);
  }
  if (keys.size() != count)
    throw damage("it counts {}, and describes {}", counted(count, "key"), keys.size());
  return keys;
}

Key parse_key_block(const Index& index, ByteView block,
                    const std::function<void(Key&, KeyPart&, uint8_t)>& read_type) {
  constexpr Field length{0, 2};
  constexpr Field offset{2, 2};
  constexpr Field type{4, 1};
  constexpr uint64_t allows_duplicates = 0x8000;
  const Field root{2, index.pointer_size};
  Key key{.root = read_be(block, root), .compression = byte_at(block, root.end())};
  for (size_t at = root.end() + 1; at < block.size(); at += type.end()) {
    const ByteView described = slice(block, {at, type.end()});
    KeyPart part{{read_be(described, offset), read_be(described, length) & ~allows_duplicates}};
    key.layout.repeats |= (read_be(described, length) & allows_duplicates) != 0;
    read_type(key, part, byte_at(described, type.offset));
    if (part.place.size > 0) key.layout.parts.push_back(part);
  }
  return key;
}

bool contradicts_records(const Index& index, const PlacedRecords& records) {
  constexpr size_t most_entries = 64;
  const Key& prime = index.keys.front();
  if (!can_walk(index, prime)) return false;
  size_t entries = 0;
  bool has_met_record = false;
  bool agrees = false;
  try {
    LeafWalk(index, prime, [&](ByteView value, uint64_t place) {
      const auto record = records.read(place);
      has_met_record |= record.has_value();
      agrees = record && has_key(prime, *record, value);
      return !agrees && ++entries < most_entries;
    }).from(prime.root);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;  // `check` reports it
  }
  return has_met_record && !agrees;
}

std::vector<Error> compare_with_records(const Index& index, const PlacedRecords& records) {
  std::vector<Error> faults;
  for (size_t number = 0; number < index.keys.size(); ++number) {
    try {
      if (can_walk(index, index.keys[number])) compare_key(index, index.keys[number], records);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      faults.push_back(
          error.within(fmt::format("{} in {}", name_of_key(number), index.file->path())));
    }
  }
  return faults;
}

void add_keys(FileInfo& info, std::span<const Key> keys) {
  for (const Key& key : keys.subspan(1)) {
    info.add_alternate_key(key.layout.parts.empty()
                               ? KeyLayout{.why_unknown = "the index gives this key no parts"}
                               : key.layout);
  }
  std::ranges::copy(describe_keys(keys.front().layout, info.alternate_layouts),
                    std::back_inserter(info.details));
  if (keys.front().is_ordered_by_bytes_only)
    add_note(info, "a numeric part of its prime key is ordered by its bytes, and not by its value");
}

}  // namespace legacyfs::isam
