#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace legacyfs {

enum class ErrorKind {
  damaged,      // the medium contradicts its own format
  unsupported,  // not recognised, of unknown layout, or past one of our limits
  io,           // the host failed
  usage,        // a wrong command, option or rule
  not_found,
  not_directory,
  is_directory,

  // Refusals: nothing is broken, but the change cannot be stored.
  read_only,
  not_permitted,
  busy,
  exists,
  not_empty,
  stale,
  bad_name,
  bad_record,
  bad_character,
  too_long,
  no_space,
};

// The one exception type. The thrower names the place and the cause; each floor that knows more
// puts its object in front with `within`.
class Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  ErrorKind kind() const { return kind_; }
  Error within(std::string_view object) const;

  // What a person could do next, for a line of its own. Mostly empty.
  const std::string& advice() const { return advice_; }
  Error with_advice(std::string advice) const;

  // True when trying again cannot help, because the cause lies in the medium.
  bool is_in_medium() const {
    return kind_ == ErrorKind::damaged || kind_ == ErrorKind::unsupported;
  }

 private:
  ErrorKind kind_;
  std::string advice_;
};

template <typename... Args>
[[noreturn]] void fail(ErrorKind kind, fmt::format_string<Args...> message, Args&&... args) {
  throw Error(kind, fmt::format(message, std::forward<Args>(args)...));
}

template <typename... Args>
Error damage(fmt::format_string<Args...> message, Args&&... args) {
  return {ErrorKind::damaged, fmt::format(message, std::forward<Args>(args)...)};
}

// Throws for the current errno: "cannot ACTION OBJECT: reason".
[[noreturn]] void fail_with_errno(std::string_view action, std::string_view object);

}  // namespace legacyfs
