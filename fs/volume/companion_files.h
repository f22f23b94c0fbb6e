#pragma once

#include <map>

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
    bool reopens = false;  // the volume, after changes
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

  std::shared_ptr<ImageFile> find(const std::string& image_path, const CompanionName& name);
  std::shared_ptr<Companion> open_at(const std::string& path, bool writes);

  Host& host_;
  Access access_;
  std::vector<std::weak_ptr<Companion>> opened_;
  std::vector<std::shared_ptr<Companion>> written_;  // these keep their locks
  // A volume that is opened afresh must find what it found at first, and a daemon has left the
  // directory that the paths start from.
  std::map<std::string, std::shared_ptr<ImageFile>> changeable_by_suffix_;
};

// Of the names in one folder, those that another could be a companion of.
std::vector<std::string> names_with_likely_companions(std::span<const std::string> names);

}  // namespace legacyfs
