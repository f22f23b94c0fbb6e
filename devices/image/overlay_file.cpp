#include "devices/image/overlay_file.h"

#include "devices/base/checksum.h"
#include "devices/base/error.h"

namespace legacyfs::overlay_file {
namespace {

constexpr std::string_view signature = "legacyfs overlay";
constexpr uint64_t own_version = 1;

namespace header {
constexpr Field magic{0, 16};
constexpr Field version{16, 4};
constexpr Field checksum{20, 4};  // of the rest of the header, and the table
constexpr Field image_size{24, 8};
constexpr Field image_modified{32, 8};
constexpr Field image_sample{40, 4};
constexpr Field is_committing{44, 4};
constexpr Field before_commit{48, 4};
constexpr Field after_commit{52, 4};
constexpr Field store_checksum{56, 4};
constexpr Field store_end{60, 8};
constexpr Field pieces{68, 8};
}  // namespace header

namespace row {
constexpr Field size{0, 8};
constexpr Field source{8, 8};
constexpr Field is_stored{16, 1};
constexpr size_t length = is_stored.end();
}  // namespace row

uint32_t checksum_of_frame(ByteView head, ByteView table) {
  return crc32_of(table, crc32_of(slice_from(head, header::checksum.end())));
}

PieceTable parse_table(ByteView rows, const Contents& contents, uint64_t file_size) {
  PieceTable table;
  for (size_t at = 0; at < rows.size(); at += row::length) {
    const ImagePiece piece{.size = read_le(rows, row::size.shifted(at)),
                           .source = read_le(rows, row::source.shifted(at)),
                           .is_stored = read_le(rows, row::is_stored.shifted(at)) != 0};
    const uint64_t begin = piece.is_stored ? header_size : 0;
    const uint64_t end = piece.is_stored ? contents.store_end : contents.image.size;
    // A change moves bytes, and hardly ever repeats them.
    const uint64_t room = 2 * (contents.image.size + file_size) - table.size();
    if (piece.source < begin || piece.source > end || piece.size > end - piece.source ||
        piece.size > room)
      throw damage("piece {} of its table lies outside its source", at / row::length + 1);
    table.put(table.size(), {&piece, 1});
  }
  return table;
}

}  // namespace

bool is_overlay(const ImageFile& file) {
  return file.size() >= signature.size() && as_text(file.read(0, signature.size())) == signature;
}

Contents read(const ImageFile& file) {
  if (!is_overlay(file) || file.size() < header_size) throw damage("its header is cut off");
  const Bytes head = file.read(0, header_size);
  if (const uint64_t found = read_le(head, header::version); found != own_version)
    fail(ErrorKind::unsupported, "it has version {}, which needs a later legacyfs", found);
  const auto word_at = [&](Field field) { return static_cast<uint32_t>(read_le(head, field)); };
  Contents contents{.image = {read_le(head, header::image_size),
                              static_cast<int64_t>(read_le(head, header::image_modified)),
                              word_at(header::image_sample)},
                    .store_end = read_le(head, header::store_end),
                    .store_checksum = word_at(header::store_checksum)};
  if (read_le(head, header::is_committing) != 0)
    contents.commit = {word_at(header::before_commit), word_at(header::after_commit)};

  const uint64_t pieces = read_le(head, header::pieces);
  if (contents.store_end < header_size || contents.store_end > file.size() ||
      pieces > file.size() || pieces * row::length != file.size() - contents.store_end)
    throw damage("its size of {} bytes is not what its header gives", file.size());
  const Bytes rows = file.read(contents.store_end, pieces * row::length);
  if (checksum_of_frame(head, rows) != word_at(header::checksum) ||
      contents.image.size > INT64_MAX / 4)
    throw damage("its header or its table fails the checksum");
  if (file.checksum(header_size, contents.store_end) != contents.store_checksum)
    throw damage("its data fails the checksum");
  contents.table = parse_table(rows, contents, file.size());
  return contents;
}

void write(ImageFile& file, const Contents& contents) {
  const std::vector<ImagePiece>& pieces = contents.table.pieces();
  Bytes rows(pieces.size() * row::length);
  for (size_t i = 0; i < pieces.size(); ++i) {
    write_le(rows, row::size.shifted(i * row::length), pieces[i].size);
    write_le(rows, row::source.shifted(i * row::length), pieces[i].source);
    write_le(rows, row::is_stored.shifted(i * row::length), pieces[i].is_stored ? 1 : 0);
  }
  Bytes head(header_size);
  write_bytes(head, header::magic, as_bytes(signature));
  write_le(head, header::version, own_version);
  write_le(head, header::image_size, contents.image.size);
  write_le(head, header::image_modified, contents.image.modified_ns);
  write_le(head, header::image_sample, contents.image.sample_checksum);
  if (contents.commit) {
    write_le(head, header::is_committing, 1);
    write_le(head, header::before_commit, contents.commit->before);
    write_le(head, header::after_commit, contents.commit->after);
  }
  write_le(head, header::store_checksum, contents.store_checksum);
  write_le(head, header::store_end, contents.store_end);
  write_le(head, header::pieces, pieces.size());
  write_le(head, header::checksum, checksum_of_frame(head, rows));
  file.write(0, head);
  file.write(contents.store_end, rows);
  file.resize(contents.store_end + rows.size());
}

}  // namespace legacyfs::overlay_file
