#pragma once

#include "devices/base/bytes.h"

// What the packers and unpackers of whole images share.
namespace legacyfs {

enum class Progress { going, ended, failed };

inline Progress progress_of(bool has_ended, bool goes_on) {
  return has_ended ? Progress::ended : goes_on ? Progress::going : Progress::failed;
}

// Works on one stream. A step takes from the front of `in`, and fills the front of `out`. A packer
// ends its stream once `in` is empty.
class StreamCoder {
 public:
  virtual ~StreamCoder() = default;
  virtual Progress step(ByteView& in, ByteSpan& out) = 0;
};

// Three of the libraries share zlib's way of passing buffers.
template <typename Stream, typename Call>
auto with_buffers(Stream& stream, ByteView& in, ByteSpan& out, Call call) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<uint8_t*>(in.data()));
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_in = in.size();
  stream.avail_out = out.size();
  const auto result = call();
  in = in.last(stream.avail_in);
  out = out.last(stream.avail_out);
  return result;
}

}  // namespace legacyfs
