#pragma once

#include <mutex>

#include "devices/image/image_file.h"
#include "formats/records/blocking/block_source.h"
#include "formats/systems/level66/save/catalog.h"

namespace legacyfs::level66 {

// The words before the llinks of a content block, with its control words.
constexpr size_t content_header_words = 66;

// Whether a block has the size that its header gives.
bool is_content_block(const Words& block);

// A file as its content blocks give it.
struct SavedContent {
  struct Run {
    Bookmark block;
    uint64_t first_llink;
  };

  uint64_t sector = 0;  // of its description
  std::string user;
  std::string name;
  std::optional<Timestamp> created;
  uint64_t stated_llinks = 0;
  uint64_t llinks = 0;  // at hand
  std::vector<Run> runs;
  bool is_awaited = false;  // its content is to come later in the save
  std::vector<std::string> notes;
  std::string fault;  // why llinks are missing
};

// Gathers the content blocks of a save into files.
class ContentGatherer {
 public:
  // Throws ErrorKind::damaged.
  void add(const Words& block, const Bookmark& place);
  // A block is lost, so nothing more can be added to the file before it.
  void interrupt(const std::string& cause);
  std::vector<SavedContent> finish();

 private:
  SavedContent& start_file(const Words& block);

  std::vector<SavedContent> files_;
  std::map<std::tuple<uint64_t, std::string, std::string>, size_t> known_;
  std::optional<size_t> open_;
};

// The blocks of a save, with the one that was read last. Thread-safe.
class SaveBlocks {
 public:
  SaveBlocks(std::shared_ptr<const BlockSource> source, Recording recording)
      : source_(std::move(source)), recording_(recording) {}

  const BlockSource& source() const { return *source_; }
  Recording recording() const { return recording_; }
  // Copies packed llinks from that offset in a content block, and returns how many bytes.
  size_t read(const Bookmark& block, size_t offset, ByteSpan out) const;

 private:
  std::shared_ptr<const BlockSource> source_;
  Recording recording_;
  mutable std::mutex mutex_;
  mutable Bookmark last_;
  mutable Bytes llinks_;
};

// The raw disk file, as far as its llinks are at hand.
std::shared_ptr<ImageFile> saved_image(std::shared_ptr<const SaveBlocks> blocks,
                                       std::shared_ptr<const SavedContent> content);

}  // namespace legacyfs::level66
