#pragma once

#include "devices/image/host_image.h"
#include "devices/image/staged_image.h"
#include "devices/medium.h"

namespace legacyfs {

// The files beside an image that its system has asked for, such as indexes. One that the system
// has let go again, as a bid does, is forgotten.
class CompanionFiles {
 public:
  struct Access {
    bool unpacks = true;
    bool salvages = false;
    bool writes = false;
    bool stages = false;  // changes wait for `write_staged`
  };

  CompanionFiles(Host& host, Access access) : host_(host), access_(access) {}

  // Null if there is none.
  std::shared_ptr<ImageFile> open(const std::string& image_path, const CompanionName& name);

  std::vector<const HostImage*> all() const;
  // Those that are open for changes.
  std::vector<HostImage*> written() const;
  // Runs `change` within a change of each staged one, so that its failure undoes them all.
  void stage(const std::function<void()>& change, size_t first = 0);
  // Within a change of those that are `written`: gives them what was staged.
  void write_staged() const;

 private:
  struct Companion {
    std::shared_ptr<HostImage> file;
    std::shared_ptr<StagedImage> staged;
    std::shared_ptr<ImageFile> content;
  };

  std::shared_ptr<Companion> open_at(const std::string& path, bool writes);

  Host& host_;
  Access access_;
  std::vector<std::weak_ptr<Companion>> opened_;
  std::vector<std::shared_ptr<Companion>> written_;  // these keep their locks
};

// Whether the names allow the one file to be a companion of the other.
bool may_be_companion(const std::string& path, const std::string& image_path);
// The same, for any image.
bool may_be_companion(const std::string& path);

}  // namespace legacyfs
