#include "devices/image/patched_image.h"

#include "devices/base/checksum.h"
#include "devices/base/error.h"

namespace legacyfs {
namespace {

// Tracks and sectors are written whole, though little of them changes. A short likeness is not
// worth a piece.
Field differing_part(const ImageFile& image, uint64_t offset, ByteView bytes) {
  constexpr size_t least_likeness = 512;
  if (bytes.size() < least_likeness || offset >= image.size()) return {0, bytes.size()};
  Bytes old(bytes.size());
  old.resize(image.read_some(offset, old));
  const auto worth = [&](size_t alike) { return alike < least_likeness ? 0 : alike; };
  const size_t start = worth(std::ranges::mismatch(old, bytes).in1 - old.begin());
  const size_t end =
      old.size() < bytes.size()
          ? 0
          : worth(std::mismatch(old.rbegin(), old.rend() - static_cast<ptrdiff_t>(start),
                                bytes.rbegin())
                      .first -
                  old.rbegin());
  return {start, bytes.size() - start - end};
}

}  // namespace

PatchedImage::PatchedImage(std::shared_ptr<const ImageFile> base, uint64_t store_start)
    : base_(std::move(base)),
      store_start_(store_start),
      now_{PieceTable(base_->size()), store_start} {}

size_t PatchedImage::read_through(const PieceTable& table, uint64_t offset, ByteSpan out) const {
  size_t done = 0;
  for (const ImagePiece& piece : table.between(offset, offset + out.size())) {
    const ImageFile& source = piece.is_stored ? store() : *base_;
    if (source.read_some(piece.source, out.subspan(done, piece.size)) < piece.size)
      fail(ErrorKind::io, "{} was cut short while it was in use", source.path());
    done += piece.size;
  }
  return done;
}

size_t PatchedImage::read_some(uint64_t offset, ByteSpan out) const {
  return read_through(now_.table, offset, out);
}

void PatchedImage::begin_write_at(uint64_t offset) {
  if (!before_) ImageFile::resize(offset);
  first_changed_offset_ = std::min(first_changed_offset_, offset);
  if (offset > size()) resize(offset);
}

void PatchedImage::add_to_store(uint64_t offset, ByteView bytes) {
  if (bytes.empty()) return;
  store().write(now_.store_end, bytes);
  const ImagePiece piece{offset, bytes.size(), now_.store_end, true};
  now_.table.put(offset, {&piece, 1});
  now_.store_end += bytes.size();
  now_.store_checksum = crc32_of(bytes, now_.store_checksum);
}

void PatchedImage::write(uint64_t offset, ByteView bytes) {
  begin_write_at(offset);
  const Field part = differing_part(*this, offset, bytes);
  add_to_store(offset + part.offset, slice(bytes, part));
}

void PatchedImage::carry(uint64_t from, uint64_t to, uint64_t size) {
  begin_write_at(to);
  if (from + size > before_->table.size()) return ImageFile::carry(from, to, size);  // says why
  now_.table.put(to, before_->table.between(from, from + size));
}

void PatchedImage::resize(uint64_t new_size) {
  if (new_size == size()) return;
  begin_write_at(std::min(new_size, size()));
  while (size() < new_size)
    add_to_store(size(), Bytes(std::min<uint64_t>(new_size - size(), ImageFile::part_size)));
  now_.table.cut_to(new_size);
}

void PatchedImage::undo_on_failure(const std::function<void()>& work) {
  before_ = now_;
  try {
    work();
  } catch (...) {
    if (!kept_despite_failure()) now_ = *std::move(before_);
    before_.reset();
    throw;
  }
  before_.reset();
}

// Bytes that were written over stay in the store until they are most of it.
void PatchedImage::compact_if_wasteful() {
  constexpr uint64_t least_waste = 16 << 20;
  const uint64_t used = now_.table.stored_bytes();
  if (now_.store_end - store_start_ <= used + std::max(used, least_waste)) return;
  undo_on_failure([&] {
    keep_in_new_store([&](const ImageFile& old) {
      now_ = {PieceTable(), store_start_};
      for (const ImagePiece& piece : before_->table.pieces()) {
        if (!piece.is_stored) {
          now_.table.put(size(), {&piece, 1});
          continue;
        }
        old.for_each_part(piece.source, piece.source + piece.size,
                          [&](ByteView bytes) { add_to_store(size(), bytes); });
      }
    });
  });
}

void PatchedImage::change(const std::function<void()>& writes) {
  has_last_change_ = false;
  compact_if_wasteful();
  first_changed_offset_ = UINT64_MAX;
  try {
    undo_on_failure([&] { keep(writes); });
  } catch (...) {
    has_last_change_ = kept_despite_failure();
    throw;
  }
  has_last_change_ = true;
}

void PatchedImage::apply_to(ChangeableImage& target, const ShareSink& progress) const {
  target.change([&] { write_to(target, progress); });
}

void PatchedImage::write_to(ImageFile& target, const ShareSink& progress) const {
  const std::vector<ImagePiece>& pieces = now_.table.pieces();
  uint64_t total = 0;
  for (const ImagePiece& piece : pieces) total += piece.is_unchanged() ? 0 : piece.size;
  uint64_t done = 0;
  for (const ImagePiece& piece : pieces) {
    for (uint64_t at = 0; at < piece.size && !piece.is_unchanged(); at += ImageFile::part_size) {
      const uint64_t count = std::min(piece.size - at, ImageFile::part_size);
      piece.is_stored ? target.write(piece.offset + at, store().read(piece.source + at, count))
                      : target.carry(piece.source + at, piece.offset + at, count);
      progress(static_cast<double>(done += count) / static_cast<double>(total));
    }
  }
  target.resize(size());
}

}  // namespace legacyfs
