#include "tests/support/keyed_packs.h"

#include <fmt/core.h>

#include "tests/support/fixtures.h"

namespace legacyfs::test {
namespace {

constexpr size_t record_size = 20;
constexpr size_t key_offset = 2;
constexpr size_t key_size = 8;
constexpr size_t interval_size = 512;
constexpr size_t intervals_on_track = 6;

Bytes keyed_record(size_t number) { return ebc(ibm_keyed_line(number).substr(0, record_size)); }
Bytes key_of(const Bytes& record) { return to_bytes(slice(record, {key_offset, key_size})); }

// Records of one size.
Bytes interval_of(const std::vector<Bytes>& records) {
  Bytes data;
  for (const Bytes& record : records) append(data, record);
  const Bytes definitions = records.empty()       ? Bytes()
                            : records.size() == 1 ? hex("00") + be(data.size(), 2)
                                                  : hex("08") + be(records.size(), 2) + hex("40") +
                                                        be(records[0].size(), 2);
  const size_t end = interval_size - definitions.size() - 4;
  return padded(data, end) + definitions + be(data.size(), 2) + be(end - data.size(), 2);
}

// As much of the highest key of an interval as parts it from the next.
Bytes separator_between(Bytes highest, const Bytes& next) {
  highest.erase(std::ranges::mismatch(highest, next).in1 + 1, highest.end());
  return highest;
}

// Entry N points to interval `count - N`, and every fourth ends a section.
Bytes index_interval(const std::vector<Bytes>& separators, size_t count, uint64_t base,
                     uint64_t next) {
  Bytes record(interval_size - 7);
  size_t at = record.size();
  std::vector<std::pair<size_t, size_t>> sections;  // of the control bytes, and of the link
  for (size_t i = 0; i < separators.size(); ++i) {
    const Bytes& own = separators[i];
    const size_t shared =
        i == 0 ? 0 : std::ranges::mismatch(own, separators[i - 1]).in1 - own.begin();
    const size_t control = at - 3;
    at = control - (own.size() - shared);
    put(record, at,
        to_bytes(slice_from(own, shared)) + be(shared, 1) + be(own.size() - shared, 1) +
            be(count - 1 - i, 1));
    if (i % 4 == 3 || i + 1 == separators.size()) sections.emplace_back(control, at -= 2);
  }
  for (size_t i = 0; i + 1 < sections.size(); ++i)
    put(record, sections[i].second, be(sections[i].first - sections[i + 1].first, 2));
  const size_t free = count - separators.size();
  put(record, 0,
      be(record.size(), 2) + hex("0301") + be(base, 4) + be(next, 4) + Bytes(4) + hex("0100") +
          be(24 + free, 2) + be(sections.back().first, 2) + be(sections.front().first, 2));
  for (size_t i = 0; i < free; ++i) record[24 + i] = i;
  return interval_of({record});
}

void put_interval(PackImage& pack, uint32_t first_track, size_t number, const Bytes& interval) {
  std::vector<PackRecord>& track = pack.tracks[first_track + number / intervals_on_track];
  if (track.empty()) track.assign(intervals_on_track, {{}, interval_of({})});
  track[number % intervals_on_track].data = interval;
}

// Returns the number of areas.
size_t lay_out_cluster(PackImage& pack, const VsamShape& shape) {
  const uint32_t index_tracks = shape.index == VsamShape::Index::imbedded ? 1 : 0;
  const size_t count = (shape.area_tracks - index_tracks) * intervals_on_track;
  const size_t areas = divide_up(shape.records, (count - 1) * shape.records_in_interval);
  const auto place_of = [&](size_t area) { return area == 0 ? 0 : areas - area; };
  size_t number = 1;
  for (size_t area = 0; area < areas; ++area) {
    const auto first =
        static_cast<uint32_t>(shape.first_data_track + place_of(area) * shape.area_tracks);
    std::vector<Bytes> separators;
    for (size_t i = 0; i < count; ++i)
      put_interval(pack, first + index_tracks, i,
                   interval_of(i == 0 ? std::vector<Bytes>{ebc("R STALE", record_size)}
                                      : std::vector<Bytes>()));
    while (separators.size() + 1 < count && number <= shape.records) {
      std::vector<Bytes> records;
      while (records.size() < shape.records_in_interval && number <= shape.records)
        records.push_back(keyed_record(number++));
      put_interval(pack, first + index_tracks, count - 1 - separators.size(), interval_of(records));
      separators.push_back(
          number > shape.records
              ? Bytes()
              : separator_between(key_of(records.back()), key_of(keyed_record(number))));
    }
    const uint64_t next =
        area + 1 == areas
            ? 0
            : (place_of(area + 1) + index_tracks * intervals_on_track) * interval_size;
    const Bytes index =
        index_interval(separators, count, place_of(area) * count * interval_size, next);
    if (index_tracks > 0) {
      pack.tracks[first].assign(intervals_on_track, {{}, index});
    } else {
      put_interval(pack, VsamShape::index_track, place_of(area), index);
    }
  }
  return areas;
}

// Each group is a code and its bytes, or a code with 80 set and the interval of an extension.
Bytes catalog_record(char type, const std::string& name,
                     const std::vector<std::pair<int, Bytes>>& groups, uint64_t used = 0) {
  const size_t fixed = type == 'E' ? 49 : type == 'C' ? 108 : 143;
  Bytes record = padded(Bytes(44) + ebc(std::string(1, type)) + Bytes(3) + be(fixed, 1) +
                            ebc(name, 44) + Bytes(8) + hex("78080F") + Bytes(17) + be(used, 4),
                        143);
  record.resize(fixed);
  Bytes pointers;
  Bytes content;
  for (const auto& [code, bytes] : groups) {
    append(pointers,
           ((code & 0x80) != 0 ? bytes : be(content.size(), 3)) + be(code, 1) + hex("01"));
    if ((code & 0x80) == 0) append(content, bytes);
  }
  return interval_of(
      {padded(record + Bytes(5) + be(groups.size(), 1) + pointers + content, interval_size - 7)});
}

std::pair<int, Bytes> statistics_group(int flags) {
  return {1, padded(padded(hex("000060") + be(flags, 1) + Bytes(4) + be(key_offset, 2) +
                               be(key_size, 2),
                           22) +
                        be(interval_size, 4) + be(record_size, 4),
                    98)};
}

std::pair<int, Bytes> association_group(const char* type, int interval) {
  return {2, Bytes(2) + ebc(type) + be(interval, 3)};
}

std::pair<int, Bytes> volume_group(uint32_t first, uint32_t tracks, uint32_t area_tracks,
                                   uint32_t index_tracks = 0) {
  const uint64_t size = uint64_t{tracks} / area_tracks * (area_tracks - index_tracks) *
                        intervals_on_track * interval_size;
  return {3, padded(padded(hex("0027 00000000") + ebc("PACK01"), 28) + be(interval_size, 4) +
                        be(intervals_on_track, 2) + be(area_tracks, 2),
                    39) +
                 hex("0000 0000 0014 0001") + PackImage::cchh(first) +
                 PackImage::cchh(first + tracks - 1) + be(tracks, 2) + be(0, 4) + be(size - 1, 4)};
}

void lay_out_catalog(PackImage& pack, const VsamShape& shape, uint32_t data_tracks) {
  const uint32_t entries_track = shape.first_data_track + data_tracks;
  const std::vector<Bytes> records = {
      catalog_record('D', "CATALOG",
                     {statistics_group(0xA4), volume_group(VsamShape::catalog_track - 1, 3, 3, 1)}),
      catalog_record('F', "", {}),
      catalog_record('F', "", {}),
      interval_of({padded(Bytes(44) + ebc("L") + Bytes(3) + be(10, 3), interval_size - 7)}),
      catalog_record('C', "KEYED", {association_group("D", 5), association_group("I", 6)}),
      catalog_record('D', shape.data_name, {statistics_group(0x80), {0x83, be(7, 3)}}, 1),
      catalog_record(
          'I', shape.index_name,
          {statistics_group(0), volume_group(VsamShape::index_track,
                                             shape.first_data_track - VsamShape::index_track, 1)}),
      catalog_record('E', "",
                     {volume_group(shape.first_data_track, data_tracks, shape.area_tracks)}),
      catalog_record('C', "ENTRIES", {association_group("D", 9)}),
      catalog_record('D', "T2", {statistics_group(0), volume_group(entries_track, 1, 1)},
                     interval_size)};
  for (size_t i = 0; i < records.size(); ++i)
    put_interval(pack, VsamShape::catalog_track, i, records[i]);
  put_interval(pack, entries_track, 0, interval_of({keyed_record(2), keyed_record(1)}));
  put_interval(pack, entries_track, 1, interval_of({ebc("R STALE", record_size)}));
}

class IsamBuilder {
 public:
  IsamBuilder(const IsamShape& shape, PackImage& pack) : shape_(shape), pack_(pack) {}

