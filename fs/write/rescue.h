#pragma once

#include "fs/views/content.h"

namespace legacyfs {

// Gives all its bytes to the sink, each time it is called.
using ByteSource = std::function<void(const ByteSink&)>;

// Keeps what could not be stored on the medium.
class Rescue {
 public:
  virtual ~Rescue() = default;

  // Returns where the bytes are now. Throws if they are lost.
  virtual std::string save(const std::string& path_in_tree, const ByteSource& bytes) = 0;
};

// In a private directory under the user's state directory, or failing that under /var/tmp.
class RescueDirectory final : public Rescue {
 public:
  RescueDirectory();

  const std::string& state_directory() const { return state_directory_; }
  std::string save(const std::string& path_in_tree, const ByteSource& bytes) override;

 private:
  std::string state_directory_;
  // Templates for mkdtemp, until the first use.
  std::string own_;
  std::string spare_ = "/var/tmp/legacyfs-unsaved-XXXXXX";
  unsigned saved_ = 0;
};

}  // namespace legacyfs
