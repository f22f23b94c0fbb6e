#include "tests/support/cobol_files.h"

#include <fmt/core.h>

#include "tests/support/fixtures.h"

namespace legacyfs::test {
namespace {

Bytes aligned_to(const Bytes& bytes, size_t unit, uint8_t fill = 0) {
  return padded(bytes, round_up(bytes.size(), unit), fill);
}

class BtreePages {
 public:
  explicit BtreePages(const Btree& tree) : tree_(tree), pages_(2) {}

  Bytes build() {
    std::vector<std::vector<Bytes>> leaves(1);
    for (const auto& [key, value] : tree_.pairs) {
      const bool is_same_key = !leaves.back().empty() && leaves.back().end()[-2] == item(key);
      if (leaves.back().size() >= 8 && !is_same_key) leaves.emplace_back();
      leaves.back().push_back(item(key));
      leaves.back().push_back(item(value));
    }
    std::vector<Bytes> children;
    for (size_t i = 0; i < leaves.size() && leaves.size() > 1; ++i) {
      const size_t own = pages_.size();
      pages_.push_back(
          page(own, i > 0 ? own - 1 : 0, i + 1 < leaves.size() ? own + 1 : 0, 1, 5, leaves[i]));
      const Bytes& first = leaves[i].front();
      const size_t size = i == 0 ? 0 : first[tree_.is_big_endian ? 1 : 0];
      children.push_back(aligned_to(number(size, 2) + hex("0100") + number(own, 4) + Bytes(4) +
                                        to_bytes(slice(first, {3, size})),
                                    4));
    }
    pages_[1] = children.empty() ? page(1, 0, 0, 1, 5, leaves[0]) : page(1, 0, 0, 2, 3, children);
    pages_[0] = padded(number(0, 4) + number(1, 4) + Bytes(4) + number(0x053162, 4) +
                           number(tree_.version, 4) + number(Btree::page_size, 4) +
                           hex("00090000") + Bytes(4) + number(pages_.size() - 1, 4),
                       Btree::page_size);
    put(pages_[0], 48, number(tree_.allows_duplicates ? 1 : 0, 4) + Bytes(20, 7));
    put(pages_[0], 76, number(2, 4) + Bytes(4) + number(' ', 4) + number(1, 4));
    Bytes file;
    for (const Bytes& own : pages_) append(file, own);
    return file;
  }

 private:
  Bytes number(uint64_t value, size_t size) const {
    return tree_.is_big_endian ? be(value, size) : le(value, size);
  }

  Bytes header(size_t own, size_t previous, size_t next, size_t count, size_t offset, size_t level,
               size_t type) const {
    return number(0, 4) + number(1, 4) + number(own, 4) + number(previous, 4) + number(next, 4) +
           number(count, 2) + number(offset, 2) + be(level, 1) + be(type, 1);
  }

  Bytes item(const Bytes& content) {
    if (content.size() <= 100)
      return aligned_to(number(content.size(), 2) + hex("01") + content, 4);
    const size_t first = pages_.size();
    const std::vector<Bytes> parts = pieces_of(content, Btree::page_size - 26);
    for (size_t i = 0; i < parts.size(); ++i) {
      pages_.push_back(
          padded(header(first + i, i > 0 ? first + i - 1 : 0,
                        i + 1 < parts.size() ? first + i + 1 : 0, 1, parts[i].size(), 0, 7) +
                     parts[i],
                 Btree::page_size));
    }
    return hex("0000 0300") + number(first, 4) + number(content.size(), 4);
  }

  Bytes page(size_t own, size_t previous, size_t next, size_t level, size_t type,
             const std::vector<Bytes>& items) const {
    Bytes bytes(Btree::page_size);
    std::vector<size_t> offsets;
    size_t lowest = bytes.size();
    for (size_t i = 0; i < items.size(); ++i) {
      const bool is_shared = type == 5 && i >= 2 && i % 2 == 0 && items[i] == items[i - 2];
      if (!is_shared) put(bytes, lowest -= items[i].size(), items[i]);
      offsets.push_back(is_shared ? offsets[i - 2] : lowest);
      put(bytes, 26 + 2 * i, number(offsets[i], 2));
    }
    put(bytes, 0, header(own, previous, next, items.size(), lowest, level, type));
    return bytes;
  }

