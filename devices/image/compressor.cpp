#include "devices/image/compressor.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "devices/base/error.h"
#include "devices/image/stream_coder.h"

namespace legacyfs {
namespace {

class GzipEncoder final : public StreamCoder {
 public:
  GzipEncoder() {
    deflateInit2(&stream_, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, 8,
                 Z_DEFAULT_STRATEGY);
  }
  ~GzipEncoder() override { deflateEnd(&stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    const int action = in.empty() ? Z_FINISH : Z_NO_FLUSH;
    const int result = with_buffers(stream_, in, out, [&] { return deflate(&stream_, action); });
    return progress_of(result == Z_STREAM_END, result == Z_OK);
  }

 private:
  z_stream stream_{};
};

class Bzip2Encoder final : public StreamCoder {
 public:
  Bzip2Encoder() { BZ2_bzCompressInit(&stream_, 9, 0, 0); }
  ~Bzip2Encoder() override { BZ2_bzCompressEnd(&stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    const int action = in.empty() ? BZ_FINISH : BZ_RUN;
    const int result =
        with_buffers(stream_, in, out, [&] { return BZ2_bzCompress(&stream_, action); });
    return progress_of(result == BZ_STREAM_END, result == BZ_RUN_OK || result == BZ_FINISH_OK);
  }

 private:
  bz_stream stream_{};
};

class XzEncoder final : public StreamCoder {
 public:
  XzEncoder()
      : is_ready_(lzma_easy_encoder(&stream_, LZMA_PRESET_DEFAULT, LZMA_CHECK_CRC64) == LZMA_OK) {}
  ~XzEncoder() override { lzma_end(&stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    const auto action = in.empty() ? LZMA_FINISH : LZMA_RUN;
    const auto result = with_buffers(stream_, in, out, [&] { return lzma_code(&stream_, action); });
    return progress_of(result == LZMA_STREAM_END, is_ready_ && result == LZMA_OK);
  }

 private:
  lzma_stream stream_{};
  bool is_ready_;
};

class ZstdEncoder final : public StreamCoder {
 public:
  ZstdEncoder() { ZSTD_CCtx_setParameter(stream_, ZSTD_c_checksumFlag, 1); }
  ~ZstdEncoder() override { ZSTD_freeCCtx(stream_); }

  Progress step(ByteView& in, ByteSpan& out) override {
    const bool ends = in.empty();
    ZSTD_inBuffer source{in.data(), in.size(), 0};
    ZSTD_outBuffer target{out.data(), out.size(), 0};
    const size_t result =
        ZSTD_compressStream2(stream_, &target, &source, ends ? ZSTD_e_end : ZSTD_e_continue);
    in = in.subspan(source.pos);
    out = out.subspan(target.pos);
    return progress_of(ends && result == 0, ZSTD_isError(result) == 0);
  }

 private:
  ZSTD_CCtx* stream_ = ZSTD_createCCtx();
};

std::unique_ptr<StreamCoder> encoder_for(Packer packer) {
  switch (packer) {
    case Packer::gzip: return std::make_unique<GzipEncoder>();
    case Packer::bzip2: return std::make_unique<Bzip2Encoder>();
    case Packer::xz: return std::make_unique<XzEncoder>();
    case Packer::zstd: break;
  }
  return std::make_unique<ZstdEncoder>();
}

}  // namespace

void compress_image(const ImageFile& content, Packer packer, ImageFile& target,
                    const ShareSink& progress) {
  const auto encoder = encoder_for(packer);
  ImageWindow window(content);
  Bytes room(ImageFile::part_size);
  uint64_t taken = 0;
  uint64_t written = 0;
  for (Progress state = Progress::going; state != Progress::ended;) {
    ByteView in = window.at(taken, ImageFile::part_size);
    ByteSpan out = room;
    taken += in.size();
    state = encoder->step(in, out);
    taken -= in.size();
    if (state == Progress::failed) fail(ErrorKind::io, "packing it failed at offset {}", taken);
    target.write(written, ByteView(room).first(room.size() - out.size()));
    written += room.size() - out.size();
    progress(static_cast<double>(taken + 1) / static_cast<double>(content.size() + 1));
  }
}

}  // namespace legacyfs
