#include "formats/systems/ibm_pack/isam.h"

#include <set>

#include "formats/records/access/bucket_file.h"
#include "formats/records/access/keyed_file.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/blocking/descriptors.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm {
namespace {

namespace format2 {
constexpr uint8_t id = 0xF2;
constexpr Field first_data_head{47, 2};  // in each cylinder
constexpr Field first_data_record{49, 1};
constexpr Field prime_records{67, 4};
constexpr Field last_prime_record{96, 5};
constexpr Field overflow_records{128, 2};
}  // namespace format2

// The data of an entry of a track index, and the start of an overflow record.
namespace link {
constexpr size_t size = 10;
constexpr Field address{3, 5};

enum class Kind {
  normal = 0x00,
  on_shared_track = 0x08,
  overflow_end = 0x10,
  overflow_chained = 0x18
};
Kind kind_of(ByteView data) { return Kind{byte_at(data, 8) & 0x38}; }
// A dummy entry ends the index of a cylinder, and an inactive one all of it.
bool ends_index(ByteView data) { return (byte_at(data, 8) & 0x20) != 0; }
}  // namespace link

constexpr unsigned delete_option = 0x02;
constexpr uint8_t deleted_mark = 0xFF;
constexpr unsigned overflow_or_index_extent = 0x06;

template <typename... Args>
[[noreturn]] void disagree(fmt::format_string<Args...> message, Args&&... args) {
  fail(ErrorKind::unsupported, message, std::forward<Args>(args)...);
}

// How a record lies in a block.
struct IsamLayout {
  RecordFormat format;
  Field key;
  // Unblocked records with the key at 0 have it only beside their data. It is put in front.
  bool adds_key;
  bool has_deletions;

  size_t first_data_byte() const { return adds_key ? key.size : 0; }
};

// A bucket is a prime track, or one overflow record.
class IsamBuckets final : public Buckets {
 public:
  IsamBuckets(const Part& part, vtoc::Label format2, const IsamLayout& layout)
      : pack_(part.pack),
        tracks_(part.data_set().tracks),
        format2_(std::move(format2)),
        layout_(layout),
        highest_keys_(layout.key.size, 0, Collation(KeyOrder::native, *ebcdic())) {
    try {
      Walk walk;
      for (const uint32_t first_track : prime_cylinders(part.label()))
        add_cylinder(first_track, walk);
      require_counts(walk);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::damaged) throw;
      damage_ = error;
    }
    highest_keys_.sort();
  }

  size_t count() const override { return places_.size(); }
  size_t find(ByteView key) const override { return highest_keys_.find(key).first; }
  const std::optional<Error>& damage() const override { return damage_; }

  Bucket read(size_t number) const override {
    const Place& place = places_.at(number);
    Bucket bucket =
        place.is_overflow ? read_overflow(place.address).first : read_prime(place.address);
    std::erase_if(bucket.records, [&](ByteView record) { return is_deleted(record); });
    return bucket;
  }

 private:
  struct Place {
    vtoc::Address address;
    bool is_overflow;
  };

  struct Walk {
    uint64_t prime_records = 0;
    std::set<vtoc::Address> overflow_records;
    std::optional<Bytes> previous_key;
  };

  uint32_t heads() const { return pack_->disk->geometry().heads; }
  std::string place(vtoc::Address address) const {
    return fmt::format("{} record {}", pack_->disk->geometry().place(address.track),
                       address.record);
  }
  vtoc::Address last_prime_record() const {
    return pack_->vtoc.parse_address(slice(format2_.bytes, format2::last_prime_record));
  }
  bool is_deleted(ByteView record) const {
    return layout_.has_deletions && record.size() > layout_.first_data_byte() &&
           record[layout_.first_data_byte()] == deleted_mark;
  }

  // `from` is where the link lies.
  vtoc::Address follow(ByteView data, vtoc::Address from) const {
    const vtoc::Address address = pack_->vtoc.parse_address(slice(data, link::address));
    if (!tracks_.holds(address.track))
      throw legacyfs::damage("{} points to {}, outside its extents", place(from), place(address));
    return address;
  }

  // The first track of each, up to that of the last record.
  std::vector<uint32_t> prime_cylinders(const vtoc::Label& label) const {
    std::vector<uint32_t> cylinders;
    if (last_prime_record() == vtoc::Address()) return cylinders;
    for (const vtoc::Extent& extent : pack_->vtoc.extents_of(label)) {
      if ((extent.type & overflow_or_index_extent) != 0) continue;
      for (uint32_t track = extent.first; track <= extent.last; track += heads()) {
        cylinders.push_back(track);
        if (track / heads() == last_prime_record().track / heads()) return cylinders;
      }
    }
    disagree("its last record, at {}, is not in its prime area", place(last_prime_record()));
  }

