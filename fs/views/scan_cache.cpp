#include "fs/views/scan_cache.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <fstream>

#include "devices/base/error.h"
#include "devices/base/file_descriptor.h"
#include "devices/base/sha256.h"

namespace legacyfs {
namespace {

namespace files = std::filesystem;

constexpr std::string_view signature = "legacyfs scans 1\n";
constexpr std::string_view suffix = ".scans";
constexpr size_t digest_size = 64;
constexpr Field length_field{0, 4};
constexpr uint64_t least_image_size = 64 << 10;
constexpr uint64_t default_cap_mib = 256;
// A change within one tick of the kernel's clock could leave an image's times as they were.
constexpr std::chrono::milliseconds clock_tick{10};

files::path cache_directory() {
  const char* own = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  if (own != nullptr && own[0] == '/') return files::path(own) / "legacyfs";
  return home != nullptr && home[0] == '/' ? files::path(home) / ".cache/legacyfs" : "";
}

std::string identity_of(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
  return fmt::format("{} {} {} {}.{}", status.st_dev, status.st_ino, status.st_size,
                     status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
}

// Any value may name a file, such as a copybook or a code table.
std::string describe(const Options& options) {
  std::string text;
  for (const auto& [name, value] : options.values()) {
    if (name != option::log.name && name != option::cache_size.name && name != option::ro.name)
      text += fmt::format("{}={} {}\n", name, value, identity_of(value));
  }
  return text;
}

// Removes the files that were used longest ago.
void enforce_cap(const files::path& directory, uint64_t cap) {
  std::vector<std::tuple<files::file_time_type, uint64_t, files::path>> kept;
  std::error_code ignored;
  for (const auto& file : files::directory_iterator(directory, ignored)) {
    if (file.path().filename().string().find(suffix) == digest_size)
      kept.emplace_back(file.last_write_time(ignored), file.file_size(ignored), file.path());
  }
  std::ranges::sort(kept, std::greater());
  uint64_t total = 0;
  for (const auto& [used, size, path] : kept) {
    if ((total += round_up(size, 4096)) > cap) files::remove(path, ignored);
  }
}
}  // namespace

std::string pack_cache(const std::map<std::string, std::string>& entries, std::string_view name) {
  std::string file(signature);
  Bytes length(length_field.size);
  for (const auto& [key, value] : entries) {
    for (const std::string* part : {&key, &value}) {
      write_le(length, length_field, part->size());
      file.append(as_text(length)).append(*part);
    }
  }
  return file + sha256_of(as_bytes(file + std::string(name)));
}

std::map<std::string, std::string> unpack_cache(std::string_view file, std::string_view name) {
  if (!file.starts_with(signature) || file.size() < signature.size() + digest_size) return {};
  const std::string body(file.substr(0, file.size() - digest_size));
  if (!file.ends_with(sha256_of(as_bytes(body + std::string(name))))) return {};
  ByteView rest = as_bytes(body).subspan(signature.size());
  const auto take = [&] {
    const ByteView part = slice(rest, {length_field.size, read_le(rest, length_field)});
    rest = rest.subspan(length_field.size + part.size());
    return std::string(as_text(part));
  };
  std::map<std::string, std::string> entries;
  try {
    while (!rest.empty()) {
      const std::string key = take();
      entries[key] = take();
    }
  } catch (const Error&) {
    return {};
  }
  return entries;
}

std::shared_ptr<ScanCache> ScanCache::open(std::span<const HostStatus> images,
                                           const Options& options, std::span<const Options> ruled,
                                           const std::string& copybooks) {
  if (options.has(option::nocache) || cache_directory().empty() ||
      images.front().size < least_image_size)
    return nullptr;
  // Bookmarks mean something only to the build that made them.
  std::string basis = identity_of("/proc/self/exe") + describe(options) + copybooks;
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  for (const HostStatus& image : images) {
    if (now - std::chrono::nanoseconds(image.changed_ns) < clock_tick) return nullptr;
    basis += fmt::format("{} {} {} {} {}\n", image.device, image.inode, image.size,
                         image.modified_ns, image.changed_ns);
  }
  for (const Options& own : ruled) basis += describe(own);
  return std::make_shared<ScanCache>(
      cache_directory() / (sha256_of(as_bytes(basis)) + std::string(suffix)),
      options.number(option::cache_size).value_or(default_cap_mib) << 20);
}

void ScanCache::load() {
  if (std::exchange(is_loaded_, true)) return;
  std::error_code failure;
  const uint64_t size = files::file_size(path_, failure);
  if (failure || size > cap_) return;
  std::string file(size, '\0');
  std::ifstream(path_, std::ios::binary).read(file.data(), static_cast<std::streamsize>(size));
  entries_ = unpack_cache(file, path_.filename().string());
  utimensat(AT_FDCWD, path_.c_str(), nullptr, 0);
}

std::optional<std::string> ScanCache::find(const std::string& key) {
  const std::scoped_lock lock(mutex_);
  load();
  const auto found = entries_.find(key);
  return found == entries_.end() ? std::nullopt : std::optional(found->second);
}

void ScanCache::add(const std::string& key, std::string value) {
  const std::scoped_lock lock(mutex_);
  load();
  entries_[key] = std::move(value);
  has_news_ = true;
}

void ScanCache::save() {
  const std::scoped_lock lock(mutex_);
  if (!std::exchange(has_news_, false)) return;
  const std::string file = pack_cache(entries_, path_.filename().string());
  std::error_code ignored;
  files::create_directories(path_.parent_path().parent_path(), ignored);
  mkdir(path_.parent_path().c_str(), 0700);
  std::string temporary = path_.string() + ".XXXXXX";
  const FileDescriptor out(mkstemp(temporary.data()));
  if (!out.is_open()) return;
  if (write(out.get(), file.data(), file.size()) == static_cast<ssize_t>(file.size()))
    files::rename(temporary, path_, ignored);
  files::remove(temporary, ignored);

  // A collection saves thousands of small files, and must not list the directory for each.
  static std::atomic<uint64_t> unchecked_bytes = UINT64_MAX / 2;
  if ((unchecked_bytes += round_up(file.size(), 4096)) < cap_ / 64) return;
  unchecked_bytes = 0;
  enforce_cap(path_.parent_path(), cap_);
}

}  // namespace legacyfs
