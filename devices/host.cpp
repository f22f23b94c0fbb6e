#include "devices/host.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>

#include "devices/descriptor.h"
#include "devices/error.h"

namespace legacyfs {
namespace {

class PosixFile final : public HostFile {
 public:
  PosixFile(std::string path, int flags)
      // O_NONBLOCK keeps a FIFO from holding up the open; it means nothing for a regular file.
      : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC | O_NONBLOCK)) {
    if (!descriptor_.is_open()) fail_with_errno("open", path_);
    if (!S_ISREG(examine().st_mode)) {
      fail(ErrorKind::unsupported, "{} is not a regular file", path_);
    }
  }

  HostStatus status() const override {
    const struct stat info = examine();
    return {.size = static_cast<uint64_t>(info.st_size),
            .modified_ns = info.st_mtim.tv_sec * 1'000'000'000 + info.st_mtim.tv_nsec};
  }

  size_t read(uint64_t offset, ByteSpan out) const override {
    size_t done = 0;
    while (done < out.size()) {
      const ssize_t count = ::pread(descriptor_.get(), out.data() + done, out.size() - done,
                                    static_cast<off_t>(offset + done));
      if (count == 0) break;
      if (count < 0 && errno != EINTR) fail_with_errno("read", path_);
      if (count > 0) done += count;
    }
    return done;
  }

 private:
  struct stat examine() const {
    struct stat info {};
    if (::fstat(descriptor_.get(), &info) != 0) fail_with_errno("examine", path_);
    return info;
  }

  std::string path_;
  Descriptor descriptor_;
};

class PosixHost final : public Host {
 public:
  std::unique_ptr<HostFile> open(const std::string& path) override {
    return std::make_unique<PosixFile>(path, O_RDONLY);
  }
};

}  // namespace

Host& real_host() {
  static PosixHost host;
  return host;
}

}  // namespace legacyfs