  void build() {
    uint32_t first = PackImage::heads;
    for (; next_ <= shape_.records; first += PackImage::heads) add_cylinder(first);
    const bool is_variable = shape_.format == IsamShape::Format::variable;
    const size_t lrecl = is_variable ? record_size + 4 : record_size;
    const uint8_t recfm = is_variable ? 0x50 : is_blocked() ? 0x90 : 0x80;
    pack_.data_set({.name = "ISAM",
                    .dsorg = 0x8000,
                    .recfm = recfm,
                    .lrecl = lrecl,
                    .blksize = lrecl * records_in_block() + lrecl - record_size,
                    .extents = {{PackImage::heads, first - 1}}},
                   {});
    Bytes& format1 = pack_.labels.back();
    format1[85] = 0x0A;  // cylinder overflow and the delete option
    put(format1, 90, be(key_size, 1) + be(is_blocked() ? key_offset + lrecl - record_size : 0, 2));
    put(format1, 135, PackImage::cchh(1) + be(pack_.labels.size() + 1, 1));
    Bytes format2 =
        padded(padded(hex("02"), 44) + hex("F2 01 00 0000") + be(index_entries + 1, 1), 140);
    put(format2, 67, be(prime_, 4) + hex("20"));
    put(format2, 93, hex("010000") + PackImage::cchh(last_track_) + hex("01"));
    put(format2, 128, be(overflow_, 2));
    pack_.labels.push_back(format2);
  }

