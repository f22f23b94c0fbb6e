#pragma once

#include <future>

#include "devices/image/changeable_image.h"
#include "devices/image/host.h"
#include "devices/image/journal.h"
#include "devices/image/pending_writes.h"

namespace legacyfs {

// An image in a host file. Once another program has changed the file, every read fails, so that
// old and new bytes are never mixed. An interrupted change is undone on opening; a reader sees it
// as undone, and writes nothing.
class HostImage final : public ChangeableImage {
 public:
  enum class Access { read, write };

  HostImage(Host& host, std::string path, Access access = Access::read);
  ~HostImage() override;

  const std::string& path() const override { return path_; }
  uint64_t size() const override { return size_; }
  size_t read_some(uint64_t offset, ByteSpan out) const override;
  void write(uint64_t offset, ByteView bytes) override;
  void resize(uint64_t size) override;
  const ImageFile& before_change() const override { return before_change_; }

  void change(const std::function<void()>& writes) override;
  // As `change`, and `writes` may also write to `followers`. All keep their writes, or none does.
  void change_with(std::span<HostImage* const> followers, const std::function<void()>& writes);
  void require_writable() const override;
  bool has_last_change() const override { return has_last_change_; }
  uint64_t first_changed_offset() const override { return first_changed_offset_; }
  uint64_t free_bytes() const override { return file_->free_bytes(); }

  const HostStatus& status() const { return known_; }
  bool is_interrupted() const { return journal_ && !journal_->is_empty(); }
  const std::string& resolved_path() const { return resolved_path_; }
  void require_unchanged() const;
  // For a reader whose changes, kept elsewhere, need the image to stay as it is.
  void hold_off_writers();
  // Runs `reads` with one check for another program's change at their end, not one after each. No
  // other thread may use the image meanwhile.
  void check_once_after(const std::function<void()>& reads);

 private:
  class BeforeChange final : public ImageFile {
   public:
    explicit BeforeChange(const HostImage& image) : image_(image) {}
    const std::string& path() const override { return image_.path_; }
    uint64_t size() const override;
    size_t read_some(uint64_t offset, ByteSpan out) const override;

   private:
    const HostImage& image_;
  };

  void recover();
  std::unique_ptr<HostFile> create_journal_file();
  void try_journal();
  void flush(std::launch policy);
  void await_flush() const;
  void end_flushing();
  void begin_change();
  bool has_writes() const;
  void write_out();
  void commit();
  std::optional<Journal::Condition> sign_of_change() const;
  void prepare_to_follow(std::optional<Journal::Condition> condition);
  void follow(const HostImage& leader);
  void roll_back();

  Host& host_;
  std::string path_;
  Access access_;
  std::unique_ptr<HostFile> file_;
  std::string resolved_path_;
  std::string journal_path_;
  HostStatus known_;
  uint64_t size_ = 0;
  uint64_t first_changed_offset_ = UINT64_MAX;
  std::optional<Journal> journal_;
  PendingWrites pending_;
  // A long change goes on while its last flush is written. Whatever uses the file waits for that.
  PendingWrites flushed_;
  std::shared_future<void> flush_;
  BeforeChange before_change_{*this};
  bool needs_name_ = access_ == Access::write;  // changes are lost if it is deleted or replaced
  bool is_changing_ = false;
  bool has_last_change_ = false;
  bool checks_each_read_ = true;
  bool has_failed_ = false;  // the journal is in a state that only the next opening can settle
};

}  // namespace legacyfs
