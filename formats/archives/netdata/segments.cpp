#include "formats/archives/netdata/segments.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/text/catalog.h"

namespace legacyfs::netdata {
namespace {

constexpr size_t header_size = 2;  // a length that counts it, and flags
constexpr unsigned first_segment = 0x80;
constexpr unsigned last_segment = 0x40;
constexpr unsigned control_segment = 0x20;

class DataRecords final : public BlockSource {
 public:
  DataRecords(std::shared_ptr<const ImageFile> stream, uint64_t begin, uint64_t end,
              std::string fault)
      : stream_(std::move(stream)), begin_(begin), end_(end), fault_(std::move(fault)) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from.position);
  }

 private:
  class Cursor final : public BlockCursor {
   public:
    Cursor(const DataRecords& source, uint64_t position)
        : source_(source), reader_(*source.stream_, source.begin_ + position) {}

    std::optional<Block> next() override {
      if (reader_.position() < source_.end_) return Block{reader_.next().data};
      if (!source_.fault_.empty()) throw damage("{}", source_.fault_);
      return std::nullopt;
    }

    Bookmark bookmark() const override { return {.position = reader_.position() - source_.begin_}; }
    std::string place() const override {
      return fmt::format("the record before offset {}", reader_.position());
    }

   private:
    const DataRecords& source_;
    SegmentReader reader_;
  };

  std::shared_ptr<const ImageFile> stream_;
  uint64_t begin_;
  uint64_t end_;
  std::string fault_;
};

}  // namespace

StreamRecord SegmentReader::next() {
  joined_.clear();
  for (uint64_t at = position_;;) {
    const ByteView header = window_.at(at, header_size);
    if (header.size() < header_size || at + header[0] > window_.image_size()) {
      throw damage("the transmission is cut off at offset {}", at);
    }
    const size_t length = header[0];
    const unsigned flags = header[1];
    if (length < header_size || ((flags & first_segment) != 0) != (at == position_)) {
      throw damage("offset {} of the transmission: {} is no segment header here", at,
                   to_hex(header));
    }
    joined_.append(window_.at(at, length).subspan(header_size));
    if (joined_.size() > limits::record_size) {
      throw damage("the record at offset {} is longer than the limit of {} bytes", position_,
                   limits::record_size);
    }
    at += length;
    if ((flags & last_segment) != 0) {
      position_ = at;
      return {joined_.view(), (flags & control_segment) != 0};
    }
  }
}

TextUnits::TextUnits(ByteView body) {
  size_t at = 0;
  const auto take = [&](size_t size) { return slice(body, {std::exchange(at, at + size), size}); };
  const auto take_number = [&] { return read_be(take(2), {0, 2}); };
  while (at < body.size()) {
    std::vector<Bytes>& values = values_[take_number()];
    for (size_t count = take_number(); count > 0; --count)
      values.push_back(to_bytes(take(take_number())));
  }
}

uint64_t TextUnits::number(unsigned key) const {
  if (!has(key) || values_.at(key).empty()) return 0;
  const Bytes& value = values_.at(key).front();
  return read_be(value, {0, value.size()});
}

std::string TextUnits::text(unsigned key) const {
  if (!has(key)) return "";
  std::vector<std::string> parts;
  for (const Bytes& value : values_.at(key))
    parts.emplace_back(trim_end(ebcdic()->to_latin1(value)));
  return join(parts, ".");
}

std::shared_ptr<BlockSource> data_records(std::shared_ptr<const ImageFile> stream, uint64_t begin,
                                          uint64_t end, std::string fault) {
  return std::make_shared<DataRecords>(std::move(stream), begin, end, std::move(fault));
}

}  // namespace legacyfs::netdata