 private:
  static constexpr uint32_t prime_tracks = 8;
  static constexpr size_t index_entries = 2 * prime_tracks + 1;

  bool is_blocked() const { return shape_.format != IsamShape::Format::key_beside; }
  size_t records_in_block() const { return is_blocked() ? shape_.records_in_block : 1; }
  static Bytes link(uint32_t track, size_t record, int kind) {
    return hex("010000") + PackImage::cchh(track) + be(record, 1) + be(kind, 1) + hex("1B");
  }

  Bytes take() {
    Bytes record = keyed_record(next_++);
    if (next_ == 1) record[0] = 0xFF;
    return record;
  }

  PackRecord block_of(const std::vector<Bytes>& records) const {
    const bool is_variable = shape_.format == IsamShape::Format::variable;
    Bytes data;
    for (const Bytes& record : records) append(data, is_variable ? described(record) : record);
    return {key_of(records.back()), is_variable ? described(data) : data};
  }

  std::vector<PackRecord> prime_blocks(size_t count) {
    std::vector<PackRecord> blocks;
    while (blocks.size() < count && next_ <= shape_.records) {
      std::vector<Bytes> records;
      while (records.size() < records_in_block() && next_ <= shape_.records)
        records.push_back(take());
      prime_ += records.size();
      Bytes& data = blocks.emplace_back(block_of(records)).data;
      if (shape_.format == IsamShape::Format::blocked)
        data.resize(records_in_block() * record_size, 0xFF);
    }
    if (next_ > shape_.records) blocks.emplace_back();
    return blocks;
  }

  // The higher record was pushed out first. Returns the overflow entry's data.
  Bytes add_chain(uint32_t track) {
    std::vector<PackRecord>& records = pack_.tracks[track];
    const PackRecord lower = block_of({take()});
    const PackRecord higher = block_of({take()});
    records.push_back({higher.key, link(track, 0, 0x10) + higher.data});
    records.push_back({lower.key, link(track, records.size(), 0x18) + lower.data});
    overflow_ += 2;
    return link(track, records.size(), 0x18);
  }

