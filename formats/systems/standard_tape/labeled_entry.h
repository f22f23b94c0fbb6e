#pragma once

#include "formats/labels/tape/reel_set.h"
#include "formats/model/volume.h"
#include "formats/records/blocking/blocked_file.h"

namespace legacyfs {

// A file on a tape with standard labels.
class LabeledEntry final : public Entry {
 public:
  LabeledEntry(std::shared_ptr<const Reel> reel, SetFile file)
      : reel_(std::move(reel)), file_(std::move(file)) {}

  std::string name() const override;
  std::optional<Timestamp> modified() const override;
  Attributes attributes() const override;
  std::shared_ptr<RecordFile> open_file(const Options& options) override;

  const SetFile& file() const { return file_; }
  // Throws ErrorKind::not_permitted if its blocks have a prefix other than their number.
  BlockLayout layout_for_writing(const Options& options);

 private:
  std::shared_ptr<const Reel> reel_;
  SetFile file_;
};

}  // namespace legacyfs
