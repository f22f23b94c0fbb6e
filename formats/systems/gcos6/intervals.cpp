#include "formats/systems/gcos6/intervals.h"

#include "formats/systems/gcos6/conventions.h"

namespace legacyfs::gcos6 {
namespace {

constexpr Field lowest_free_line{8, 2};
constexpr Field highest_line{10, 2};

size_t room_of(const Bytes& record) {
  return round_up(record.size(), conventions::pads_odd_records ? 2 : 1);
}

}  // namespace

Bytes Intervals::read(uint64_t number, bool may_be_blank) const {
  if (number < 1 || number > count())
    throw damage("there is no control interval {}; the last is {}", number, count());
  Bytes bytes = area_.read((number - 1) * size_, size_);
  if (read_be(bytes, interval::number) != number && !(may_be_blank && is_filled_with(bytes, 0))) {
    throw damage("control interval {} carries the number {}", number,
                 read_be(bytes, interval::number));
  }
  return bytes;
}

void Intervals::write(uint64_t number, Bytes bytes) {
  if (number * size_ > area_.size()) {
    file_.grow_to(number * size_);
    area_ = file_.area();
  }
  bytes.resize(size_);
  write_be(bytes, interval::number, number);
  area_.write((number - 1) * size_, bytes);
  if (number > count()) file_.set(entry::last_interval, number);
}

void Intervals::end_at(uint64_t last, uint64_t old_count) {
  file_.set(entry::last_interval, last);
  if (last >= old_count || !file_.directory().disk()->is_ours()) return;
  file_.shrink_to(last * size_);
  area_ = file_.area();
}

LinedInterval LinedInterval::parse(ByteView bytes) {
  LinedInterval parsed(bytes.size());
  const size_t count = read_be(bytes, highest_line) + 1;
  if (count > most_lines || header_size + count * offset_size > bytes.size())
    throw damage("it claims {} lines", count);
  const ByteView body = bytes.first(bytes.size() - count * offset_size);
  for (size_t line = 0; line < count; ++line) {
    const size_t offset = read_be(bytes, {bytes.size() - (line + 1) * offset_size, offset_size});
    const size_t length =
        offset == 0 ? 0 : read_be(body, record_length.shifted(offset)) & length_bits;
    if (offset != 0 &&
        (offset < header_size || length < record_length.end() || offset + length > body.size())) {
      throw damage("line {} has a bad length, {} at offset {}", line, length, offset);
    }
    parsed.lines.push_back(legacyfs::to_bytes(slice(body, {offset, length})));
  }
  return parsed;
}

size_t LinedInterval::available() const {
  size_t used = header_size + std::max<size_t>(1, lines.size()) * offset_size;
  for (const Bytes& record : lines) used += room_of(record);
  return size_ - std::min(size_, used);
}

std::optional<size_t> LinedInterval::add(Bytes record, size_t reserve) {
  const size_t line = std::ranges::find(lines, Bytes()) - lines.begin();
  if (line >= most_lines || available() < room_of(record) +
                                              (line == lines.size() && line > 0 ? offset_size : 0) +
                                              reserve)
    return std::nullopt;
  lines.resize(std::max(lines.size(), line + 1));
  lines[line] = std::move(record);
  return line;
}

void LinedInterval::remove(size_t line) {
  lines.at(line).clear();
  while (!lines.empty() && lines.back().empty()) lines.pop_back();
}

Bytes LinedInterval::to_bytes() const {
  Bytes bytes(size_);
  const size_t free_line = std::ranges::find(lines, Bytes()) - lines.begin();
  write_be(bytes, interval::in_use, size_);
  write_be(bytes, interval::available, available());
  write_be(bytes, lowest_free_line, free_line < lines.size() ? free_line : 0);
  write_be(bytes, highest_line, std::max<size_t>(1, lines.size()) - 1);
  size_t offset = header_size;
  for (size_t line = 0; line < lines.size(); ++line) {
    if (lines[line].empty()) continue;
    write_bytes(bytes, {offset, lines[line].size()}, lines[line]);
    write_be(bytes, {size_ - (line + 1) * offset_size, offset_size}, offset);
    offset += room_of(lines[line]);
  }
  return bytes;
}

}  // namespace legacyfs::gcos6
