#pragma once

#include "tests/support/opened.h"

namespace legacyfs::test {

// A bare file of records, with a copybook. `beside` are the names and texts of files next to that.
struct Described {
  Described(const std::string& copybook, const Bytes& records, const std::string& options,
            const Attributes& beside = {})
      : image(records, options + ",copybook=" + write_files(copybook, beside)) {}

  std::string jsonl() const { return image.read(".views/jsonl/image"); }
  std::string csv() const { return image.read(".views/csv/image"); }
  void write(std::string_view lines) const { image.write(".views/jsonl/image", lines); }

  Scratch scratch;
  Opened image;

 private:
  std::string write_files(const std::string& copybook, const Attributes& beside) const {
    for (const auto& [name, text] : beside) scratch.write(name, text);
    return scratch.write("layout.cpy", copybook);
  }
};

}  // namespace legacyfs::test
