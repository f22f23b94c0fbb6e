#include "formats/records/indexed/description.h"

namespace legacyfs {

Attributes describe_keys(const KeyLayout& prime, std::span<const KeyLayout> alternates) {
  Attributes details;
  const auto add = [&](std::string name, const KeyLayout& key) {
    if (!key.parts.empty())
      details.emplace_back(std::move(name), key.describe() + (key.repeats ? " duplicates" : ""));
  };
  add("prime_key", prime);
  for (size_t i = 0; i < alternates.size(); ++i)
    add(fmt::format("alternate_key_{}", i + 1), alternates[i]);
  return details;
}

void set_prime_key(FileInfo& info, const KeyLayout& prime) {
  info.key = prime.as_field();
  info.detached_key_size = info.key ? 0 : prime.size();
  if (!info.key && !prime.parts.empty()) info.split_key = prime;
}

void add_note(FileInfo& info, std::string_view note) {
  info.note += fmt::format("{}{}", info.note.empty() ? "" : "; ", note);
}

}  // namespace legacyfs
