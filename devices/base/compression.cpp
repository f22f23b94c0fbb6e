#include "devices/base/compression.h"

#include <bzlib.h>
#include <libdeflate.h>

#include <optional>

#include "devices/base/error.h"

namespace legacyfs {
namespace {

// Both return the inflated size, or nothing when `out` is too small.

std::optional<size_t> inflate_zlib(ByteView stored, ByteSpan out) {
  thread_local const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)>
      inflater(libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  size_t size = 0;
  const libdeflate_result result = libdeflate_zlib_decompress(
      inflater.get(), stored.data(), stored.size(), out.data(), out.size(), &size);
  if (result == LIBDEFLATE_INSUFFICIENT_SPACE) return std::nullopt;
  if (result != LIBDEFLATE_SUCCESS) throw damage("its zlib data does not inflate");
  return size;
}

std::optional<size_t> inflate_bzip2(ByteView stored, ByteSpan out) {
  auto size = static_cast<unsigned>(out.size());
  const int result = BZ2_bzBuffToBuffDecompress(reinterpret_cast<char*>(out.data()), &size,
                                                const_cast<char*>(as_text(stored).data()),
                                                static_cast<unsigned>(stored.size()), 0, 0);
  if (result == BZ_OUTBUFF_FULL) return std::nullopt;
  if (result != BZ_OK) throw damage("its bzip2 data does not inflate");
  return size;
}

}  // namespace

void decompress(Compression method, ByteView stored, size_t limit, Buffer& out) {
  out.clear();
  if (method == Compression::none && stored.size() <= limit) return out.append(stored);
  if (method > Compression::bzip2) {
    throw damage("its compression method, {}, is unknown", static_cast<int>(method));
  }
  // The inflated size is stored nowhere; nearly everything fits the first guess.
  for (size_t room = std::min<size_t>(limit, 1 << 16); method != Compression::none;
       room = std::min(limit, room * 8)) {
    const ByteSpan target(out.room_for(room), room);
    const auto size =
        method == Compression::zlib ? inflate_zlib(stored, target) : inflate_bzip2(stored, target);
    if (size) return out.grow(*size);
    if (room == limit) break;
  }
  throw damage("it inflates to more than the limit of {} bytes", limit);
}

Bytes compress(Compression method, ByteView data) {
  if (method == Compression::none) return to_bytes(data);
  Bytes stored(data.size() + data.size() / 50 + 600);  // the most that either method needs
  if (method == Compression::zlib) {
    thread_local const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)>
        deflater(libdeflate_alloc_compressor(3), libdeflate_free_compressor);
    stored.resize(libdeflate_zlib_compress(deflater.get(), data.data(), data.size(), stored.data(),
                                           stored.size()));
  } else {
    auto size = static_cast<unsigned>(stored.size());
    const int result = BZ2_bzBuffToBuffCompress(reinterpret_cast<char*>(stored.data()), &size,
                                                const_cast<char*>(as_text(data).data()),
                                                static_cast<unsigned>(data.size()), 1, 0, 0);
    stored.resize(result == BZ_OK ? size : 0);
  }
  if (stored.empty()) fail(ErrorKind::io, "cannot compress {} bytes", data.size());
  return stored;
}

}  // namespace legacyfs