  void add_cylinder(uint32_t first) {
    std::vector<PackRecord> index;
    for (uint32_t head = 0; head < prime_tracks && next_ <= shape_.records; ++head) {
      pack_.tracks[last_track_ = first + head] =
          prime_blocks(head == 0 ? 1 : shape_.blocks_on_track);
      index.push_back({key_of(keyed_record(next_ - 1)), head == 0
                                                            ? link(first, index_entries + 1, 0x08)
                                                            : link(first + head, 0, 0x00)});
      const Bytes chain = head % 3 == 1 && next_ + 2 < shape_.records
                              ? add_chain(first + prime_tracks)
                              : link(first + head, 0xFF, 0x10);
      index.push_back({key_of(keyed_record(next_ - 1)), chain});
    }
    index.push_back({Bytes(key_size, 0xFF), link(0, 0, 0x20)});
    index.resize(index_entries, {Bytes(key_size, 0xFF), link(0, 0, 0x30)});
    pack_.tracks[first].insert(pack_.tracks[first].begin(), index.begin(), index.end());
  }

  const IsamShape& shape_;
  PackImage& pack_;
  size_t next_ = 0;
  size_t prime_ = 0;
  size_t overflow_ = 0;
  uint32_t last_track_ = 0;
};

}  // namespace

std::string ibm_keyed_line(size_t number) { return fmt::format("R K{:07} .........\n", number); }

std::string ibm_keyed_lines(size_t count) {
  std::string lines;
  for (size_t number = 1; number <= count; ++number) lines += ibm_keyed_line(number);
  return lines;
}

PackImage keyed_vsam_pack(const VsamShape& shape) {
  PackImage pack(shape.first_data_track / PackImage::heads +
                 shape.records / shape.records_in_interval / 20 + 4);
  const auto tracks = static_cast<uint32_t>(lay_out_cluster(pack, shape) * shape.area_tracks);
  const auto add = [&](const std::string& name, uint32_t first, uint32_t last) {
    pack.data_set({.name = name,
                   .dsorg = 0x0008,
                   .recfm = 0,
                   .lrecl = 0,
                   .blksize = 0,
                   .extents = {{first, last}}},
                  {});
  };
  if (shape.index == VsamShape::Index::in_catalog) {
    lay_out_catalog(pack, shape, tracks);
    add("Z9999996.VSAMDSPC.T0", VsamShape::catalog_track - 1, VsamShape::catalog_track + 1);
    add(vsam_space, VsamShape::index_track, shape.first_data_track + tracks);
  } else {
    add(shape.data_name, shape.first_data_track, shape.first_data_track + tracks - 1);
    add(shape.index_name, VsamShape::index_track, shape.first_data_track - 1);
  }
  return pack;
}

PackImage isam_pack(const IsamShape& shape) {
  const size_t in_block =
      shape.format == IsamShape::Format::key_beside ? 1 : shape.records_in_block;
  PackImage pack(shape.records / (in_block * shape.blocks_on_track * 7) + 3);
  IsamBuilder(shape, pack).build();
  return pack;
}

PackImage direct_pack() {
  PackImage pack;
  pack.data_set({.name = "DIRECT", .dsorg = 0x2000, .recfm = 0x80, .lrecl = 0, .blksize = 10},
                {{ebc("B", 4), ebc("FIRST", 10)},
                 {hex("FF000000"), padded(hex("02"), 10)},
                 {ebc("A", 4), ebc("SECOND", 10)},
                 {ebc("B", 4), ebc("THIRD", 10)},
                 {}});
  pack.labels.back()[90] = 4;
  return pack;
}

namespace {

Fixture vsam_fixture(const std::string& name, VsamShape::Index index) {
  return {name, "", [index] { return keyed_vsam_pack({.index = index, .records = 40}).cckd(0); }};
}

const AddFixtures vsam_packs("vsam", {vsam_fixture("indexed.cckd", VsamShape::Index::separate),
                                      vsam_fixture("imbedded.cckd", VsamShape::Index::imbedded),
                                      vsam_fixture("catalog.cckd", VsamShape::Index::in_catalog)});
const AddFixtures isam_packs(
    "isam",
    {{"isam.cckd", "", [] { return isam_pack({.records = 40}).cckd(0); }},
     {"isam-variable.cckd", "",
      [] { return isam_pack({.format = IsamShape::Format::variable, .records = 40}).cckd(0); }},
     {"direct.cckd", "", [] { return direct_pack().cckd(0); }}});

}  // namespace

}  // namespace legacyfs::test
