#include "devices/base/error.h"

#include <cerrno>
#include <system_error>

namespace legacyfs {

Error Error::within(std::string_view object) const {
  if (object.empty()) return *this;
  return Error(kind_, fmt::format("{}: {}", object, what())).with_advice(advice_);
}

Error Error::with_advice(std::string advice) const {
  Error advised = *this;
  advised.advice_ = std::move(advice);
  return advised;
}

void fail_with_errno(std::string_view action, std::string_view object) {
  const int code = errno;
  const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
  fail(full ? ErrorKind::no_space : ErrorKind::io, "cannot {} {}: {}", action, object,
       std::generic_category().message(code));
}

}  // namespace legacyfs
