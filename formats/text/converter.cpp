#include "formats/text/converter.h"

#include <cerrno>
#include <cstdint>

namespace legacyfs {

Converter::Converter(const std::string& from, const std::string& to)
    : handle_(iconv_open(to.c_str(), from.c_str())) {}

Converter::~Converter() {
  if (exists()) iconv_close(handle_);
}

bool Converter::exists() const { return reinterpret_cast<intptr_t>(handle_) != -1; }

Converter::Result Converter::convert(std::string_view input) {
  constexpr size_t room_for_shifts = 32;
  if (const size_t room = 4 * input.size() + room_for_shifts; output_.size() < room)
    output_.resize(room);
  char* in = const_cast<char*>(input.data());
  char* out = output_.data();
  size_t in_left = input.size();
  size_t out_left = output_.size();
  const bool is_whole = iconv(handle_, &in, &in_left, &out, &out_left) != size_t(-1);
  const bool is_cut_off = !is_whole && errno == EINVAL;
  const char* const before_flush = out;
  iconv(handle_, nullptr, nullptr, &out, &out_left);
  return {{output_.data(), out}, is_whole, is_cut_off, out != before_flush};
}

}  // namespace legacyfs
