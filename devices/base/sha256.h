#pragma once

#include <memory>
#include <string>

#include "devices/base/bytes.h"

struct evp_md_ctx_st;

namespace legacyfs {

class Sha256 {
 public:
  Sha256();
  void add(ByteView bytes);
  // In lower-case hex, as sha256sum prints it.
  std::string finish();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

std::string sha256_of(ByteView bytes);

}  // namespace legacyfs
