#include "formats/systems/gcos6/disk.h"

#include "devices/base/error.h"
#include "formats/systems/gcos6/conventions.h"

namespace legacyfs::gcos6 {

Disk::Disk(const Medium& medium) {
  if (medium.tape || medium.tracks) fail(ErrorKind::unsupported, "no sector disk");
  // Whether sectors count from 0 or from 1 is unknown; the header's place shows it.
  for (const size_t size : {128, 256}) {
    for (const unsigned first : {0, 1}) {
      const auto disk =
          medium.sectors ? medium.sectors : open_flat_disk(medium.image, {1, 26, size});
      const Bytes found = disk->read(disk->geometry().address_of(header::sector - first)).data;
      if (found.size() != size || !as_text(found).starts_with("VOL1") ||
          found[header::version.offset] != 'G' || read_be(found, header::sector_size) != size) {
        continue;
      }
      disk_ = disk;
      header_ = found;
      sector_size_ = size;
      const uint64_t cylinders = number(header::cylinders) != 0
                                     ? number(header::cylinders)
                                     : number(header::diskette_cylinders);
      sectors_ = {first, cylinders * number(header::heads) * number(header::sectors_per_track)};
    }
  }
  if (!disk_) fail(ErrorKind::unsupported, "no VOL1 of version G in sector 7");
  if (sectors_per_logical() == 0)
    throw damage("the volume header gives logical sectors of no size");
  if (sectors_.count > 0x10000) extent_unit = sectors_per_logical();
  const Bytes first = disk_->read({0, 0, 1}).data;
  for (unsigned known = 1; known <= conventions::version; ++known) {
    if (as_text(first).starts_with(fmt::format("{}{}", conventions::signature, known) + '\0'))
      version_ = known;
  }
}

Run Disk::area(Field field) const {
  return {number({field.offset, 2}), divide_up(number({field.offset + 2, 2}), sector_size_)};
}

Bytes Disk::read(Run run) const {
  if (run.first < sectors_.first || run.end() > sectors_.end())
    throw damage("sector {} lies outside the volume", run.first);
  Bytes bytes = disk_->read_run(run.first - sectors_.first, run.count);
  if (bytes.size() != run.count * sector_size_)
    throw damage("sector {} has another size", run.first);
  return bytes;
}

void Disk::write(uint64_t first, ByteView data) { disk_->write_run(first - sectors_.first, data); }

uint64_t Area::size() const {
  uint64_t sectors = 0;
  for (const Run& run : runs_) sectors += run.count;
  return sectors * disk_->sector_size();
}

uint64_t Area::sector_at(uint64_t offset) const {
  uint64_t index = offset / disk_->sector_size();
  for (const Run& run : runs_) {
    if (index < run.count) return run.first + index;
    index -= run.count;
  }
  throw damage("offset {} lies outside its extents", offset);
}

Bytes Area::read(uint64_t offset, size_t count) const {
  const size_t skipped = offset % disk_->sector_size();
  Bytes bytes;
  while (bytes.size() < skipped + count)
    append(bytes, disk_->read({sector_at(offset - skipped + bytes.size()), 1}));
  bytes.erase(bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(skipped));
  bytes.resize(count);
  return bytes;
}

void Area::write(uint64_t offset, ByteView data) const {
  const size_t size = disk_->sector_size();
  for (size_t done = 0; done < data.size();) {
    const Field part{(offset + done) % size,
                     std::min(size - (offset + done) % size, data.size() - done)};
    const uint64_t number = sector_at(offset + done);
    Bytes sector = part.size == size ? Bytes(size) : disk_->read({number, 1});
    write_bytes(sector, part, data.subspan(done, part.size));
    disk_->write(number, sector);
    done += part.size;
  }
}

}  // namespace legacyfs::gcos6
