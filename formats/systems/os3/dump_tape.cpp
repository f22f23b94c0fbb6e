#include "formats/systems/os3/dump_tape.h"

#include <map>

#include "devices/base/chunk_cache.h"
#include "devices/base/error.h"

namespace legacyfs::os3 {
namespace {

using Kind = TapeItem::Kind;

constexpr int leading_blocks = 2;
constexpr Field total_length{0, 2};
constexpr Field sector_count{7, 1};
constexpr Field head{10, 1};
constexpr Field cylinder{12, 2};
constexpr size_t header_size = 50;
constexpr SectorGeometry shape = fixed_sector_geometry;
constexpr unsigned largest_pack = 815;

bool is_track_header(ByteView block) {
  return block.size() >= header_size && read_be(block, sector_count) >= 1 &&
         read_be(block, sector_count) <= shape.sectors &&
         read_be(block, total_length) ==
             header_size + read_be(block, sector_count) * shape.sector_size &&
         read_be(block, head) < shape.heads && read_be(block, cylinder) < largest_pack;
}

std::unique_ptr<TapeReader> reader_at_first_track(const Tape& tape) {
  auto reader = tape.reader();
  for (int i = 0; i < leading_blocks; ++i) reader->skip();
  return reader;
}

// A record goes on over as many blocks as it needs. Empty at the mark after the last.
Buffer read_track_record(TapeReader& reader) {
  Buffer record;
  do {
    const TapeItem item = reader.read();
    if (item.kind == Kind::mark && record.size() == 0) break;
    if (item.kind != Kind::block || !item.fault.empty() ||
        (record.size() == 0 && !is_track_header(item.data))) {
      throw damage("the dump has no sound track record at image offset {}", item.position);
    }
    record.append(item.data);
  } while (record.size() < read_be(record.view(), total_length));
  return record;
}

class DumpedPack final : public SectorDisk {
 public:
  DumpedPack(std::shared_ptr<const Tape> tape, std::vector<std::string>& damage)
      : tape_(std::move(tape)) {
    for (const auto reader = reader_at_first_track(*tape_);;) {
      const uint64_t position = reader->position();
      try {
        const Buffer record = read_track_record(*reader);
        if (record.size() == 0) break;
        positions_[read_be(record.view(), cylinder) * shape.heads + read_be(record.view(), head)] =
            position;
      } catch (const Error& error) {
        if (!error.is_in_medium()) throw;
        if (first_fault_.empty()) damage.push_back(first_fault_ = error.what());
        if (reader->position() == position) break;
      }
    }
  }

  SectorGeometry geometry() const override { return shape; }
  unsigned cylinders() const override { return largest_pack; }

  Sector read(SectorAddress address) const override {
    const auto found = positions_.find(address.cylinder * shape.heads + address.head);
    if (found == positions_.end()) {
      return {Bytes(shape.sector_size), false,
              first_fault_.empty() ? "" : address.place() + " may be lost: " + first_fault_};
    }
    const Chunk track = medium_cache().get({cache_id_, found->first}, [&] {
      return std::make_shared<Buffer>(read_track_record(*tape_->reader(found->second)));
    });
    if (address.sector > read_be(track->view(), sector_count)) return {Bytes(shape.sector_size)};
    return {to_bytes(slice(track->view(), {header_size + (address.sector - 1) * shape.sector_size,
                                           shape.sector_size}))};
  }

  void write(SectorAddress, ByteView, bool) override {
    fail(ErrorKind::read_only, "a dump tape is only read");
  }

 private:
  std::shared_ptr<const Tape> tape_;
  std::map<uint64_t, uint64_t> positions_;  // on the tape, by track
  std::string first_fault_;
  uint64_t cache_id_ = next_cache_id();
};

}  // namespace

bool is_dump_tape(const Tape& tape) {
  return is_track_header(reader_at_first_track(tape)->read().data);
}

std::shared_ptr<SectorDisk> open_dump_tape(std::shared_ptr<const Tape> tape,
                                           std::vector<std::string>& damage) {
  return std::make_shared<DumpedPack>(std::move(tape), damage);
}

}  // namespace legacyfs::os3
