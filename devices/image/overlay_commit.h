#pragma once

#include "devices/image/host.h"
#include "devices/image/patched_image.h"

namespace legacyfs {

// Whether an image that starts as a compressed file does is taken for one.
enum class Packing { by_content, none };

// `image_paths` are as Underlays. Gives the last the overlay's changes, all or none, and then
// removes the overlay. Returns whether there were any. A compressed image is written anew, and
// takes the place of the old one.
bool commit_overlay(Host& host, std::span<const std::string> image_paths,
                    const std::string& overlay_path, Packing packing, const ShareSink& progress);

}  // namespace legacyfs
