#include "tests/support/packs.h"

#include "tests/support/fixtures.h"

namespace legacyfs::test {
namespace {

constexpr size_t slot_size = 4096;
constexpr size_t labels_per_track = 16;
constexpr size_t blocks_per_track = 3;

}  // namespace

PackImage::PackImage(uint32_t cylinders, const std::string& serial) : cylinders_(cylinders) {
  tracks[0] = {{ebc("IPL1"), Bytes(24)},
               {ebc("IPL2"), Bytes(144)},
               {ebc("VOL1"), padded(ebc("VOL1" + serial + "0") + cchh(1) + be(1, 1), 80, 0x40)}};
  Bytes format4 = padded(Bytes(44, 4) + hex("F4"), 140);
  put(format4, 62, be(cylinders, 2) + be(heads, 2));
  put(format4, 74, hex("100A"));
  put(format4, 105, extent(1, 2));
  labels = {format4, padded(padded(hex("05050505"), 44) + hex("F5"), 140)};
}

PackImage& PackImage::data_set(const DataSetLabel& label, const std::vector<PackRecord>& blocks) {
  Bytes extents;
  std::vector<uint32_t> own;
  for (const auto& [first, last] : label.extents) {
    append(extents, extent(first, last));
    for (uint32_t track = first; track <= last; ++track) own.push_back(track);
  }
  uint64_t last_block = 0;
  for (size_t i = 0; i < blocks.size(); ++i) {
    tracks[own.at(i / blocks_per_track)].push_back(blocks[i]);
    if (!blocks[i].data.empty())
      last_block = i / blocks_per_track << 8 | (i % blocks_per_track + 1);
  }
  Bytes format1 = padded(ebc(label.name, 44) + hex("F1") + ebc("PACK01") +
                             be(label.volume_sequence, 2) + hex("4E0050"),
                         140);
  format1[59] = label.extents.size();
  put(format1, 62, ebc("IBMOSVS2", 13));
  put(format1, 82,
      be(label.dsorg, 2) + Bytes{label.recfm, 0} + be(label.blksize, 2) + be(label.lrecl, 2));
  put(format1, 93, hex(label.is_last_volume ? "80" : "00") + hex("80000001") + be(last_block, 3));
  extents.resize(160);
  put(format1, 105, to_bytes(slice(extents, {0, 30})));
  labels.push_back(format1);
  if (label.extents.size() > 3) {
    put(labels.back(), 135,
        cchh(1 + labels.size() / labels_per_track) + be(labels.size() % labels_per_track + 1, 1));
    labels.push_back(hex("03030303") + to_bytes(slice(extents, {30, 40})) + hex("F3") +
                     to_bytes(slice(extents, {70, 90})) + Bytes(5));
  }
  return *this;
}

PackImage& PackImage::sequential(const DataSetLabel& label, const std::vector<Bytes>& blocks) {
  std::vector<PackRecord> records;
  for (const Bytes& block : blocks) records.push_back({{}, block});
  return data_set(label, records);
}

Bytes sample_directory(uint32_t alpha, uint32_t empty) {
  const Bytes statistics =
      hex("0102 0030 0099365F 0121068F 1405 0019 0010 0000") + ebc("HERC01", 10);
  const Bytes entries = ebc("ALPHA", 8) + be(alpha, 3) + hex("0F") + statistics + ebc("BETA", 8) +
                        be(alpha, 3) + hex("80") + ebc("EMPTY", 8) + be(empty, 3) + hex("00") +
                        Bytes(8, 0xFF) + Bytes(4);
  return padded(be(entries.size() + 2, 2) + entries, 256);
}

PackImage& PackImage::library(DataSetLabel label) {
  label.dsorg = 0x0200;
  const std::vector<Bytes> cards = numbered_cards(25, 10);
  return data_set(label, {{Bytes(8, 0xFF), sample_directory(0x003, 0x201)},
                          {},
                          {{}, cards[0]},
                          {{}, cards[1]},
                          {{}, cards[2]},
                          {},
                          {}});
}

Bytes PackImage::header(const std::string& magic) const {
  return padded(asc(magic) + le(heads, 4) + le(slot_size, 4) + hex("11"), 512);
}

std::vector<PackRecord> PackImage::records_on(uint32_t track) const {
  std::vector<PackRecord> records =
      tracks.contains(track) ? tracks.at(track) : std::vector<PackRecord>();
  for (size_t i = 0; (track == 1 || track == 2) && i < labels_per_track; ++i) {
    const size_t index = (track - 1) * labels_per_track + i;
    const Bytes label = index < labels.size() ? labels[index] : Bytes(140);
    records.push_back({to_bytes(slice(label, {0, 44})), to_bytes(slice_from(label, 44))});
  }
  return records;
}

Bytes PackImage::track_image(uint32_t track) const {
  Bytes image = Bytes(1) + cchh(track) + cchh(track) + hex("00000008") + Bytes(8);
  size_t number = 0;
  for (const auto& [key, data] : records_on(track)) {
    append(image,
           cchh(track) + be(++number, 1) + be(key.size(), 1) + be(data.size(), 2) + key + data);
  }
  return image + Bytes(8, 0xFF);
}

Bytes PackImage::ckd() const {
  Bytes image = header("CKD_P370");
  for (uint32_t track = 0; track < cylinders_ * heads; ++track)
    append(image, padded(track_image(track), slot_size));
  return image;
}

Bytes PackImage::cckd(int compression, bool is_64_bit,
                      const std::vector<uint32_t>& shadowed) const {
  const size_t word = is_64_bit ? 8 : 4;
  const size_t tables = divide_up(cylinders_ * heads, 256);
  const uint8_t absent = shadowed.empty() ? 0 : 0xFF;
  Bytes image =
      header(std::string(shadowed.empty() ? "CKD_C" : "CKD_S") + (is_64_bit ? "064" : "370")) +
      padded(hex("00030100") + le(tables, 4) + le(256, 4), 512) + Bytes(tables * word, absent);
  put(image, 512 + (is_64_bit ? 12 : 40), le(cylinders_, 4));
  put(image, 512 + (is_64_bit ? 72 : 44), Bytes{1, static_cast<uint8_t>(compression)});
  std::vector<uint32_t> stored = shadowed;
  if (stored.empty()) {
    stored = {1, 2};
    for (const auto& [track, records] : tracks) stored.push_back(track);
  }
  std::map<uint32_t, size_t> table_offsets;
  for (const uint32_t track : stored) {
    const auto [table, is_new] = table_offsets.try_emplace(track / 256, image.size());
    if (is_new) {
      put(image, 1024 + track / 256 * word, le(image.size(), word));
      for (int i = 0; i < 256; ++i)
        append(image, Bytes(word, absent) + padded(hex("01000100"), word));
    }
    const Bytes plain = to_bytes(slice_from(track_image(track), 5));
    const Bytes data = be(compression, 1) + cchh(track) +
                       (compression == 0   ? plain
                        : compression == 1 ? zlib(plain)
                                           : bzip2(plain));
    put(image, table->second + track % 256 * 2 * word,
        le(image.size(), word) + le(data.size(), 2) + le(data.size(), 2));
    append(image, data);
  }
  put(image, 512 + (is_64_bit ? 16 : 12), le(image.size(), word) + le(image.size(), word));
  return image;
}

PackImage sample_pack() {
  std::vector<Bytes> cards = numbered_cards(100, 10);
  cards.emplace_back();
  return PackImage()
      .sequential({.name = "CARDS"}, cards)
      .library({.name = "LIB", .extents = {{20, 24}}});
}

PackImage vsam_pack() {
  const auto interval = [](const Bytes& records, const char* control) {
    return padded(records, 512 - hex(control).size()) + hex(control);
  };
  const Bytes wide = padded(ebc("GG"), 1017) + hex("000002 0002 03F7");
  PackImage pack;
  pack.sequential(
      {.dsorg = 0x0008},
      {interval(hex("01F903"), "0001F9 01F9 0000"),
       interval(ebc("AABBC"), "000001 080002 400002 0005 01EE"),
       interval(ebc("xD"), "000001 040001 0002 01F4"),
       interval(ebc("E"), "180001 500001 0001 01F5"), interval(ebc("F"), "280001 600001 0001 01F5"),
       to_bytes(slice(wide, {0, 512})), to_bytes(slice_from(wide, 512)), Bytes(512)});
  return pack;
}

std::vector<Bytes> sample_unload() {
  const auto block = [](int extent, uint32_t track, int record, const Bytes& key,
                        const Bytes& data) {
    return be(extent, 2) + Bytes(2) + PackImage::cchh(track) + be(record, 1) + be(key.size(), 1) +
           be(data.size(), 2) + key + data;
  };
  const auto extent = [](uint32_t first, uint32_t last) {
    return Bytes(6) + PackImage::cchh(first) + PackImage::cchh(last) + be(last - first + 1, 2);
  };
  const std::vector<Bytes> cards = numbered_cards(25, 10);
  return {padded(padded(hex("00CA6D0F 0200 0320 0050 90"), 26) + be(PackImage::heads, 2), 52),
          padded(padded(hex("02"), 16) + extent(38, 39) + extent(9, 12), 276),
          block(0, 0, 0, Bytes(8, 0xFF), sample_directory(0x302, 0x003)) + Bytes(12),
          block(0, 38, 3, {}, {}) + block(1, 10, 2, {}, cards[0]),
          block(1, 10, 3, {}, cards[1]),
          block(1, 11, 1, {}, cards[2]) + block(1, 11, 2, {}, {})};
}

Bytes netdata(const std::string& name, const std::string& utility,
              const std::vector<Bytes>& records) {
  Bytes stream;
  const auto add = [&](const Bytes& record, int flags) {
    for (size_t at = 0; at < record.size(); at += 253) {
      const size_t size = std::min<size_t>(253, record.size() - at);
      append(stream,
             be(size + 2, 1) +
                 be(flags | (at == 0 ? 0x80 : 0) | (at + size == record.size() ? 0x40 : 0), 1));
      append(stream, slice(record, {at, size}));
    }
  };
  const auto unit = [](int key, const Bytes& value) {
    return be(key, 2) + be(1, 2) + be(value.size(), 2) + value;
  };
  add(ebc("INMR01") + unit(0x1012, ebc("SENDER")) + unit(0x1024, ebc("20210309045318")), 0x20);
  add(ebc("INMR02") + be(1, 4) + unit(0x1028, ebc(utility)) + unit(2, ebc(name)) +
          unit(0x49, hex("9000")) + unit(0x42, hex("50")),
      0x20);
  add(ebc("INMR03"), 0x20);
  for (const Bytes& record : records) add(record, 0);
  add(ebc("INMR06"), 0x20);
  return padded(stream, round_up(stream.size(), 80), 0x40);
}

namespace {

// With a format 3, and data sets of each other organisation.
PackImage varied_pack() {
  return PackImage()
      .sequential({.extents = {{5, 5}, {3, 3}, {9, 9}, {7, 7}}}, numbered_cards(12, 1))
      .data_set({.name = "DIRECT", .dsorg = 0x2000, .extents = {{4, 4}}},
                {{ebc("K"), ebc("A", 80)}})
      .data_set({.name = "ISAM", .dsorg = 0x8000, .extents = {{6, 6}}}, {{ebc("K"), ebc("B", 80)}});
}

Bytes bare_unload() {
  Bytes image;
  for (const Bytes& record : sample_unload()) append(image, described(record));
  return image;
}

const AddFixtures plain_packs("ckd", {{"sample.ckd", "", [] { return sample_pack().ckd(); }}});
const AddFixtures compressed_packs("cckd",
                                   {
                                       {"sample.cckd", "", [] { return sample_pack().cckd(1); }},
                                       {"stored.cckd64", "",
                                        [] { return sample_pack().cckd(0, /*is_64_bit=*/true); }},
                                   });
const AddFixtures data_sets("vtoc", {
                                        {"library.cckd", "", [] { return sample_pack().cckd(0); }},
                                        {"varied.cckd", "", [] { return varied_pack().cckd(0); }},
                                        {"vsam.cckd", "", [] { return vsam_pack().cckd(0); }},
                                    });
const AddFixtures archives(
    "archives",
    {
        {"library.xmi", "", [] { return netdata("LIB", "IEBCOPY", sample_unload()); }},
        {"text.xmi", "", [] { return netdata("TEXT", "INMCOPY", numbered_cards(5, 2)); }},
        {"library.unload", "", bare_unload},
    });

}  // namespace
}  // namespace legacyfs::test
