#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace legacyfs {

// One row of the table that drives parsing, validation and help.
struct OptionSpec {
  enum class Scope { mount, volume, file };  // only file options may stand in rules

  std::string_view name;
  // Empty for a flag, "N" for a number, "a|b" for a choice, else a word for the help.
  std::string_view value;
  Scope scope;
  std::string_view help;
  void (*validate)(const std::string& value) = nullptr;  // throws ErrorKind::usage
  bool repeats = false;  // the values add up, rather than replace each other
};

// Values that have passed their OptionSpec. Choices are in lower case.
class Options {
 public:
  void set(std::string_view name, std::string value) {
    values_[std::string(name)] = std::move(value);
  }
  void add(std::string_view name, const std::string& value);  // for an option that repeats
  void erase(std::string_view name) { values_.erase(std::string(name)); }
  void override_with(const Options& other);

  bool has(std::string_view name) const { return values_.contains(name); }
  std::string text(std::string_view name, std::string_view fallback = {}) const;
  std::optional<uint64_t> number(std::string_view name) const;
  std::vector<std::string> list(std::string_view name) const;
  const std::map<std::string, std::string, std::less<>>& values() const { return values_; }

 private:
  std::map<std::string, std::string, std::less<>> values_;
};

}  // namespace legacyfs
