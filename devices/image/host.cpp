#include "devices/image/host.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include <csignal>
#include <filesystem>
#include <thread>

#include "devices/base/error.h"
#include "devices/base/file_descriptor.h"
#include "devices/base/log.h"

namespace legacyfs {
namespace {

// O_NONBLOCK keeps a FIFO from holding up the open; it means nothing for a regular file.
FileDescriptor open_path(const std::string& path, int flags, unsigned mode = 0) {
  FileDescriptor descriptor(::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, mode));
  if (!descriptor.is_open() && errno == EEXIST) fail(ErrorKind::exists, "{} already exists", path);
  if (!descriptor.is_open()) fail_with_errno((flags & O_CREAT) != 0 ? "create" : "open", path);
  return descriptor;
}

class PosixFile final : public HostFile {
 public:
  PosixFile(std::string path, FileDescriptor descriptor)
      : path_(std::move(path)), descriptor_(std::move(descriptor)) {
    if (!S_ISREG(examine().st_mode))
      fail(ErrorKind::unsupported, "{} is not a regular file", path_);
  }

  HostStatus status() const override {
    const struct stat info = examine();
    return {.size = static_cast<uint64_t>(info.st_size),
            .modified_ns = info.st_mtim.tv_sec * 1'000'000'000 + info.st_mtim.tv_nsec,
            .changed_ns = info.st_ctim.tv_sec * 1'000'000'000 + info.st_ctim.tv_nsec,
            .device = info.st_dev,
            .inode = info.st_ino,
            .is_linked = info.st_nlink > 0,
            .mode = info.st_mode & 0666,
            .owner_and_group = std::pair(info.st_uid, info.st_gid)};
  }

  // Some filesystems give no figures.
  uint64_t free_bytes() const override {
    struct statvfs disk {};
    if (::fstatvfs(descriptor_.get(), &disk) != 0 || disk.f_blocks == 0) return UINT64_MAX;
    return uint64_t{::geteuid() == 0 ? disk.f_bfree : disk.f_bavail} * disk.f_frsize;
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

  void write(uint64_t offset, ByteView bytes) override {
    // A write this large is a commit's. The disk takes the one before it while it is copied, and is
    // then free for the journal's next sync.
    constexpr size_t large = 2 << 20;
    if (bytes.size() >= large) ::sync_file_range(descriptor_.get(), 0, 0, SYNC_FILE_RANGE_WRITE);
    for (size_t done = 0; done < bytes.size();) {
      const ssize_t count = ::pwrite(descriptor_.get(), bytes.data() + done, bytes.size() - done,
                                     static_cast<off_t>(offset + done));
      if (count < 0 && errno != EINTR) fail_with_errno("write", path_);
      if (count > 0) done += count;
    }
  }

  void resize(uint64_t size) override {
    if (::ftruncate(descriptor_.get(), static_cast<off_t>(size)) != 0)
      fail_with_errno("resize", path_);
  }

  void sync() override {
    if (::fdatasync(descriptor_.get()) != 0) fail_with_errno("sync", path_);
  }

  void hold_off_writers() override { ::flock(descriptor_.get(), LOCK_SH | LOCK_NB); }

 private:
  struct stat examine() const {
    struct stat info {};
    if (::fstat(descriptor_.get(), &info) != 0) fail_with_errno("examine", path_);
    return info;
  }

  std::string path_;
  FileDescriptor descriptor_;
};

enum class OtherWriter { none, some, unknown };

// Emulators take no lock, but the kernel grants no read lease on a file that is open for writing.
// Only the file's owner and root may ask for one, and not every filesystem has them.
OtherWriter find_other_writer(const std::string& path) {
  const FileDescriptor probe = open_path(path, O_RDONLY);
  // SIGURG is harmless, should the lease be broken before the probe is closed.
  ::fcntl(probe.get(), F_SETSIG, SIGURG);
  if (::fcntl(probe.get(), F_SETLEASE, F_RDLCK) == 0) return OtherWriter::none;
  return errno == EAGAIN ? OtherWriter::some : OtherWriter::unknown;
}

class PosixHost final : public Host {
 public:
  std::unique_ptr<HostFile> open(const std::string& path) override {
    return std::make_unique<PosixFile>(path, open_path(path, O_RDONLY));
  }

