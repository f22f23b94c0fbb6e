#include "devices/blank_medium.h"

#include "devices/base/error.h"
#include "devices/disk/cckd.h"
#include "devices/disk/cckd_writer.h"
#include "devices/disk/ckd.h"
#include "devices/disk/imagedisk.h"
#include "devices/tape/aws.h"
#include "devices/tape/p7b.h"
#include "devices/tape/simh.h"
#include "devices/tape/tpc.h"

namespace legacyfs {

std::shared_ptr<Tape> BlankMedium::tape() const {
  if (container == "aws") return open_aws_tape(image);
  if (container == "het") return open_new_het_tape(image);
  if (container == "simh") return open_simh_tape(image);
  if (container == "e11") return open_new_e11_tape(image);
  if (container == "p7b") return open_p7b_tape(image);
  if (container == "tpc") return open_tpc_tape(image);
  fail(ErrorKind::usage, "the name of a tape must end in .aws, .het, .tap, .e11, .tpc or .bcd");
}

std::shared_ptr<TrackDisk> BlankMedium::tracks(const TrackGeometry& geometry) const {
  if (container == "ckd") {
    format_ckd_disk(*image, geometry);
    return open_ckd_disk(image, nullptr);
  }
  if (!container.starts_with("cckd"))
    fail(ErrorKind::usage, "the name of a pack must end in .ckd, .cckd or .cckd64");
  hercules::CckdWriter::format(*image, geometry, container == "cckd64");
  return open_cckd_disk({&image, 1});
}

std::shared_ptr<SectorDisk> BlankMedium::sectors(const SectorGeometry& geometry,
                                                 unsigned cylinders) const {
  if (container == "imd") {
    format_imagedisk(*image, geometry, cylinders);
    return open_imagedisk(image);
  }
  if (container != "flat")
    fail(ErrorKind::usage, "the name of a sector disk must end in .img or .imd");
  image->resize(geometry.number_of({cylinders, 0, 1}) * geometry.sector_size);
  return open_flat_disk(image, geometry);
}

std::string container_for_name(std::string_view path) {
  std::string extension(path.substr(path.rfind('.') + 1));
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<uint8_t>(c)));
  if (extension == "tap") return "simh";
  if (extension == "bcd") return "p7b";
  if (extension == "img") return "flat";
  return std::ranges::count(container_names(), extension) > 0 ? extension : "";
}

}  // namespace legacyfs
