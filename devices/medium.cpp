#include "devices/medium.h"

#include "devices/error.h"
#include "devices/tape/aws.h"
#include "devices/tape/simh.h"
#include "devices/tape/tpc.h"

namespace legacyfs {
namespace {

template <auto open>
void attach_tape(Medium& medium) {
  medium.tape = open(medium.image);
}

constexpr Container known_containers[] = {
    {"aws", "het", "AWS and HET tapes (zlib, bzip2)", "real media; Hercules", is_aws_tape,
     attach_tape<open_aws_tape>},
    {"simh", "e11", "SIMH and E11 tapes", "real media", is_simh_tape, attach_tape<open_simh_tape>},
    {"tpc", "", "TPC tapes", "SIMH's mtdump", is_tpc_tape, attach_tape<open_tpc_tape>},
};

}  // namespace

std::string Medium::container() const { return tape ? tape->container() : "none"; }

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

Medium open_medium(std::shared_ptr<ImageFile> image, std::string_view forced) {
  Medium medium{.image = std::move(image)};
  for (const Container& container : containers()) {
    if (forced.empty() ? container.recognises(*medium.image)
                       : forced == container.name || forced == container.twin) {
      container.attach(medium);
      break;
    }
  }
  return medium;
}

}  // namespace legacyfs
