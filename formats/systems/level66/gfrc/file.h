#pragma once

#include "formats/systems/level66/gfrc/traits.h"

namespace legacyfs::level66 {

class GfrcFile final : public RecordFile {
 public:
  // Whether each record starts with a byte for its media code, as mixed_slew_carriage takes it.
  enum class Purpose { records, printing };

  static std::shared_ptr<GfrcFile> open(std::shared_ptr<const BlockSource> blocks,
                                        GfrcLayout layout, const Options& options);
  GfrcFile(FileInfo info, std::shared_ptr<const BlockSource> blocks, GfrcLayout layout,
           Traits traits, Purpose purpose)
      : RecordFile(std::move(info)),
        blocks_(std::move(blocks)),
        layout_(layout),
        traits_(std::move(traits)),
        purpose_(purpose) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;
  std::shared_ptr<RecordFile> for_printing() const override;

  const GfrcLayout& layout() const { return layout_; }
  // Throws unless every record could be written again from what is shown of it.
  const Traits& traits_for_rewriting() const;

 private:
  std::shared_ptr<const BlockSource> blocks_;
  GfrcLayout layout_;
  Traits traits_;
  Purpose purpose_;
};

}  // namespace legacyfs::level66
