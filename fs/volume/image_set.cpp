#include "fs/volume/image_set.h"

#include "devices/base/log.h"
#include "formats/foreign_signatures.h"
#include "formats/records/indexed/description.h"
#include "fs/volume/foreign_file.h"
#include "fs/volume/shadows.h"

namespace legacyfs {
namespace {

void log_bids(const Medium& medium, const Options& options) {
  constexpr std::string_view verdicts[] = {"no", "if nothing else", "plausible", "likely", "yes"};
  log::debug(fmt::format("{}: the container is {}", medium.image->path(), medium.container()));
  for (const auto& [system, bid] : ask_all_systems(medium, options)) {
    log::debug(fmt::format("  {:<18} {}: {}", system->name,
                           verdicts[static_cast<size_t>(bid.score)], bid.reason));
  }
}

// Options that say how to read the image go before its signature.
bool is_foreign_for_sure(const ImageFile& image, const Options& options) {
  const ForeignFormat* foreign = find_foreign_format(image);
  return foreign != nullptr && foreign->passes_for_others && !options.has(option::format) &&
         !asks_for_bare_records(options);
}

Recognition recognise_or_explain(const Medium& medium, const Options& options) {
  if (log::is_verbose()) log_bids(medium, options);
  if (!medium.has_container() && is_foreign_for_sure(*medium.image, options))
    throw explain_foreign_file(medium, options);
  try {
    return recognise(medium, options);
  } catch (const Unrecognised&) {
    throw explain_foreign_file(medium, options);
  }
}

}  // namespace

ImageSet::ImageSet(std::vector<std::string> paths, Options options, Host& host)
    : options_(std::move(options)), files_(paths.front(), options_, host) {
  for (const std::string& path : options_.list(option::with)) paths.push_back(path);
  for (const std::string& path : paths) {
    // The files of a split pack find each other.
    const auto is_named = [&](const auto& image) { return image->path() == path; };
    if (media_.empty() || !media_.front().tracks || std::ranges::none_of(files_.images(), is_named))
      add(path);
  }
  for (const Medium& medium : media_) {
    if (medium.container_kind == "cckd" && &host == &real_host() &&
        !options_.has(option::base_alone))
      warn_of_unopened_shadows(medium.image, files_.shadows());
  }
  try {
    first_image().check_once_after([&] { volume_ = system().open(media_, options_); });
    if (is_writable()) require_writable();
  } catch (const Error& error) {
    throw error.within(paths.size() == 1 ? path() : "");
  }
  if (!options_.has(option::batch)) files_.keep_new_files();
}

// TPC has no self-check, so it gives way to a signature at the start of the image.
Medium ImageSet::open_medium_at(const std::string& path, const std::string& container) {
  Medium medium = open_medium(files_.open(path), {container, files_.shadows(),
                                                  std::bind_front(&ImageFiles::open, &files_)});
  medium.open_companion = [this, path](const CompanionName& name) {
    return files_.companions().open(path, name);
  };
  if (!container.empty() || !medium.tape) return medium;
  const Medium flat{.image = medium.image, .open_companion = medium.open_companion};
  if (is_foreign_for_sure(*flat.image, options_)) return flat;
  if (medium.container_kind != "tpc") return medium;
  const auto is_certain = [](const auto& own) { return own.second.score == Score::certain; };
  return std::ranges::any_of(ask_all_systems(flat, {}), is_certain) ? flat : medium;
}

void ImageSet::require_writable() const {
  if (!volume_.why_only_read.empty()) fail(ErrorKind::read_only, "{}", volume_.why_only_read);
  if (system().writes.empty())
    fail(ErrorKind::read_only, "{} volumes are only read; leave out -o rw", system().name);
  if (volume_.require_changeable) volume_.require_changeable();
  if (media_.front().tape && !volume_.damage.empty()) {
    fail(ErrorKind::read_only,
         "this tape is only read, since it is not sure where its files begin and end: {}",
         volume_.damage.front());
  }
  if (media_.size() > 1 || files_.images().size() > 1 + files_.shadows().size()) {
    fail(ErrorKind::read_only,
         "a volume in several images is only read, since a change to them could not be atomic");
  }
}

void ImageSet::change(const std::function<void()>& writes) {
  constexpr uint64_t telling_bytes = 512;
  ++generation_;
  reopened_.reset();
  try {
    files_.change([&] {
      writes();
      if (files_.written()->first_changed_offset() < telling_bytes && !media_.front().tracks)
        require_same_kind();
    });
  } catch (...) {
    reopened_.reset();
    throw;
  }
}

// A tape or a bare file is recognised by its first bytes, and those may be a user's data.
void ImageSet::require_same_kind() {
  try {
    const std::vector<Medium> media = {open_medium_at(path(), options_.text(option::container))};
    if (media_.front().tape && media.front().container_kind != media_.front().container_kind)
      fail(ErrorKind::unsupported, "it would not be taken for {}", media_.front().container_kind);
    const System* found = recognise(media.front(), options_).system;
    if (found != &system()) fail(ErrorKind::unsupported, "it would be taken for {}", found->name);
    changed_volume();
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    fail(ErrorKind::not_permitted,
         "the image would not open as it does now, unless format= and container= name its kind: {}",
         error.what());
  }
}

const Volume& ImageSet::changed_volume() {
  if (!reopened_) {
    std::vector<Medium> media = {open_medium_at(path(), media_.front().container_kind)};
    Volume volume = system().open(media, options_);
    reopened_ = {std::move(media), std::move(volume)};
  }
  return reopened_->volume;
}

void ImageSet::reload() {
  volume_ = changed_volume();
  media_ = std::exchange(reopened_, std::nullopt)->media;
}

timespec ImageSet::changed() const {
  constexpr int64_t second = 1'000'000'000;
  int64_t latest = 0;
  for (const HostImage* image : files_.all()) latest = std::max(latest, image->status().changed_ns);
  return {latest / second, latest % second};
}

void ImageSet::add(const std::string& path) {
  files_.open_on_host(path);
  try {
    media_.push_back(open_medium_at(path, options_.text(option::container)));
    const Recognition recognition = recognise_or_explain(media_.back(), options_);
    const auto may_be_of = [](const Recognition& other, std::span<const Medium> media) {
      return other.system->may_have_reel != nullptr &&
             std::ranges::all_of(media, other.system->may_have_reel);
    };
    const std::span<const Medium> all = media_;
    if (all.size() == 1 || may_be_of(recognition, all.first(all.size() - 1))) {
      recognition_ = recognition;
    } else if (recognition.system != recognition_.system && !may_be_of(recognition_, all.last(1))) {
      fail(ErrorKind::usage, "it is {}, but {} is {}, so they are not one set",
           recognition.system->name, this->path(), system().name);
    } else if (!system().joins_sets) {
      fail(ErrorKind::usage, "{} images do not form sets; open them one by one", system().name);
    }
  } catch (const Error& error) {
    throw error.within(path);
  }
}

Space ImageSet::space() const {
  if (volume_.space) return volume_.space();
  Space space;
  for (const auto& image : files_.images()) space.total_bytes += image->size();
  return space;
}

void ImageSet::require_unchanged() const {
  for (const HostImage* image : files_.all()) image->require_unchanged();
}

std::vector<std::string> ImageSet::companion_paths() const {
  std::vector<std::string> paths;
  for (const HostImage* file : files_.companions().all()) paths.push_back(file->path());
  return paths;
}

std::vector<HostStatus> ImageSet::statuses() const {
  std::vector<HostStatus> all;
  for (const HostImage* image : files_.all()) all.push_back(image->status());
  return all;
}

}  // namespace legacyfs