  const Btree& tree_;
  std::vector<Bytes> pages_;
};

using PlacedBytes = std::vector<std::pair<uint64_t, Bytes>>;

// The entries of a lone leaf.
Bytes isam_entries(const IsamKey& key, const PlacedBytes& records, size_t occurrence_size,
                   size_t pointer_size) {
  std::multimap<std::string, uint64_t> places;
  for (const auto& [place, record] : records) {
    std::string value;
    for (const IsamPart& part : key.parts) value += str(slice(record, part.place));
    places.emplace(value, place);
  }
  Bytes entries;
  for (const auto& [value, place] : places)
    entries =
        entries + asc(value) + Bytes(key.repeats ? occurrence_size : 0) + be(place, pointer_size);
  return entries;
}

Bytes isam_key_block(const IsamKey& key, uint64_t root) {
  Bytes block = be(7 + 5 * key.parts.size(), 2) + be(root, 4) + Bytes(1);
  for (const IsamPart& part : key.parts) {
    block = block + be(part.place.size | (key.repeats && block.size() == 7 ? 0x8000 : 0), 2) +
            be(part.place.offset, 2) + be(part.type, 1);
  }
  return block;
}

Bytes key_block_of_format_8(const IsamKey& key, uint64_t root) {
  Bytes block = be(24 + 8 * key.parts.size(), 2) + Bytes(14) + be(root, 6) + Bytes(1) +
                be(key.repeats ? 0x40 : 0, 1);
  for (const IsamPart& part : key.parts)
    block = block + be(part.place.size, 2) + be(part.place.offset, 4) + be(part.type, 2);
  return block;
}

class MicroFocusLayout {
 public:
  explicit MicroFocusLayout(const MicroFocusFile& file)
      : file_(file),
        is_whole_(file.organization == 2 && file.index_format == 8),
        prefix_size_(file.longest >= 4095 ? 4 : 2) {}

  FileGroup build() {
    if (file_.organization == 3) return {{"", header(128, 0) + slots()}};
    const size_t start = is_whole_ ? node_size * (2 + file_.keys.size()) : 128;
    const Bytes data = chain(start);
    if (is_whole_) return {{"", index(start + data.size()) + data}};
    if (file_.organization == 1) return {{"", header(128, 0) + data}};
    return {{"", header(128, 0) + data}, {".idx", index(start + data.size())}};
  }

 private:
  static constexpr size_t node_size = 1024;

  Bytes prefix(uint64_t type, size_t length) const {
    return be(type << (8 * prefix_size_ - 4) | length, prefix_size_);
  }

  Bytes header(size_t size, unsigned index_format) const {
    Bytes bytes = padded(prefix(3, size - prefix_size_), size);
    put(bytes, 36, hex("003E 00") + be(file_.organization, 1) + be(index_format, 4));
    put(bytes, 48, be(file_.shortest < file_.longest ? 1 : 0, 1));
    put(bytes, 54, be(file_.longest, 4) + be(file_.shortest, 4));
    return bytes;
  }

  Bytes slots() const {
    Bytes bytes;
    for (const auto& [type, record] : file_.records) {
      bytes = bytes + prefix(type, record.size()) + padded(record, file_.longest) +
              hex(type == 4 ? "0D0A" : "0D00");
    }
    return bytes;
  }

