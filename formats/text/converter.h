#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace legacyfs {

// One direction of the C library's iconv. Not thread-safe.
class Converter {
 public:
  struct Result {
    std::string_view text;  // valid until the next conversion
    bool is_whole = false;
    bool is_cut_off = false;     // the input is only the start of a code
    bool was_held_back = false;  // the end of the text waited for what might follow
  };

  Converter(const std::string& from, const std::string& to);
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter();

  // False if iconv lacks either encoding.
  bool exists() const;
  // Each conversion starts in the initial state, and ends in it.
  Result convert(std::string_view input);

 private:
  iconv_t handle_;
  std::string output_;
};

}  // namespace legacyfs
