#pragma once

#include <mutex>

#include "formats/labels/tape/reel.h"
#include "formats/systems/cyber/block_writer.h"

namespace legacyfs::cyber {

// Puts what `write` gives in the place of what lies between two spots.
struct Edit {
  Spot begin, end;
  std::function<void(BlockWriter&)> write;
};

// A file as it lies on its tape: its data, and the labels that it has.
class StoredFile {
 public:
  struct Description {
    std::shared_ptr<Tape> tape;
    std::shared_ptr<const CodePage> code;  // of labels; null where the tape can have none
    TapeFormat format;                     // of the tape; its own blocks may show another
    ReelFile on_reel;
    std::vector<TapeExtent> extents;
    // Throws unless the file may be changed.
    std::function<void(const Options&)> require_changeable;
  };

  explicit StoredFile(Description description) : own_(std::move(description)) {}

  TapeFormat format() const;
  const Tape& tape() const { return *own_.tape; }
  bool has_labels() const { return !own_.on_reel.header.labels.empty(); }
  bool takes_own_labels() const { return own_.code != nullptr; }
  void require_changeable(const Options& options) const { own_.require_changeable(options); }

  // Read once for each way to read it. Thread-safe.
  std::shared_ptr<const Layout> layout(const Options& options) const;

  // The edits are in order. `after` is looked at once they are written, so they may fill it in.
  void change(std::span<const Edit> edits, const Layout& after, TapeFormat format,
              std::optional<Timestamp> date = std::nullopt) const;

 private:
  void write_trailer(TapeWriter& writer, uint64_t blocks, const Layout& after,
                     std::optional<Timestamp> date) const;

  Description own_;
  mutable std::mutex mutex_;
  mutable std::array<std::shared_ptr<const Layout>, 2> layouts_;
};

// The EOF1 of a tape without other labels.
labels::Label unlabeled_trailer();

}  // namespace legacyfs::cyber
