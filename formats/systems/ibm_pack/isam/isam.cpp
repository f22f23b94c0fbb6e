#include "formats/systems/ibm_pack/isam/isam.h"

#include <set>

#include "formats/records/access/bucket_file.h"
#include "formats/records/access/keyed_file.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/ibm_pack/isam/layout.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm::isam {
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

constexpr unsigned overflow_or_index_extent = 0x06;

// A bucket is a prime track, or one overflow record.
class IsamBuckets final : public Buckets {
 public:
  IsamBuckets(const Part& part, vtoc::Label format2, const Layout& layout)
      : pack_(part.pack),
        tracks_(part.data_set().tracks),
        format2_(std::move(format2)),
        layout_(layout),
        highest_keys_(layout.key().size, 0, Collation(KeyOrder::native, *ebcdic())) {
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

  const Layout& layout() const { return layout_; }
  size_t count() const override { return places_.size(); }
  size_t find(ByteView key) const override { return highest_keys_.find(key).first; }
  const std::optional<Error>& damage() const override { return damage_; }

  Bucket read(size_t number) const override {
    const Place& place = places_.at(number);
    Bucket bucket = place.area == Layout::Area::overflow ? read_overflow(place.address).first
                                                         : read_prime(place.address);
    std::erase_if(bucket.records, [&](ByteView record) { return layout_.is_deleted(record); });
    return bucket;
  }

 private:
  struct Place {
    vtoc::Address address;
    Layout::Area area;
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
    add(bucket, {address, Layout::Area::prime}, walk);
  }

  void add_chain(vtoc::Address first, Walk& walk) {
    for (std::optional next = first; next;) {
      const vtoc::Address address = *next;
      if (!walk.overflow_records.insert(address).second)
        throw legacyfs::damage("an overflow chain loops at {}", place(address));
      const auto [bucket, own_link] = read_overflow(address);
      add(bucket, {address, Layout::Area::overflow}, walk);
      next = link::kind_of(own_link) == link::Kind::overflow_chained
                 ? std::optional(follow(own_link, address))
                 : std::nullopt;
    }
  }

  void add(const Bucket& bucket, Place own, Walk& walk) {
    bool has_live_records = false;
    for (const ByteView record : bucket.records) {
      if (layout_.is_deleted(record)) continue;
      if (record.size() < layout_.key().end())
        disagree("a record from {} on is too short for its key", place(own.address));
      const ByteView key = slice(record, layout_.key());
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

  Bucket read_prime(vtoc::Address first) const {
    Bucket bucket;
    const Track track = pack_->disk->read(first.track);
    for (const DiskRecord& block : track.records()) {
      if (block.number < first.record) continue;
      if (block.is_end_of_file()) break;
      cut(block.key, block.data, {{first.track, block.number}, Layout::Area::prime}, bucket);
    }
    const bool is_last = first.track == last_prime_record().track;
    while (is_last && !bucket.records.empty() && layout_.is_padding(bucket.records.back()))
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
    cut(found->key, slice_from(found->data, link::size), {address, Layout::Area::overflow}, bucket);
    return {std::move(bucket), to_bytes(found->data.first(link::size))};
  }

  void cut(ByteView key, ByteView data, Place own, Bucket& bucket) const {
    if (!layout_.cut(key, data, own.area, bucket))
      disagree("{} is no block of {} records with keys of {} bytes", place(own.address),
               layout_.format().recfm(), layout_.key().size);
  }

  std::shared_ptr<const Pack> pack_;
  vtoc::TrackList tracks_;
  vtoc::Label format2_;
  Layout layout_;
  std::vector<Place> places_;
  KeyTable highest_keys_;
  std::optional<Error> damage_;
};

std::shared_ptr<IsamBuckets> read_buckets(const Part& part) {
  const Layout layout(part.label());
  const std::vector<const vtoc::Label*> chain = part.pack->vtoc.chain_of(part.label());
  if (chain.size() < 2 || chain[1]->format() != format2::id) disagree("it has no format 2");
  try {
    return std::make_shared<IsamBuckets>(part, *chain[1], layout);
  } catch (const Error& error) {
    const auto other = layout.with_key_in_front();
    if (error.kind() != ErrorKind::unsupported || !other) throw;
    return std::make_shared<IsamBuckets>(part, *chain[1], *other);
  }
}

}  // namespace

std::shared_ptr<RecordFile> open_data_set(FileInfo info, const std::vector<Part>& parts,
                                          std::shared_ptr<const BlockSource> keyed_blocks,
                                          const Options& options) {
  const Part& part = parts.front();
  if (parts.size() > 1 || part.sequence() > 1) disagree("it is on several packs");
  const auto buckets = read_buckets(part);
  const Layout& layout = buckets->layout();
  if (buckets->damage() && options.has(option::salvage)) disagree("{}", buckets->damage()->what());
  info.format = layout.format();
  if (given_key(options).value_or(layout.key()) == layout.key()) info.key = layout.key();
  const auto former = std::make_shared<BlockedFile>(FileInfo{}, std::move(keyed_blocks));
  return std::make_shared<BucketFile>(std::move(info), buckets,
                                      BucketFile::Former{former, {0, layout.key().size}});
}

}  // namespace legacyfs::ibm::isam
