#include "formats/model/key_layout.h"

#include <fmt/core.h>

namespace legacyfs {

size_t KeyLayout::size() const {
  size_t total = 0;
  for (const KeyPart& part : parts) total += part.place.size;
  return total;
}

size_t KeyLayout::reach() const {
  size_t end = 0;
  for (const KeyPart& part : parts) end = std::max(end, part.place.end());
  return end;
}

std::optional<Field> KeyLayout::as_field() const {
  const auto is_apart = [](const KeyPart& a, const KeyPart& b) {
    return a.place.end() != b.place.offset;
  };
  if (parts.empty() || std::ranges::adjacent_find(parts, is_apart) != parts.end())
    return std::nullopt;
  return Field{parts.front().place.offset, size()};
}

std::string KeyLayout::describe() const {
  std::string text;
  for (const KeyPart& part : parts)
    text += fmt::format("{}{}:{}", text.empty() ? "" : "+", part.place.offset, part.place.size);
  return text;
}

Bytes KeyLayout::key_of(ByteView record) const {
  Bytes key;
  for (const KeyPart& part : parts) {
    const size_t end = key.size() + part.place.size;
    const ByteView rest = record.subspan(std::min(part.place.offset, record.size()));
    append(key, rest.first(std::min(part.place.size, rest.size())));
    key.resize(end);
  }
  return key;
}

}  // namespace legacyfs
