#include "formats/labels/pds/unload.h"

#include <map>

#include "formats/labels/pds/member.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/joined_records.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

// The first record describes the library.
constexpr Field signature{1, 3};
constexpr uint64_t signature_value = 0xCA6D0F;
constexpr Field blksize{6, 2};
constexpr Field lrecl{8, 2};
constexpr Field recfm{10, 1};
constexpr Field heads{26, 2};

// The second has its extents.
constexpr size_t first_extent = 16;
constexpr size_t extent_size = 16;
constexpr Field extent_cylinder{6, 2};
constexpr Field extent_head{8, 2};
constexpr Field extent_tracks{14, 2};

// The others are packed with disk blocks, each behind this header.
constexpr Field flags{0, 1};
constexpr Field extent_number{1, 1};
constexpr Field cylinder{4, 2};
constexpr Field head{6, 2};
constexpr Field record_number{8, 1};
constexpr Field key_length{9, 1};
constexpr Field data_length{10, 2};
constexpr size_t header_size = 12;

Field data_behind(ByteView header) {
  return {header_size + read_be(header, key_length), read_be(header, data_length)};
}

// The note list of an overlay module comes before its member, at an address that means nothing.
bool is_note_list(ByteView header) { return read_be(header, flags) == 0xE0; }

// Where a member's blocks lie in the records of the unload.
struct Place {
  uint64_t begin = 0;
  uint64_t end = 0;
  std::string fault;
};

class MemberCursor final : public BlockCursor {
 public:
  MemberCursor(const ImageFile& unload, const Place& place, const Bookmark& from)
      : window_(unload), place_(place), next_(from) {}

  std::optional<Block> next() override {
    while (place_.begin + next_.position < place_.end) {
      const uint64_t at = place_.begin + next_.position;
      const bool is_skipped = is_note_list(window_.at(at, header_size));
      const Field data = data_behind(window_.at(at, header_size));
      next_.position += data.end();
      ++next_.ordinal;
      if (!is_skipped) return Block{window_.at(at + data.offset, data.size)};
    }
    if (!place_.fault.empty()) throw damage("{}", place_.fault);
    return std::nullopt;
  }

  Bookmark bookmark() const override { return next_; }
  std::string place() const override { return fmt::format("block {}", next_.ordinal); }

 private:
  ImageWindow window_;
  const Place& place_;
  Bookmark next_;
};

class MemberBlocks final : public BlockSource {
 public:
  MemberBlocks(std::shared_ptr<const ImageFile> unload, Place place)
      : unload_(std::move(unload)), place_(std::move(place)) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<MemberCursor>(*unload_, place_, from);
  }

 private:
  std::shared_ptr<const ImageFile> unload_;
  Place place_;
};

class UnloadedMember final : public pds::MemberEntry {
 public:
  UnloadedMember(pds::Member member, std::shared_ptr<const FileInfo> info,
                 std::shared_ptr<const BlockSource> blocks)
      : MemberEntry(std::move(member)), info_(std::move(info)), blocks_(std::move(blocks)) {}

  std::shared_ptr<RecordFile> open_file(const Options&) override {
    return std::make_shared<BlockedFile>(*info_, blocks_);
  }

 private:
  std::shared_ptr<const FileInfo> info_;
  std::shared_ptr<const BlockSource> blocks_;
};

// Members are not in the directory's order, so they are matched to it by their disk address.
class Index {
 public:
  void take(const RecordBatch& batch, uint64_t offset) {
    if (batch.damage) note(*batch.damage);
    for (const ByteView record : batch.records) {
      try {
        take_record(record, offset);
      } catch (const Error& error) {
        note(error.within(fmt::format("record {} of the unload", records_)));
      }
      offset += record.size();
    }
  }

  Listing finish(const std::shared_ptr<const FileInfo>& info,
                 const std::shared_ptr<const ImageFile>& unload) {
    if (is_in_directory_ || !open_.empty()) note(damage("the unload ends too early"));
    Listing listing{.damage = directory_damage_};
    for (pds::Member& member : members_) {
      Place place = places_[member.ttr].value_or(
          Place{.fault = "its data is not in the unload" + first_fault_});
      listing.add(std::make_shared<UnloadedMember>(
          std::move(member), info, std::make_shared<MemberBlocks>(unload, std::move(place))));
    }
    return listing;
  }

