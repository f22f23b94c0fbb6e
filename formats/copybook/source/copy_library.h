#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace legacyfs::cobol {

// The folders that COPY may read from: that of the copybook, and those that the user names.
class CopyLibrary {
 public:
  CopyLibrary(const std::string& copybook, const std::vector<std::string>& folders);

  // The real path of the file that `name` stands for, in any case and with any usual ending.
  // Nothing if there is none but `includer` itself. Throws ErrorKind::usage if it lies outside.
  std::optional<std::string> find(const std::string& name, const std::string& library,
                                  const std::string& includer) const;

 private:
  std::vector<std::filesystem::path> folders_;
};

}  // namespace legacyfs::cobol
