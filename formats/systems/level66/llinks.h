#pragma once

#include "devices/image/image_file.h"
#include "formats/model/options.h"
#include "formats/records/blocking/block_source.h"

// A GCOS disk file is a run of llinks, and says nothing of its own format.
namespace legacyfs::level66 {

// `fault` says why llinks are missing at the end; it is empty if none are.
std::shared_ptr<BlockSource> llinks_of(std::shared_ptr<const ImageFile> image,
                                       const std::string& fault = "");

bool is_gfrc_file(const ImageFile& image);

// As GFRC if it is that, and else as its llinks.
std::shared_ptr<RecordFile> open_llinks(const std::shared_ptr<BlockSource>& llinks,
                                        const Options& options);

}  // namespace legacyfs::level66
