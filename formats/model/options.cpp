#include "formats/model/options.h"

#include "devices/base/strings.h"

namespace legacyfs {

// No value from a command line can hold a NUL.
constexpr char value_separator = '\0';

void Options::add(std::string_view name, const std::string& value) {
  set(name, has(name) ? text(name) + value_separator + value : value);
}

std::vector<std::string> Options::list(std::string_view name) const {
  return has(name) ? split(text(name), value_separator) : std::vector<std::string>{};
}

void Options::override_with(const Options& other) {
  for (const auto& [name, value] : other.values_) values_[name] = value;
}

std::string Options::text(std::string_view name, std::string_view fallback) const {
  const auto found = values_.find(name);
  return found == values_.end() ? std::string(fallback) : found->second;
}

std::optional<uint64_t> Options::number(std::string_view name) const {
  return parse_number(text(name));
}

}  // namespace legacyfs
