#pragma once

#include <sys/stat.h>

#include "devices/base/file_descriptor.h"
#include "formats/model/record_file.h"

namespace legacyfs {

// A directory of the host that is being filled. Paths are relative to it, and no link is followed
// on the way, so nothing outside it is written. Failures throw ErrorKind::io.
class OutputDirectory {
 public:
  // Makes `root`, and `inner` below it. What is made later has at most the permissions `mode`.
  OutputDirectory(const std::string& root, const std::string& inner, unsigned mode);

  const std::string& path() const { return path_; }

  // Makes it, and those above it, if need be. Throws ErrorKind::exists if something else is there.
  FileDescriptor directory(const std::string& path) const;

  std::optional<struct stat> status(const std::string& path) const;

  // For files under .legacyfs, which are ours to replace.
  FileDescriptor open_own(const std::string& path, int flags) const;
  void remove(const std::string& path) const;

  // Renaming and linking throw ErrorKind::exists rather than replace anything.
  void rename(const std::string& from, const std::string& to) const;
  void link(const std::string& from, const std::string& to) const;

  void write(const FileDescriptor& file, ByteView bytes) const;

  // False if the host's filesystem does not take all of the attributes.
  static bool describe(const FileDescriptor& file, int64_t modified, const Attributes& attributes);

  void sync() const;

 private:
  std::pair<FileDescriptor, std::string> parent_and_name(const std::string& path) const;
  [[noreturn]] void fail_on(std::string_view action, const std::string& path) const;

  std::string path_;
  unsigned mode_;
  FileDescriptor root_;
};

}  // namespace legacyfs
