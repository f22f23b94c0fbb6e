#include "tests/support/scratch.h"

#include <filesystem>
#include <fstream>

#include "devices/base/error.h"

namespace legacyfs::test {

Scratch::Scratch() : directory_(std::filesystem::temp_directory_path() / "legacyfs-test-XXXXXX") {
  if (mkdtemp(directory_.data()) == nullptr) fail_with_errno("make", directory_);
}

Scratch::~Scratch() { std::filesystem::remove_all(directory_); }

std::string Scratch::write(const std::string& name, ByteView content) const {
  std::ofstream(path(name), std::ios::binary) << as_text(content);
  return path(name);
}

Bytes Scratch::read(const std::string& name) const {
  Bytes bytes(std::filesystem::file_size(path(name)));
  std::ifstream(path(name), std::ios::binary)
      .read(reinterpret_cast<char*>(bytes.data()), bytes.size());
  return bytes;
}

}  // namespace legacyfs::test
