#include "formats/foreign_signatures.h"

namespace legacyfs {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view as_imagedisk = "Convert {} to an ImageDisk file (.imd), which is read";
constexpr std::string_view by_simh = "Attach {} to a disk drive in SIMH";

constexpr ForeignFormat foreign_formats[] = {
    {"an overlay, which has only the changes to an image", "Try: legacyfs ls IMAGE -o overlay={}",
     0, "legacyfs overlay"},
    {"the journal of an interrupted change",
     "Keep {} beside its image, and try: legacyfs check IMAGE -o rw", 0, "legacyfs journal"},
    {"a compressed FBA pack of Hercules, which is not read", "Attach {} to Hercules", 0, "FBA_C"},
    {"the shadow of an FBA pack of Hercules, which is not read",
     "Attach its base to Hercules, with sf={}", 0, "FBA_S"},
    {"the list of files of an OMA tape, which is not read", "The files that it names: cat {}", 0,
     "@TDF"},
    {"a Teledisk diskette image, which is not read", as_imagedisk, 0, "TD\0"sv},
    {"a compressed Teledisk diskette image, which is not read", as_imagedisk, 0, "td\0"sv},
    {"a CopyQM diskette image, which is not read", as_imagedisk, 0, "CQ\x14"},
    {"an HFE image of a diskette's bits, which is not read", as_imagedisk, 0, "HXCPICFE"},
    {"an HFE image of a diskette's bits, which is not read", as_imagedisk, 0, "HXCHFEV3"},
    {"a Files-11 disk of DEC's, which is not read", by_simh, 1008, "DECFILE11"},
    {"an RT-11 disk of DEC's, which is not read", by_simh, 1008, "DECRT11A"},
    {"an RM/COBOL indexed file, which is not read",
     "Have a program under RM/COBOL copy {} to a sequential file", 6, "RMKF", true},
};

}  // namespace

const ForeignFormat* find_foreign_format(const ImageFile& image) {
  ImageWindow window(image);
  for (const ForeignFormat& format : foreign_formats) {
    if (as_text(window.at(format.offset, format.signature.size())) == format.signature)
      return &format;
  }
  return nullptr;
}

}  // namespace legacyfs
