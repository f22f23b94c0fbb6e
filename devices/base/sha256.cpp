#include "devices/base/sha256.h"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <array>

#include "devices/base/error.h"

namespace legacyfs {

Sha256::Sha256() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  if (!context_ || EVP_DigestInit(context_.get(), EVP_sha256()) != 1)
    fail(ErrorKind::io, "OpenSSL does not offer SHA-256");
}

void Sha256::add(ByteView bytes) { EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()); }

std::string Sha256::finish() {
  std::array<uint8_t, 32> digest{};
  EVP_DigestFinal(context_.get(), digest.data(), nullptr);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

std::string sha256_of(ByteView bytes) {
  Sha256 digest;
  digest.add(bytes);
  return digest.finish();
}

}  // namespace legacyfs