 private:
  void take_record(ByteView record, uint64_t offset) {
    if (++records_ == 1) heads_ = read_be(record, heads);
    if (records_ == 2) extents_ = to_bytes(slice_from(record, first_extent));
    for (size_t at = 0; records_ > 2 && at < record.size();) {
      const ByteView header = slice(record, {at, header_size});
      const ByteView data = slice(record, data_behind(header).shifted(at));
      if (is_in_directory_) {
        take_directory_block(data);
      } else if (!is_note_list(header)) {
        take_member_block(header, offset + at);
      }
      at += data_behind(header).end();
    }
  }

  void take_directory_block(ByteView data) {
    if (!data.empty()) {
      if (!has_last_entry_) has_last_entry_ = !pds::parse_block(data, members_);
      return;
    }
    is_in_directory_ = false;
    for (const pds::Member& member : members_) places_[member.ttr];
  }

  void take_member_block(ByteView header, uint64_t offset) {
    const auto found = places_.find(ttr_of(header));
    if (found != places_.end() && !found->second)
      open_.push_back(&found->second.emplace(Place{offset, offset}));
    if (data_behind(header).size == 0) return open_.clear();
    for (Place* place : open_) place->end = offset + data_behind(header).end();
  }

  uint64_t ttr_of(ByteView header) const {
    const size_t own = read_be(header, extent_number) * extent_size;
    if (own + extent_size > extents_.size()) return UINT64_MAX;
    uint64_t track = 0;
    for (size_t at = 0; at < own; at += extent_size)
      track += read_be(extents_, extent_tracks.shifted(at));
    track +=
        (read_be(header, cylinder) - read_be(extents_, extent_cylinder.shifted(own))) * heads_ +
        read_be(header, head) - read_be(extents_, extent_head.shifted(own));
    return track << 8 | read_be(header, record_number);
  }

  void note(const Error& error) {
    if (first_fault_.empty()) first_fault_ = fmt::format(", or was lost at: {}", error.what());
    if (is_in_directory_ && !directory_damage_) directory_damage_ = error.within("the directory");
    for (Place* place : std::exchange(open_, {})) place->fault = error.what();
  }

  uint64_t records_ = 0;
  uint64_t heads_ = 0;
  Bytes extents_;
  bool is_in_directory_ = true;
  bool has_last_entry_ = false;
  std::vector<pds::Member> members_;
  std::map<uint64_t, std::optional<Place>> places_;
  std::vector<Place*> open_;  // an entry may point into the middle of another's member
  std::optional<Error> directory_damage_;
  std::string first_fault_;
};

class Unload final : public Directory {
 public:
  explicit Unload(std::shared_ptr<const RecordFile> file) : file_(std::move(file)) {
    const std::vector<Bytes> first = sample_records(*file_, 1);
    if (first.empty() || !is_iebcopy_unload(first[0]))
      throw damage("it does not start as an IEBCOPY unload does");
    info_ = std::make_shared<FileInfo>(
        FileInfo{.format = pds::parse_format(read_be(first[0], recfm), read_be(first[0], lrecl),
                                             read_be(first[0], blksize)),
                 .organization = Organization::partitioned,
                 .charset = ebcdic()});
  }

  Listing list() override {
    Index index;
    const auto unload = std::make_shared<JoinedRecords>(
        file_, [&](const RecordBatch& batch, uint64_t offset) { index.take(batch, offset); });
    return index.finish(info_, unload);
  }

  std::optional<FileInfo> member_info() const override { return *info_; }

 private:
  std::shared_ptr<const RecordFile> file_;
  std::shared_ptr<const FileInfo> info_;
};

}  // namespace

bool is_iebcopy_unload(ByteView first_record) {
  constexpr size_t shortest = 52;
  constexpr size_t longest = 64;
  return first_record.size() >= shortest && first_record.size() <= longest &&
         read_be(first_record, signature) == signature_value;
}

std::shared_ptr<Directory> open_iebcopy_unload(std::shared_ptr<const RecordFile> file) {
  return std::make_shared<Unload>(std::move(file));
}

}  // namespace legacyfs
