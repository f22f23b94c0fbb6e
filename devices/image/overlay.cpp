#include "devices/image/overlay.h"

#include "devices/base/error.h"
#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "devices/image/new_image.h"

namespace legacyfs {
namespace {

using overlay_file::Identity;

// An image up to this size is known by all its bytes. Of a larger one so much is read, in even
// steps, and its date must be the same too.
constexpr uint64_t sampled_bytes = 32 << 20;
constexpr int64_t nanoseconds = 1'000'000'000;

Identity identity_of(const HostImage& image, const ImageFile& content) {
  constexpr uint64_t samples = 32;
  constexpr uint64_t sample_size = sampled_bytes / samples;
  Identity identity{content.size(), image.status().modified_ns};
  uint32_t& sum = identity.sample_checksum;
  if (identity.size <= sampled_bytes) sum = content.checksum(0, identity.size);
  for (uint64_t i = 0; identity.size > sampled_bytes && i < samples; ++i) {
    const uint64_t begin = (identity.size - sample_size) * i / (samples - 1);
    sum = content.checksum(begin, begin + sample_size, sum);
  }
  return identity;
}

// Archives and some filesystems keep only whole seconds.
bool is_same_date(int64_t known, int64_t found) {
  return found == known || found == known / nanoseconds * nanoseconds;
}

// Of the bytes that `image` has where `table` differs from its base.
uint32_t checksum_of_changes(const PieceTable& table, const ImageFile& image) {
  uint32_t sum = 0;
  for (const ImagePiece& piece : table.pieces()) {
    if (!piece.is_unchanged()) sum = image.checksum(piece.offset, piece.end(), sum);
  }
  return sum;
}

// Opening it to write would lock a file that is none, and may be the image itself.
std::shared_ptr<HostImage> open_overlay_file(Host& host, const std::string& path,
                                             HostImage::Access access) {
  if (!host.exists(path))
    fail(ErrorKind::io, "there is no overlay {}; a mount with -o rw, or a change, starts it", path);
  auto file = std::make_shared<HostImage>(host, path);
  if (!overlay_file::is_overlay(*file)) {
    fail(ErrorKind::usage,
         "{} is no overlay, and is left as it is; a new one needs a name that is not in use", path);
  }
  if (access == HostImage::Access::read) return file;
  file.reset();
  return std::make_shared<HostImage>(host, path, access);
}

}  // namespace

void Overlay::create(Host& host, const std::string& path, const HostImage& image,
                     const ImageFile& content) {
  // It will hold parts of the image, so it is no more open to others.
  NewImage file(host, path, /*may_replace=*/false, {.mode = image.status().mode | 0600});
  overlay_file::write(file,
                      {.image = identity_of(image, content), .table = PieceTable(content.size())});
  // A crash may have left this to an overlay that was deleted since.
  host.remove(path + Journal::suffix);
  file.publish();
}

Overlay::Overlay(Host& host, const std::string& path, HostImage::Access access,
                 std::shared_ptr<const HostImage> image, std::shared_ptr<const ImageFile> content)
    : PatchedImage(std::move(content), overlay_file::header_size),
      image_(std::move(image)),
      identity_(identity_of(*image_, base())),
      file_(open_overlay_file(host, path, access)) {
  try {
    load();
  } catch (const Error& error) {
    throw error.within("overlay " + path);
  }
}

void Overlay::load() {
  overlay_file::Contents contents;
  try {
    contents = overlay_file::read(*file_);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::damaged) throw;
    throw damage("it is torn or damaged: {}; it is left as it is", error.what());
  }
  if (contents.commit_checksum && contents.table.size() == base().size() &&
      contents.commit_checksum == checksum_of_changes(contents.table, base())) {
    log::warning(file_->path() + ": a commit was interrupted, but the image has all its changes");
    contents.table = PieceTable(base().size());
  } else {
    require_same_image(contents);
  }
  set_state({std::move(contents.table), contents.store_end, contents.store_checksum});
}

// A commit that was undone has moved the image's date.
void Overlay::require_same_image(const overlay_file::Contents& contents) const {
  const Identity& known = contents.image;
  if (known.size != identity_.size || known.sample_checksum != identity_.sample_checksum) {
    fail(ErrorKind::stale,
         "it belongs to another image, or this one has changed since; both are left as they are");
  }
  if (known.size > sampled_bytes && !contents.commit_checksum &&
      !is_same_date(known.modified_ns, identity_.modified_ns)) {
    throw Error(ErrorKind::stale,
                "the image has another date, so it may have changed; both are left as they are")
        .with_advice(fmt::format("If it was only copied: touch -d @{}.{:09} {}",
                                 known.modified_ns / nanoseconds, known.modified_ns % nanoseconds,
                                 shell_word(image_->path())));
  }
}

void Overlay::require_writable() const {
  image_->require_unchanged();
  file_->require_writable();
}

bool Overlay::has_changes() const {
  return size() != base().size() ||
         !std::ranges::all_of(state().table.pieces(), &ImagePiece::is_unchanged);
}

void Overlay::save(std::optional<uint32_t> commit_checksum) {
  overlay_file::write(*file_, {identity_, commit_checksum, state().table, state().store_end,
                               state().store_checksum});
}

void Overlay::keep(const std::function<void()>& writes) {
  file_->change([&] {
    writes();
    save(std::nullopt);
  });
}

void Overlay::keep_in_new_store(const std::function<void(const ImageFile& old)>& writes) {
  keep([&] { writes(file_->before_change()); });
}

void Overlay::begin_commit() {
  const uint32_t sum = checksum_of_changes(state().table, *this);
  file_->change([&] { save(sum); });
}

}  // namespace legacyfs
