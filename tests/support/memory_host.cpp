#include "tests/support/memory_host.h"

#include <cstring>

#include "devices/base/error.h"
#include "tests/support/data.h"

namespace legacyfs::test {

class MemoryHost::File final : public HostFile {
 public:
  File(MemoryHost& host, std::shared_ptr<Content> content)
      : host_(host), content_(std::move(content)) {}

  HostStatus status() const override { return {.size = content_->now.size()}; }
  uint64_t free_bytes() const override { return host_.free_bytes; }
  bool has(const std::shared_ptr<Content>& content) const { return content == content_; }

  size_t read(uint64_t offset, ByteSpan out) const override {
    if (offset >= content_->now.size() || out.empty()) return 0;
    const size_t count = std::min<uint64_t>(out.size(), content_->now.size() - offset);
    std::memcpy(out.data(), content_->now.data() + offset, count);
    host_.bytes_read += count;
    return count;
  }

  // A write that fails has done half its work.
  void write(uint64_t offset, ByteView bytes) override {
    apply(offset, bytes.first(bytes.size() / 2));
    host_.before_step();
    apply(offset, bytes);
    host_.bytes_written += bytes.size();
  }

  void resize(uint64_t size) override {
    host_.before_step();
    content_->now.resize(size);
    content_->unsynced.emplace_back(size, std::nullopt);
  }

  void sync() override {
    host_.before_step();
    for (const auto& [offset, bytes] : std::exchange(content_->unsynced, {}))
      replay(content_->synced, offset, bytes);
  }

  static void replay(Bytes& file, uint64_t offset, const std::optional<Bytes>& bytes) {
    if (bytes && bytes->empty()) return;
    file.resize(bytes ? std::max(file.size(), offset + bytes->size()) : offset);
    if (bytes) std::memcpy(file.data() + offset, bytes->data(), bytes->size());
  }

 private:
  void apply(uint64_t offset, ByteView bytes) {
    replay(content_->now, offset, content_->unsynced.emplace_back(offset, to_bytes(bytes)).second);
  }

  MemoryHost& host_;
  std::shared_ptr<Content> content_;
};

MemoryHost::MemoryHost(const Bytes& image) {
  synced_names_["image"] = names_["image"] = std::make_shared<Content>(Content{image, image});
}

MemoryHost MemoryHost::crashed(std::mt19937& random) const {
  MemoryHost after;
  for (const auto& [name, content] : random() % 2 == 0 ? names_ : synced_names_) {
    Bytes bytes = content->synced;
    for (auto [offset, written] : content->unsynced) {
      const unsigned fate = random() % 3;
      if (fate == 1 && written) written->resize(random() % (written->size() + 1));
      if (fate != 0) File::replay(bytes, offset, written);
    }
    after.synced_names_[name] = after.names_[name] =
        std::make_shared<Content>(Content{bytes, bytes});
  }
  return after;
}

std::unique_ptr<HostFile> MemoryHost::open(const std::string& path) {
  if (!exists(path)) fail(ErrorKind::io, "there is no {}", path);
  return std::make_unique<File>(*this, names_[path]);
}

std::unique_ptr<HostFile> MemoryHost::create(const std::string& path, const HostStatus&) {
  before_step();
  if (exists(path)) fail(ErrorKind::exists, "{} exists", path);
  names_[path] = std::make_shared<Content>();
  return open(path);
}

bool MemoryHost::leads_to(const std::string& path, const HostFile& file) {
  return exists(path) && static_cast<const File&>(file).has(names_[path]);
}

void MemoryHost::remove(const std::string& path) {
  before_step();
  names_.erase(path);
}

void MemoryHost::rename(const std::string& from, const std::string& to, bool) {
  before_step();
  names_[to] = names_.extract(from).mapped();
}

void MemoryHost::sync_name(const std::string&) {
  before_step();
  synced_names_ = names_;
}

}  // namespace legacyfs::test
