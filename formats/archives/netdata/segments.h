#pragma once

#include <map>

#include "devices/image/image_file.h"
#include "formats/records/blocking/block_source.h"

// NETDATA is a stream of segments, which join into control records and data records.
namespace legacyfs::netdata {

struct StreamRecord {
  ByteView data;
  bool is_control;
};

// For one thread.
class SegmentReader {
 public:
  SegmentReader(const ImageFile& stream, uint64_t position)
      : window_(stream), position_(position) {}

  // Valid until the next call. Throws ErrorKind::damaged, also at the end of the stream.
  StreamRecord next();
  uint64_t position() const { return position_; }

 private:
  ImageWindow window_;
  uint64_t position_;
  Buffer joined_;
};

// The text units of a control record: the values for each key.
class TextUnits {
 public:
  TextUnits() = default;
  explicit TextUnits(ByteView body);

  bool has(unsigned key) const { return values_.contains(key); }
  // 0 if it is absent.
  uint64_t number(unsigned key) const;
  // In Latin-1, with several values joined by dots.
  std::string text(unsigned key) const;

 private:
  std::map<unsigned, std::vector<Bytes>> values_;
};

// The data records between two offsets of the stream, each as a block. `fault` follows them.
std::shared_ptr<BlockSource> data_records(std::shared_ptr<const ImageFile> stream, uint64_t begin,
                                          uint64_t end, std::string fault);

}  // namespace legacyfs::netdata