  // A daemon outlives its unmount by a moment.
  std::unique_ptr<HostFile> open_as_only_writer(const std::string& path) override {
    for (int attempt = 0; attempt < 100; ++attempt) {
      if (const OtherWriter other = find_other_writer(path); other != OtherWriter::some) {
        FileDescriptor descriptor = open_path(path, O_RDWR);
        if (::flock(descriptor.get(), LOCK_EX | LOCK_NB) == 0) {
          if (other == OtherWriter::unknown)
            log::warning(path +
                         ": cannot tell whether an emulator has it open, as it has another owner "
                         "or its filesystem has no leases; make sure that none does");
          return std::make_unique<PosixFile>(path, std::move(descriptor));
        }
        if (errno != EWOULDBLOCK) fail_with_errno("lock", path);
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    fail(ErrorKind::busy, "{} is locked or in use by another writer: a mount, or an emulator",
         path);
  }

  std::unique_ptr<HostFile> create(const std::string& path, const HostStatus& like) override {
    FileDescriptor descriptor =
        open_path(path, O_RDWR | O_CREAT | O_EXCL, like.owner_and_group ? 0600 : like.mode);
    if (like.owner_and_group) {
      const auto [owner, group] = *like.owner_and_group;
      const bool has_owner = ::fchown(descriptor.get(), owner, group) == 0;
      const bool has_group = has_owner || ::fchown(descriptor.get(), -1, group) == 0;
      ::fchmod(descriptor.get(), (has_group ? like.mode : 0) | (has_owner ? 0 : 0600));
    }
    return std::make_unique<PosixFile>(path, std::move(descriptor));
  }

  std::unique_ptr<HostFile> create_temporary() override {
    std::string path = temporary_directory() + "/legacyfs-XXXXXX";
    FileDescriptor descriptor(::mkostemp(path.data(), O_CLOEXEC));
    if (!descriptor.is_open()) fail_with_errno("create", path);
    remove(path);
    return std::make_unique<PosixFile>(path, std::move(descriptor));
  }

  bool exists(const std::string& path) override { return ::access(path.c_str(), F_OK) == 0; }

  bool leads_to(const std::string& path, const HostFile& file) override {
    const HostStatus own = file.status();
    struct stat found {};
    return ::stat(path.c_str(), &found) == 0 && found.st_dev == own.device &&
           found.st_ino == own.inode;
  }

  std::string resolve(const std::string& path) override {
    std::error_code failure;
    const auto resolved = std::filesystem::canonical(path, failure);
    return failure ? path : resolved.string();
  }

  void remove(const std::string& path) override {
    if (::unlink(path.c_str()) != 0 && errno != ENOENT) fail_with_errno("remove", path);
  }

  void rename(const std::string& from, const std::string& to, bool may_replace) override {
    if (::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(),
                    may_replace ? 0 : RENAME_NOREPLACE) == 0)
      return;
    const bool lacks_flags = errno == EINVAL;  // as NFS does
    if (errno == EEXIST || (lacks_flags && exists(to)))
      fail(ErrorKind::exists, "{} already exists", to);
    if (!lacks_flags || ::rename(from.c_str(), to.c_str()) != 0) fail_with_errno("rename", from);
  }

  void sync_name(const std::string& path) override {
    const std::string directory = std::filesystem::absolute(path).parent_path();
    if (::fsync(open_path(directory, O_RDONLY).get()) != 0 && errno != EINVAL)
      fail_with_errno("sync", directory);
  }
};

}  // namespace

// /tmp is often kept in memory.
std::string temporary_directory() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen == '/' ? chosen : "/var/tmp";
}

Host& real_host() {
  static PosixHost host;
  return host;
}

}  // namespace legacyfs
