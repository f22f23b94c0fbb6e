#include "devices/image/overlay_commit.h"

#include "devices/base/error.h"
#include "devices/image/compressed_image.h"
#include "devices/image/compressor.h"
#include "devices/image/new_image.h"
#include "devices/image/overlay.h"

namespace legacyfs {
namespace {

Underlay open_underlay(Host& host, const std::string& path, Packing packing) {
  const auto file = std::make_shared<HostImage>(host, path);
  if (packing == Packing::none || !is_compressed_image(*file)) return {file, file};
  try {
    return {file, decompress_image(*file, /*salvage=*/false)};
  } catch (const Error& error) {
    throw error.within(path);
  }
}

// The new file is read back before the only other copy goes.
void replace_compressed(Host& host, const HostImage& image, Overlay& overlay,
                        const ShareSink& progress) {
  NewImage packed(host, image.resolved_path(), /*may_replace=*/true);
  compress_image(overlay, *packer_of(image), packed, progress);
  const auto unpacked = decompress_image(packed, /*salvage=*/false);
  if (unpacked->size() != overlay.size() ||
      unpacked->checksum(0, unpacked->size()) != overlay.checksum(0, overlay.size()))
    fail(ErrorKind::io, "it does not unpack to what was packed");
  overlay.begin_commit();
  image.require_unchanged();
  packed.publish();
}

}  // namespace

bool commit_overlay(Host& host, std::span<const std::string> image_paths,
                    const std::string& overlay_path, Packing packing, const ShareSink& progress) {
  Underlays images;
  for (const std::string& path : image_paths) images.push_back(open_underlay(host, path, packing));
  const bool is_packed = images.back().content != images.back().file;
  std::shared_ptr<HostImage> written;
  if (!is_packed) {
    written = std::make_shared<HostImage>(host, image_paths.back(), HostImage::Access::write);
    images.back() = {written, written};
  }
  try {
    Overlay overlay(host, overlay_path, HostImage::Access::write, images);
    const bool has_changes = overlay.has_changes();
    if (has_changes && is_packed) {
      replace_compressed(host, *images.back().file, overlay, progress);
    } else if (has_changes) {
      overlay.begin_commit();
      overlay.apply_to(*written, progress);
    }
    host.remove(overlay.file()->resolved_path());
    host.sync_name(overlay.file()->resolved_path());
    return has_changes;
  } catch (const Error& error) {
    throw error.within(image_paths.front());
  }
}

}  // namespace legacyfs
