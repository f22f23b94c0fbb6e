#pragma once

#include <memory>

#include "devices/image/changeable_image.h"
#include "devices/image/piece_table.h"

namespace legacyfs {

// A base image that is never written, and changes to it. New bytes go to the end of a store, so a
// change is undone by going back to the table that it began with.
class PatchedImage : public ChangeableImage {
 public:
  const std::string& path() const override { return base_->path(); }
  uint64_t size() const override { return now_.table.size(); }
  size_t read_some(uint64_t offset, ByteSpan out) const override;
  void write(uint64_t offset, ByteView bytes) override;
  void carry(uint64_t from, uint64_t to, uint64_t size) override;
  void resize(uint64_t size) override;
  const ImageFile& before_change() const override { return before_change_; }

  void change(const std::function<void()>& writes) override;
  bool has_last_change() const override { return has_last_change_; }
  uint64_t first_changed_offset() const override { return first_changed_offset_; }

  // Gives `target`, which has the bytes of the base, those of this image: in one change, and in one
  // pass from its start to its end.
  void apply_to(ChangeableImage& target, const ShareSink& progress) const;
  // The same, within a change that `target` has begun.
  void write_to(ImageFile& target, const ShareSink& progress) const;

 protected:
  struct State {
    PieceTable table;
    uint64_t store_end = 0;
    uint32_t store_checksum = 0;  // CRC-32 of the store from its start
  };

  // The bytes of the store begin at `store_start`.
  PatchedImage(std::shared_ptr<const ImageFile> base, uint64_t store_start);

  const ImageFile& base() const { return *base_; }
  const State& state() const { return now_; }
  void set_state(State state) { now_ = std::move(state); }

  virtual ImageFile& store() const = 0;
  // Runs `writes`, which write to the store and change the state, and keeps what they did.
  virtual void keep(const std::function<void()>& writes) = 0;
  // The same, but the store begins afresh. `writes` is given the old one.
  virtual void keep_in_new_store(const std::function<void(const ImageFile& old)>& writes) = 0;
  // Asked when either has thrown.
  virtual bool kept_despite_failure() const = 0;

 private:
  class BeforeChange final : public ImageFile {
   public:
    explicit BeforeChange(const PatchedImage& image) : image_(image) {}
    const std::string& path() const override { return image_.path(); }
    uint64_t size() const override { return table().size(); }
    size_t read_some(uint64_t offset, ByteSpan out) const override {
      return image_.read_through(table(), offset, out);
    }

   private:
    const PieceTable& table() const {
      return (image_.before_ ? *image_.before_ : image_.now_).table;
    }

    const PatchedImage& image_;
  };

  size_t read_through(const PieceTable& table, uint64_t offset, ByteSpan out) const;
  void begin_write_at(uint64_t offset);
  void add_to_store(uint64_t offset, ByteView bytes);
  void undo_on_failure(const std::function<void()>& work);
  void compact_if_wasteful();

  std::shared_ptr<const ImageFile> base_;
  uint64_t store_start_;
  State now_;
  std::optional<State> before_;  // during a change
  BeforeChange before_change_{*this};
  uint64_t first_changed_offset_ = UINT64_MAX;
  bool has_last_change_ = false;
};

}  // namespace legacyfs
