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

bool is_sampled(const Underlay& image) { return image.content->size() > sampled_bytes; }

// The date is the latest of those that count.
Identity identity_of(const Underlays& images) {
  constexpr uint64_t samples = 32;
  constexpr uint64_t sample_size = sampled_bytes / samples;
  Identity identity{images.back().content->size()};
  uint32_t& sum = identity.sample_checksum;
  for (const Underlay& image : images) {
    const ImageFile& content = *image.content;
    if (!is_sampled(image)) {
      sum = content.checksum(0, content.size(), sum);
      continue;
    }
    identity.modified_ns = std::max(identity.modified_ns, image.file->status().modified_ns);
    for (uint64_t i = 0; i < samples; ++i) {
      const uint64_t begin = (content.size() - sample_size) * i / (samples - 1);
      sum = content.checksum(begin, begin + sample_size, sum);
    }
  }
  return identity;
}

// Archives and some filesystems keep only whole seconds.
bool is_same_date(int64_t known, int64_t found) {
  return found == known || found == known / nanoseconds * nanoseconds;
}

[[noreturn]] void refuse_other_image() {
  fail(ErrorKind::stale,
       "it belongs to another image, or this one has changed since; both are left as they are");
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

Identity Overlay::create(Host& host, const std::string& path, const Underlays& images) {
  const Identity identity = identity_of(images);
  create_file_for_changes(host, path, images.back().file->status(), [&](ImageFile& file) {
    overlay_file::write(file, {.image = identity, .table = PieceTable(identity.size)});
  });
  return identity;
}

Overlay::Overlay(Host& host, const std::string& path, HostImage::Access access, Underlays images,
                 std::optional<Identity> identity)
    : PatchedImage(images.back().content, overlay_file::header_size),
      images_(std::move(images)),
      identity_(identity ? *identity : identity_of(images_)),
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
  // A commit moves the image's date even if it is undone.
  if (!contents.commit) {
    require_same_image(contents.image);
  } else if (const uint32_t found = whole_checksum(base());
             found == contents.commit->after && base().size() == contents.table.size()) {
    log::warning(file_->path() + ": a commit was interrupted, but the image has all its changes");
    contents.table = PieceTable(base().size());
  } else if (found != contents.commit->before || base().size() != contents.image.size) {
    refuse_other_image();
  }
  set_state({std::move(contents.table), contents.store_end, contents.store_checksum});
}

void Overlay::require_same_image(const Identity& known) const {
  if (known.size != identity_.size || known.sample_checksum != identity_.sample_checksum)
    refuse_other_image();
  if (is_same_date(known.modified_ns, identity_.modified_ns)) return;
  std::string advice =
      fmt::format("If it was only copied: touch -d @{}.{:09}", known.modified_ns / nanoseconds,
                  known.modified_ns % nanoseconds);
  for (const Underlay& image : images_) {
    if (is_sampled(image)) advice += " " + shell_word(image.file->path());
  }
  throw Error(ErrorKind::stale,
              "the image has another date, so it may have changed; both are left as they are")
      .with_advice(advice);
}

uint32_t Overlay::whole_checksum(const ImageFile& top) const {
  uint32_t sum = 0;
  for (const Underlay& image : std::span(images_).first(images_.size() - 1))
    sum = image.content->checksum(0, image.content->size(), sum);
  return top.checksum(0, top.size(), sum);
}

void Overlay::require_writable() const {
  for (const Underlay& image : images_) image.file->require_unchanged();
  file_->require_writable();
}

bool Overlay::has_changes() const {
  return size() != base().size() ||
         !std::ranges::all_of(state().table.pieces(), &ImagePiece::is_unchanged);
}

void Overlay::save(std::optional<overlay_file::Commit> commit) {
  overlay_file::write(
      *file_, {identity_, commit, state().table, state().store_end, state().store_checksum});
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
  const overlay_file::Commit commit{whole_checksum(base()), whole_checksum(*this)};
  file_->change([&] { save(commit); });
}

}  // namespace legacyfs
