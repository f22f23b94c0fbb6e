#include "devices/image/compressed_image.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <bit>

#include "devices/base/error.h"
#include "devices/base/limits.h"
#include "devices/base/log.h"
#include "devices/image/spool.h"
#include "devices/image/stream_coder.h"

namespace legacyfs {
namespace {

using namespace std::string_view_literals;

class GzipDecoder final : public StreamCoder {
 public:
  GzipDecoder() { inflateInit2(&stream_, MAX_WBITS + 16); }
  ~GzipDecoder() override { inflateEnd(&stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    const int result =
        with_buffers(stream_, in, out, [&] { return inflate(&stream_, Z_NO_FLUSH); });
    return progress_of(result == Z_STREAM_END, result == Z_OK || result == Z_BUF_ERROR);
  }

 private:
  z_stream stream_{};
};

class Bzip2Decoder final : public StreamCoder {
 public:
  Bzip2Decoder() { BZ2_bzDecompressInit(&stream_, 0, 0); }
  ~Bzip2Decoder() override { BZ2_bzDecompressEnd(&stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    const int result = with_buffers(stream_, in, out, [&] { return BZ2_bzDecompress(&stream_); });
    return progress_of(result == BZ_STREAM_END, result == BZ_OK);
  }

 private:
  bz_stream stream_{};
};

class XzDecoder final : public StreamCoder {
 public:
  XzDecoder()
      : is_ready_(lzma_stream_decoder(&stream_, limits::decompression_memory, 0) == LZMA_OK) {}
  ~XzDecoder() override { lzma_end(&stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    const auto result =
        with_buffers(stream_, in, out, [&] { return lzma_code(&stream_, LZMA_RUN); });
    return progress_of(result == LZMA_STREAM_END,
                       is_ready_ && (result == LZMA_OK || result == LZMA_BUF_ERROR));
  }

 private:
  lzma_stream stream_{};
  bool is_ready_;
};

class ZstdDecoder final : public StreamCoder {
 public:
  ZstdDecoder() {
    ZSTD_DCtx_setParameter(stream_, ZSTD_d_windowLogMax,
                           std::countr_zero(limits::decompression_memory));
  }
  ~ZstdDecoder() override { ZSTD_freeDStream(stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    ZSTD_inBuffer source{in.data(), in.size(), 0};
    ZSTD_outBuffer target{out.data(), out.size(), 0};
    const size_t result = ZSTD_decompressStream(stream_, &target, &source);
    in = in.subspan(source.pos);
    out = out.subspan(target.pos);
    return progress_of(result == 0, ZSTD_isError(result) == 0);
  }

 private:
  ZSTD_DStream* stream_ = ZSTD_createDStream();
};

// For the stream that starts at `offset`; null if none does.
std::unique_ptr<StreamCoder> decoder_for(const ImageFile& image, uint64_t offset) {
  const auto packer = packer_of(image, offset);
  if (packer == Packer::gzip) return std::make_unique<GzipDecoder>();
  if (packer == Packer::bzip2) return std::make_unique<Bzip2Decoder>();
  if (packer == Packer::xz) return std::make_unique<XzDecoder>();
  return packer ? std::make_unique<ZstdDecoder>() : nullptr;
}

// Keeps what is unpacked, within the limits. Zeros become holes, which take no room.
class Unpacked {
 public:
  explicit Unpacked(Spool& content) : content_(content) {}

  void add(ByteView bytes) {
    constexpr uint64_t too_small_to_ask = 1 << 20;
    const uint64_t size = content_.size() + bytes.size();
    if (size > limits::decompressed_image_size)
      fail(ErrorKind::unsupported, "it expands past {} GiB", limits::decompressed_image_size >> 30);
    if (is_filled_with(bytes, 0)) return content_.resize(size);
    stored_ += bytes.size();
    if (room_ == UINT64_MAX && stored_ > too_small_to_ask)
      room_ = real_host().create_temporary()->free_bytes() / 10 * 9;
    if (stored_ > room_) {
      fail(ErrorKind::unsupported,
           "it expands past {} MiB, which would nearly fill {}; TMPDIR can name another place",
           room_ >> 20, temporary_directory());
    }
    content_.append(bytes);
  }

