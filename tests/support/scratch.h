#pragma once

#include <string>

#include "devices/base/bytes.h"

namespace legacyfs::test {

// A temporary directory, removed with all in it.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;

  std::string path(const std::string& name) const { return directory_ + "/" + name; }
  // Returns the path.
  std::string write(const std::string& name, ByteView content) const;
  std::string write(const std::string& name, std::string_view text) const {
    return write(name, as_bytes(text));
  }
  Bytes read(const std::string& name) const;

 private:
  std::string directory_;
};

}  // namespace legacyfs::test