  Bytes chain(size_t start) {
    const size_t unit = is_whole_ ? 8 : 4;
    Bytes bytes;
    size_t pointer = 0;
    for (const auto& [type, record] : file_.records) {
      const size_t at = bytes.size();
      if (type == 6) pointer = at;
      if (type >= 7) put(bytes, pointer + prefix_size_, be(start + at, is_whole_ ? 6 : 4));
      if (type >= 4 && type != 6) live_.emplace_back(start + (type >= 7 ? pointer : at), record);
      bytes = aligned_to(bytes + prefix(type, record.size()) + record, unit, ' ');
      if (type != 5 && type != 8) continue;
      bytes = bytes + Bytes(2 * unit, 0x44);
      put(bytes, at + prefix_size_ + record.size(), be(2 * unit, is_whole_ ? 4 : 2));
    }
    return bytes;
  }

  Bytes node(const Bytes& content, const Bytes& footer) const {
    const Bytes start = is_whole_ ? prefix(3, node_size - prefix_size_) : Bytes();
    const Bytes used = start + be(start.size() + 2 + content.size(), 2) + content;
    return padded(padded(used, node_size - 2 - (is_whole_ ? 0 : prefix_size_)) + footer, node_size);
  }

  Bytes index(uint64_t data_end) const {
    const size_t pointer_size = is_whole_ ? 6 : 4;
    const size_t occurrence_size = file_.index_format == 3 ? 2 : 4;
    Bytes described_keys(pointer_size);
    Bytes roots;
    for (size_t i = 0; i < file_.keys.size(); ++i) {
      append(described_keys, (is_whole_ ? key_block_of_format_8 : isam_key_block)(
                                 file_.keys[i], (2 + i) * node_size));
      append(roots, node(isam_entries(file_.keys[i], live_, occurrence_size, pointer_size),
                         be(i, 1) + Bytes(1)));
    }
    Bytes first = header(node_size, file_.index_format);
    put(first, 120, be(is_whole_ ? data_end : 2 * node_size + roots.size(), 8) + be(data_end, 8));
    put(first, 140, be(file_.keys.size(), 2) + be(occurrence_size, 2) + be(node_size, 8));
    put(first, 172, be(node_size - prefix_size_, 4));
    return first + node(described_keys, hex("FF7E")) + roots;
  }