  // Each prime track has two entries in the index that starts its cylinder.
  void add_cylinder(uint32_t first_track, Walk& walk) {
    for (uint32_t number = first_track; number < first_track + heads(); ++number) {
      const Track track = pack_->disk->read(number);
      if (track.records().empty())
        disagree("{} has no track index", pack_->disk->geometry().place(number));
      for (const DiskRecord& entry : track.records()) {
        const vtoc::Address own{number, entry.number};
        if (entry.data.size() != link::size)
          disagree("{} is no entry of a track index", place(own));
        if (link::ends_index(entry.data)) return;
        const link::Kind kind = link::kind_of(entry.data);
        if (kind == link::Kind::overflow_chained) add_chain(follow(entry.data, own), walk);
        if (kind == link::Kind::normal || kind == link::Kind::on_shared_track)
          add_track(follow(entry.data, own), kind, walk);
      }
    }
  }

  void add_track(vtoc::Address address, link::Kind kind, Walk& walk) {
    if (address.track % heads() == format2_.number(format2::first_data_head) &&
        format2_.number(format2::first_data_record) > 0) {
      address.record = format2_.number(format2::first_data_record);
    } else if (kind == link::Kind::normal) {
      address.record = 1;
    }
    const Bucket bucket = read_prime(address);
    walk.prime_records += bucket.records.size();
    add(bucket, {address, false}, walk);
  }

  void add_chain(vtoc::Address first, Walk& walk) {
    for (std::optional next = first; next;) {
      const vtoc::Address address = *next;
      if (!walk.overflow_records.insert(address).second)
        throw legacyfs::damage("an overflow chain loops at {}", place(address));
      const auto [bucket, own_link] = read_overflow(address);
      add(bucket, {address, true}, walk);
      next = link::kind_of(own_link) == link::Kind::overflow_chained
                 ? std::optional(follow(own_link, address))
                 : std::nullopt;
    }
  }

  void add(const Bucket& bucket, Place own, Walk& walk) {
    bool has_live_records = false;
    for (const ByteView record : bucket.records) {
      if (is_deleted(record)) continue;
      if (record.size() < layout_.key.end())
        disagree("a record from {} on is too short for its key", place(own.address));
      const ByteView key = slice(record, layout_.key);
      if (walk.previous_key && as_text(key) <= as_text(*walk.previous_key))
        disagree("its keys do not ascend from {} on", place(own.address));
      walk.previous_key = to_bytes(key);
      has_live_records = true;
    }
    if (!has_live_records) return;
    highest_keys_.add(*walk.previous_key, {});
    places_.push_back(own);
  }

  // Deleted records count until they are pushed off their track. The count of the overflow wraps.
  void require_counts(const Walk& walk) const {
    const uint64_t prime = format2_.number(format2::prime_records);
    const uint64_t overflow = format2_.number(format2::overflow_records);
    if (walk.prime_records + walk.overflow_records.size() % 0x10000 != prime + overflow) {
      disagree(
          "its index leads to {} prime and {} overflow records, but its format 2 counts {} and {}",
          walk.prime_records, walk.overflow_records.size(), prime, overflow);
    }
  }

  // The system fills the last block out with records of all ones.
  Bucket read_prime(vtoc::Address first) const {
    Bucket bucket;
    const Track track = pack_->disk->read(first.track);
    for (const DiskRecord& block : track.records()) {
      if (block.number < first.record) continue;
      if (block.is_end_of_file()) break;
      cut(block.key, block.data, {first.track, block.number}, bucket);
    }
    while (first.track == last_prime_record().track && layout_.format.is_fixed() &&
           layout_.format.blocked && !bucket.records.empty() &&
           is_filled_with(bucket.records.back(), 0xFF))
      bucket.records.pop_back();
    return bucket;
  }

  // With its link.
  std::pair<Bucket, Bytes> read_overflow(vtoc::Address address) const {
    const Track track = pack_->disk->read(address.track);
    const DiskRecord* found = track.find(address.record);
    if (found == nullptr || found->data.size() <= link::size)
      throw legacyfs::damage("an overflow chain leads to {}, which is no overflow record",
                             place(address));
    Bucket bucket;
    cut(found->key, slice_from(found->data, link::size), address, bucket);
    if (bucket.records.size() != 1) disagree("{} is not one overflow record", place(address));
    return {std::move(bucket), to_bytes(found->data.first(link::size))};
  }

