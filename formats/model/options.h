#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/model/option_keys.h"

namespace legacyfs {

// One row of the table that drives parsing, validation and help.
struct OptionSpec {
  enum class Scope { mount, volume, file };  // only file options may stand in rules

  OptionKey key;
  // Empty for a flag, "N" for a number, "a|b" for a choice, else a word for the help.
  std::string_view value;
  Scope scope;
  std::string_view help;
  void (*validate)(const std::string& value) = nullptr;  // throws ErrorKind::usage
  bool repeats = false;  // the values add up, rather than replace each other

  std::string_view name() const { return key.name; }
};

// Throws ErrorKind::usage unless `value` is an octal number up to `most`.
void require_octal(const std::string& value, uint64_t most);

// Values that have passed their OptionSpec. Choices are in lower case.
class Options {
 public:
  void set(OptionKey key, std::string value) { values_[std::string(key.name)] = std::move(value); }
  void add(OptionKey key, const std::string& value);  // for an option that repeats
  void erase(OptionKey key) { values_.erase(std::string(key.name)); }
  void override_with(const Options& other);

  bool has(OptionKey key) const { return values_.contains(key.name); }
  std::string text(OptionKey key, std::string_view fallback = {}) const;
  std::optional<uint64_t> number(OptionKey key, int base = 10) const;
  std::vector<std::string> list(OptionKey key) const;
  const std::map<std::string, std::string, std::less<>>& values() const { return values_; }

 private:
  std::map<std::string, std::string, std::less<>> values_;
};

}  // namespace legacyfs
