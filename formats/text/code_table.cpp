#include "formats/text/code_table.h"

#include <bit>

namespace legacyfs {

void CodeTable::add(ByteView bytes, LongCode code) {
  const auto number = static_cast<Number>(read_be(bytes, {0, bytes.size()}));
  if (code.kind == LongCode::Kind::shown) {
    const Number written =
        code.second == 0
            ? numbers_.try_emplace(code.first, number).first->second
            : numbers_of_pairs_.try_emplace({code.first, code.second}, number).first->second;
    if (written != number) code.kind = LongCode::Kind::hidden;
  }
  if (code.second != 0 && seconds_of_pairs_.find(code.second) == std::u32string::npos)
    seconds_of_pairs_ += code.second;
  if (bytes.size() == 2) {
    of_two_bytes_[bytes[0]].resize(256);
    of_two_bytes_[bytes[0]][bytes[1]] = code;
  } else {
    longer_[number] = code;
  }
  uint8_t& least = least_sizes_[bytes[0]];
  if (least == 0 || code.size < least) least = code.size;
  for (const uint8_t byte : bytes.subspan(1)) trail_bytes_.set(byte);
}

// An unassigned code is as long as its neighbours, so that the text after it stays in step.
LongCode CodeTable::find(ByteView bytes) const {
  if (bytes.size() < 2 || !may_start_with(bytes[0])) return {};
  if (const auto& row = of_two_bytes_[bytes[0]]; !row.empty() && row[bytes[1]].size > 0)
    return row[bytes[1]];
  Number number = bytes[0];
  size_t size = 1;
  while (size < std::min(bytes.size(), sizeof number) && trail_bytes_[bytes[size]]) {
    number = number << 8 | bytes[size++];
    if (const auto found = longer_.find(number); found != longer_.end()) return found->second;
  }
  return {.size = size < least_sizes_[bytes[0]] ? uint8_t{0} : least_sizes_[bytes[0]]};
}

LongCode CodeTable::read(ByteView bytes, const LongCode& before) const {
  LongCode code = find(bytes);
  // The two would be written as the one code of their pair.
  if (code.kind == LongCode::Kind::shown && before.kind == LongCode::Kind::shown &&
      before.second == 0 && seconds_of_pairs_.find(code.first) != std::u32string::npos &&
      numbers_of_pairs_.contains({before.first, code.first}))
    code.kind = LongCode::Kind::hidden;
  return code;
}

bool CodeTable::write(char32_t character, std::string_view& following, Buffer& out) const {
  Number number = 0;
  std::string_view after_pair = following;
  const char32_t second = numbers_of_pairs_.empty() ? 0 : take_utf8(after_pair).value_or(0);
  if (const auto pair = numbers_of_pairs_.find({character, second});
      pair != numbers_of_pairs_.end()) {
    number = pair->second;
    following = after_pair;
  } else if (const auto found = numbers_.find(character); found != numbers_.end()) {
    number = found->second;
  }
  for (size_t left = divide_up(std::bit_width(number), 8); left-- > 0;)
    out.append(static_cast<uint8_t>(number >> 8 * left));
  return number != 0;
}

}  // namespace legacyfs