  void cut(ByteView key, ByteView data, vtoc::Address address, Bucket& bucket) const {
    Bytes bytes = layout_.adds_key ? to_bytes(key) : Bytes();
    append(bytes, data);
    const ByteView block = bucket.keep(std::move(bytes));
    const bool fits =
        key.size() == layout_.key.size &&
        (layout_.format.is_fixed() ? cut_fixed(block, bucket) : cut_variable(block, bucket));
    if (!fits)
      disagree("{} is no block of {} records with keys of {} bytes", place(address),
               layout_.format.recfm(), layout_.key.size);
    if (!layout_.format.blocked && !same_bytes(key_in(bucket.records.back(), layout_.key), key) &&
        !is_deleted(bucket.records.back()))
      disagree("the record at {} does not have the key of its block", place(address));
  }

  bool cut_fixed(ByteView block, Bucket& bucket) const {
    const size_t length = layout_.format.lrecl;
    if (length == 0 || block.size() % length != 0) return false;
    for (size_t at = 0; at < block.size(); at += length)
      bucket.records.push_back(block.subspan(at, length));
    return true;
  }

  // An overflow record may have a descriptor for its block, or only its own.
  static bool cut_variable(ByteView block, Bucket& bucket) {
    if (length_of_whole_record(block) != block.size()) return false;
    std::vector<ByteView> records;
    ByteView rest = block.subspan(descriptor_size);
    while (const size_t length = length_of_whole_record(rest)) {
      records.push_back(rest.subspan(descriptor_size, length - descriptor_size));
      rest = rest.subspan(length);
    }
    if (!rest.empty() || records.empty()) records = {block.subspan(descriptor_size)};
    bucket.records.insert(bucket.records.end(), records.begin(), records.end());
    return true;
  }

  std::shared_ptr<const Pack> pack_;
  vtoc::TrackList tracks_;
  vtoc::Label format2_;
  IsamLayout layout_;
  std::vector<Place> places_;
  KeyTable highest_keys_;
  std::optional<Error> damage_;
};

IsamLayout layout_of(const vtoc::Label& label) {
  const RecordFormat format = format_of(label);
  const size_t descriptor = format.is_variable() ? descriptor_size : 0;
  const size_t position = label.number(format1::key_position);
  const size_t size = label.number(format1::key_length);
  if (size == 0 || position < descriptor || (!format.is_fixed() && !format.is_variable()))
    disagree("its label gives no key, or no record format");
  return {format,
          {position - descriptor, size},
          false,
          (label.number(format1::option_codes) & delete_option) != 0};
}

std::shared_ptr<IsamBuckets> read_buckets(const Part& part, IsamLayout& layout) {
  const std::vector<const vtoc::Label*> chain = part.pack->vtoc.chain_of(part.label());
  if (chain.size() < 2 || chain[1]->format() != format2::id) disagree("it has no format 2");
  try {
    return std::make_shared<IsamBuckets>(part, *chain[1], layout);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::unsupported || !layout.format.is_fixed() ||
        layout.format.blocked || layout.key.offset > 0)
      throw;
    layout.adds_key = true;
    layout.format.lrecl = layout.format.blksize = layout.format.lrecl + layout.key.size;
    return std::make_shared<IsamBuckets>(part, *chain[1], layout);
  }
}

}  // namespace

std::shared_ptr<RecordFile> open_isam(FileInfo info, const std::vector<Part>& parts,
                                      std::shared_ptr<const BlockSource> keyed_blocks,
                                      const Options& options) {
  const Part& part = parts.front();
  if (parts.size() > 1 || part.sequence() > 1) disagree("it is on several packs");
  IsamLayout layout = layout_of(part.label());
  const auto buckets = read_buckets(part, layout);
  if (buckets->damage() && options.has(option::salvage)) disagree("{}", buckets->damage()->what());
  info.format = layout.format;
  if (!options.has(option::key) || parse_key(options.text(option::key)) == layout.key)
    info.key = layout.key;
  const auto former = std::make_shared<BlockedFile>(FileInfo{}, std::move(keyed_blocks));
  return std::make_shared<BucketFile>(std::move(info), buckets,
                                      BucketFile::Former{former, {0, layout.key.size}});
}

}  // namespace legacyfs::ibm
