#pragma once

#include "devices/image/image_file.h"
#include "devices/image/piece_table.h"

// The layout of an overlay's file: a header, the stored bytes, and the table of pieces.
// docs/overlays.md has the fields.
namespace legacyfs::overlay_file {

constexpr size_t header_size = 76;

// What tells an image from others, and from itself after a change.
struct Identity {
  uint64_t size = 0;
  int64_t modified_ns = 0;  // 0 where the samples are all of it
  uint32_t sample_checksum = 0;
};

// Checksums of all the image's bytes, on either side of a commit.
struct Commit {
  uint32_t before;
  uint32_t after;
};

struct Contents {
  Identity image;
  std::optional<Commit> commit;  // once one has begun
  PieceTable table;
  uint64_t store_end = header_size;
  uint32_t store_checksum = 0;
};

// Looks at the signature only.
bool is_overlay(const ImageFile& file);

// Checks every byte. Throws ErrorKind::damaged, or unsupported for a later version.
Contents read(const ImageFile& file);
// Writes all but the stored bytes, and ends the file behind the table.
void write(ImageFile& file, const Contents& contents);

}  // namespace legacyfs::overlay_file
