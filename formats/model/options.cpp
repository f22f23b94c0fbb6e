#include "formats/model/options.h"

#include "devices/base/error.h"
#include "devices/base/strings.h"

namespace legacyfs {

// No value from a command line can hold a NUL.
constexpr char value_separator = '\0';

void Options::add(OptionKey key, const std::string& value) {
  set(key, has(key) ? text(key) + value_separator + value : value);
}

std::vector<std::string> Options::list(OptionKey key) const {
  return has(key) ? split(text(key), value_separator) : std::vector<std::string>{};
}

void Options::override_with(const Options& other) {
  for (const auto& [name, value] : other.values_) values_[name] = value;
}

std::string Options::text(OptionKey key, std::string_view fallback) const {
  const auto found = values_.find(key.name);
  return found == values_.end() ? std::string(fallback) : found->second;
}

std::optional<uint64_t> Options::number(OptionKey key, int base) const {
  return parse_number(text(key), base);
}

void require_octal(const std::string& value, uint64_t most) {
  if (parse_number(value, 8).value_or(UINT64_MAX) > most)
    fail(ErrorKind::usage, "'{}' is no octal number up to {:o}", value, most);
}

}  // namespace legacyfs