 private:
  Spool& content_;
  uint64_t stored_ = 0;
  uint64_t room_ = UINT64_MAX;  // until the disk is asked
};

// Transfers pad a file with one byte, such as Ctrl-Z. As gzip and bzip2 do, this passes over
// anything else with a warning, unless it starts as a further stream would.
void pass_over_tail(const ImageFile& image, uint64_t offset) {
  ImageWindow window(image);
  const Bytes signature = to_bytes(window.at(0, 2));
  const ByteView tail = window.at(offset, 64 << 10);
  if (as_text(signature).starts_with(as_text(tail).substr(0, signature.size())))
    throw damage("its compression is cut off or damaged at offset {}", offset);
  if (offset + tail.size() < image.size() || !is_filled_with(tail, tail[0])) {
    log::warning(fmt::format(
        "{}: the {} bytes from offset {} on are not part of the compressed data, and are left out",
        image.path(), image.size() - offset, offset));
  }
}

// Parallel compressors write several streams in a row, and tapes pad them with zeros.
void decode_streams(const ImageFile& image, Spool& content, uint64_t enough = UINT64_MAX) {
  ImageWindow window(image);
  Unpacked unpacked(content);
  Bytes room(std::min<uint64_t>(256 << 10, enough));
  std::unique_ptr<StreamCoder> decoder;
  for (uint64_t offset = 0; (decoder || offset < image.size()) && content.size() < enough;) {
    ByteView in = window.at(offset, 64 << 10);
    const size_t offered = in.size();
    if (!decoder && in[0] == 0) {
      offset += std::min(offered, as_text(in).find_first_not_of('\0'));
      continue;
    }
    if (!decoder) decoder = decoder_for(image, offset);
    if (!decoder && enough != UINT64_MAX) return;
    if (!decoder) return pass_over_tail(image, offset);
    ByteSpan out = room;
    const Progress progress = decoder->step(in, out);
    offset += offered - in.size();
    unpacked.add(ByteView(room).first(room.size() - out.size()));
    if (progress == Progress::failed)
      throw damage("its compression is damaged before offset {}", offset);
    if (progress == Progress::ended) decoder.reset();
    if (decoder && in.size() == offered && out.size() == room.size())
      throw damage("its compression is cut off at offset {}", offset);
  }
}

}  // namespace

// The signatures are long enough that no tape's first block length looks like one.
std::optional<Packer> packer_of(const ImageFile& image, uint64_t offset) {
  constexpr std::string_view bzip2_block = "1AY&SY";
  constexpr std::string_view bzip2_end = "\x17\x72\x45\x38\x50\x90";
  constexpr uint64_t zstd_skippable_frame = 0x184D2A50;  // with any last digit
  Bytes bytes(10);
  image.read_some(offset, bytes);
  const std::string_view start = as_text(bytes);
  if (start.starts_with("\x1F\x8B\x08") && bytes[3] < 0x20) return Packer::gzip;
  if (start.starts_with("BZh") && (start.ends_with(bzip2_block) || start.ends_with(bzip2_end)))
    return Packer::bzip2;
  if (start.starts_with("\3757zXZ\0"sv)) return Packer::xz;
  if (start.starts_with("\x28\xB5\x2F\xFD") ||
      read_le(bytes, {0, 4}) >> 4 == zstd_skippable_frame >> 4)
    return Packer::zstd;
  return std::nullopt;
}

std::shared_ptr<ImageFile> decompress_image(const ImageFile& image, bool salvage) {
  auto content = std::make_shared<Spool>(image.path());
  try {
    decode_streams(image, *content);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::damaged) throw;
    if (!salvage) throw damage("{}; -o salvage shows what comes before", error.what());
    log::warning(
        fmt::format("{}: {}; salvaging {} bytes", image.path(), error.what(), content->size()));
  }
  return content;
}

std::shared_ptr<ImageFile> decompress_start(const ImageFile& image, uint64_t size) {
  auto content = std::make_shared<Spool>(image.path());
  try {
    decode_streams(image, *content, size);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::damaged) throw;
  }
  content->resize(std::min(size, content->size()));
  return content;
}

}  // namespace legacyfs
