#include "devices/medium.h"

#include "devices/base/error.h"
#include "devices/disk/cckd.h"
#include "devices/disk/ckd.h"
#include "devices/disk/imagedisk.h"
#include "devices/tape/aws.h"
#include "devices/tape/p7b.h"
#include "devices/tape/simh.h"
#include "devices/tape/tpc.h"

namespace legacyfs {
namespace {

template <auto open>
void attach_tape(Medium& medium, const ContainerOptions&) {
  medium.tape = open(medium.image);
}

void attach_ckd(Medium& medium, const ContainerOptions& options) {
  medium.tracks = open_ckd_disk(medium.image, options.open_image);
}

void attach_cckd(Medium& medium, const ContainerOptions& options) {
  std::vector files = {medium.image};
  for (const std::string& path : options.shadows) files.push_back(options.open_image(path));
  medium.tracks = open_cckd_disk(files);
}

void attach_imagedisk(Medium& medium, const ContainerOptions&) {
  medium.sectors = open_imagedisk(medium.image);
}

constexpr Container known_containers[] = {
    {"ckd", "", "Hercules's plain packs, also split over files", "Hercules", is_ckd_disk,
     attach_ckd},
    {"cckd", "cckd64", "Hercules's compressed packs (zlib, bzip2) and shadows",
     "real media; Hercules", is_cckd_disk, attach_cckd},
    {"imd", "", "ImageDisk diskettes", "real media", is_imagedisk, attach_imagedisk},
    {"aws", "het", "AWS and HET tapes (zlib, bzip2)", "real media; Hercules", is_aws_tape,
     attach_tape<open_aws_tape>},
    {"simh", "e11", "SIMH and E11 tapes", "real media", is_simh_tape, attach_tape<open_simh_tape>},
    {"p7b", "", "P7B (.bcd) 7-track tapes", "real media", is_p7b_tape, attach_tape<open_p7b_tape>},
    {"tpc", "", "TPC tapes", "SIMH's mtdump", is_tpc_tape, attach_tape<open_tpc_tape>},
};

}  // namespace

std::string Medium::container() const {
  if (tape) return tape->container();
  if (tracks) return tracks->container();
  return sectors ? "imd" : "flat";
}

const std::shared_ptr<TrackDisk>& Medium::require_tracks() const {
  if (!tracks) fail(ErrorKind::unsupported, "it is no image of a count-key-data pack");
  return tracks;
}

const std::shared_ptr<Tape>& Medium::require_tape() const {
  if (!tape) fail(ErrorKind::unsupported, "it is no tape image; container= can name its kind");
  return tape;
}

std::span<const Container> containers() { return known_containers; }

std::vector<std::string> container_names() {
  std::vector<std::string> names;
  for (const Container& container : containers()) {
    names.emplace_back(container.name);
    if (!container.twin.empty()) names.emplace_back(container.twin);
  }
  return names;
}

Medium open_medium(std::shared_ptr<ImageFile> image, const ContainerOptions& options) {
  const std::string& forced = options.forced;
  Medium medium{.image = std::move(image)};
  for (const Container& container : containers()) {
    if (forced.empty() ? container.recognises(*medium.image)
                       : forced == container.name || forced == container.twin) {
      container.attach(medium, options);
      medium.container_kind = container.name;
      break;
    }
  }
  if (!options.shadows.empty() && !is_cckd_disk(*medium.image)) {
    fail(ErrorKind::usage, "shadow= needs a compressed pack as its base");
  }
  return medium;
}

}  // namespace legacyfs