  const MicroFocusFile& file_;
  bool is_whole_;
  size_t prefix_size_;
  PlacedBytes live_;
};

Bytes lone_file(const MicroFocusFile& file) { return file.build().at(""); }

const AddFixtures cobol_fixtures(
    "cobol",
    {{"gnucobol.dat", "", [] { return btree_of_records(stock_records(14)).build(); }},
     {"gnucobol-long.dat", "",
      [] {
        Btree tree = btree_of_records(
            {stock_record(1, "OSLO"), stock_record(2, "ROME", 1200), stock_record(3, "BERN", 200)});
        tree.is_big_endian = true;
        return tree.build();
      }},
     {"microfocus-8.dat", "", [] { return lone_file(microfocus_stock(8)); }},
     {"microfocus-8-long.dat", "", [] { return lone_file(microfocus_stock(8, 5000)); }},
     {"microfocus-sequential.dat", "",
      [] {
        return lone_file(
            {.organization = 1, .shortest = 1, .records = {{4, asc("ONE")}, {4, asc("SECOND")}}});
      }},
     {"microfocus-relative.dat", "",
      [] {
        return lone_file(
            {.organization = 3,
             .shortest = 1,
             .records = {{4, asc("ONE")}, {0, {}}, {2, asc("GONE")}, {4, asc("FOUR")}}});
      }},
     {"microfocus-fixed.dat", "", [] { return asc("ONE \n") + Bytes(5) + asc("TWO \nFOUR\n"); }}});

}  // namespace

MemoryHost host_with(const FileGroup& files) {
  MemoryHost host(files.at(""));
  for (const auto& [suffix, bytes] : files) {
    if (suffix.empty()) continue;
    const auto file = host.create("image" + suffix, {});
    file->write(0, bytes);
    file->sync();
    host.sync_name("image" + suffix);
  }
  return host;
}

std::vector<FileGroup> file_groups() {
  return {gnucobol_group(stock_records(14)), microfocus_stock(4).build(),
          c_isam_group(stock_records(6), {{{{{2, 5}}}}, {{{{7, 4}}}, true}})};
}

FileGroup group_with(const Bytes& bytes, size_t choice) {
  static const std::vector<FileGroup> groups = file_groups();
  FileGroup files = groups[choice / 2 % groups.size()];
  (choice % 2 == 0 ? files.begin()->second : files.rbegin()->second) = bytes;
  return files;
}

Bytes stock_record(unsigned number, std::string_view town, size_t size) {
  return asc(fmt::format("xx{:05}{} ITEM {}", number, town, number), size);
}

std::vector<Bytes> stock_records(unsigned count) {
  constexpr std::string_view towns[] = {"BERN", "OSLO", "ROME"};
  std::vector<Bytes> records;
  for (unsigned number = 1; number <= count; ++number)
    records.push_back(stock_record(number, towns[number % 3]));
  return records;
}

Bytes Btree::build() const { return BtreePages(*this).build(); }

Btree btree_of_records(const std::vector<Bytes>& records, Field key) {
  Btree tree;
  for (const Bytes& record : records) tree.pairs.emplace_back(to_bytes(slice(record, key)), record);
  return tree;
}

FileGroup gnucobol_group(const std::vector<Bytes>& records, bool is_big_endian) {
  Btree prime = btree_of_records(records);
  prime.is_big_endian = is_big_endian;
  Btree towns{.allows_duplicates = true, .is_big_endian = is_big_endian};
  std::map<std::string, std::vector<Bytes>> by_town;
  for (const auto& [key, record] : prime.pairs) by_town[str(slice(record, {7, 4}))].push_back(key);
  for (const auto& [town, keys] : by_town) {
    for (size_t i = 0; i < keys.size(); ++i)
      towns.pairs.emplace_back(asc(town), keys[i] + (is_big_endian ? be(i + 1, 4) : le(i + 1, 4)));
  }
  return {{"", prime.build()}, {".1", towns.build()}};
}

FileGroup c_isam_group(const std::vector<Bytes>& slots, const std::vector<IsamKey>& keys) {
  constexpr size_t node_size = 1024;
  const size_t size = slots.front().size();
  Bytes data;
  PlacedBytes live;
  for (size_t i = 0; i < slots.size(); ++i) {
    data = data + padded(slots[i], size) + hex(slots[i].empty() ? "00" : "0A");
    if (!slots[i].empty()) live.emplace_back(i + 1, slots[i]);
  }
  Bytes described_keys(4);
  Bytes roots;
  for (size_t i = 0; i < keys.size(); ++i) {
    append(described_keys, isam_key_block(keys[i], 3 + i));
    const Bytes entries = isam_entries(keys[i], live, 2, 4);
    append(roots, padded(be(2 + entries.size(), 2) + entries, node_size));
  }
  Bytes first = padded(
      hex("FE53 0202 0404 03FF") + be(keys.size(), 2) + hex("0704 00") + be(size, 2) + be(2, 4),
      node_size);
  put(first, 33, be(slots.size(), 4) + be(2 + keys.size(), 4));
  return {
      {"", aligned_to(data, node_size)},
      {".idx", first + padded(be(2 + described_keys.size(), 2) + described_keys, node_size - 3) +
                   hex("FF7E00") + roots}};
}

FileGroup MicroFocusFile::build() const { return MicroFocusLayout(*this).build(); }

MicroFocusFile microfocus_stock(unsigned index_format, size_t longest) {
  return {.index_format = index_format,
          .shortest = 11,
          .longest = longest,
          .records = {{4, stock_record(3, "OSLO", 19)},
                      {1, Bytes(12, 1)},
                      {5, stock_record(1, "ROME", 18)},
                      {2, stock_record(9, "GONE")},
                      {6, Bytes(18)},
                      {3, Bytes(30)},
                      {7, stock_record(4, "OSLO", longest)},
                      {6, Bytes(18)},
                      {8, stock_record(5, "BERN", 21)},
                      {4, stock_record(2, "BERN", 18)}}};
}

}  // namespace legacyfs::test
