#pragma once

#include "fs/reports/outcome.h"
#include "fs/write/editor.h"
#include "fs/write/sources.h"

namespace legacyfs {

// The changes of one command. They take the same way as those of a mount, but none reaches the
// image before `apply`. After a failure the batch is to be dropped. Paths are as a user types them.
class Batch {
 public:
  Batch(const std::string& image, Options options, Host& host = real_host());

  const VolumeTree& tree() const { return tree_; }

  // As cp does: into `path` if that is a directory, or else the one source under that name.
  void put(const std::vector<Source>& sources, const std::string& path,
           const ProgressSink& progress);
  void remove(std::span<const std::string> paths, Depth depth);
  // As `put`, for files of the volume.
  void move(std::span<const std::string> sources, const std::string& path);
  void make_directory(const std::string& path);

  // Makes them all as one atomic change, in one pass over the image.
  void apply(const ShareSink& progress) { tree_.images().apply_batch(progress); }

 private:
  struct Place {
    std::string directory;
    std::string name;
  };

  Place place_of(const std::string& typed) const;
  NodePtr directory_at(const std::string& path) const;
  // Null where `path` is to be the name of the only source.
  NodePtr target_directory(const std::string& path, size_t sources) const;

  void put_all(Node& directory, const std::vector<Source>& sources);
  void put_folder(Node& directory, const Source& folder);
  void put_file(Node& directory, const Source& source);
  void remove_in(Node& directory, std::span<const std::string> names, Depth depth);

  VolumeTree tree_;
  Editor editor_{tree_};
  std::map<std::shared_ptr<File>, std::string> written_;  // with the path of each source
  Outcome outcome_;
  // Of the `put` that is running.
  ProgressSink progress_;
  uint64_t total_bytes_ = 0;
};

}  // namespace legacyfs
