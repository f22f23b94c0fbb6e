#include "devices/image/host_image.h"

#include <ctime>
#include <filesystem>

#include "devices/base/error.h"
#include "devices/base/log.h"

namespace legacyfs {
namespace {

// Whether the leader has the change, once its own journal is settled. Nothing if it is gone, or in
// neither state.
std::optional<bool> is_met(const Journal::Condition& condition, Host& host,
                           const std::filesystem::path& follower) {
  const std::string path = follower.parent_path() / condition.leader;
  if (!host.exists(path)) return std::nullopt;
  const auto leader = host.open(path);
  std::optional<Journal> journal;
  if (const std::string own = Journal::path_for(host, path); host.exists(own))
    journal.emplace(host.open(own));
  uint8_t byte = 0;
  if (journal && !journal->is_empty() && journal->fits(*leader)) {
    journal->read_settled(*leader, condition.offset, {&byte, 1});
  } else {
    leader->read(condition.offset, {&byte, 1});
  }
  if (byte != condition.old_byte && byte != condition.new_byte) return std::nullopt;
  return byte == condition.new_byte;
}

}  // namespace

HostImage::HostImage(Host& host, std::string path, Access access)
    : host_(host),
      path_(std::move(path)),
      access_(access),
      file_(access == Access::write ? host.open_as_only_writer(path_) : host.open(path_)),
      resolved_path_(host.resolve(path_)),
      journal_path_(Journal::path_for(host, path_)) {
  try {
    if (host_.exists(journal_path_)) recover();
    known_ = file_->status();
    if (access == Access::write) try_journal();
  } catch (const Error& error) {
    throw error.within(path_);
  }
  size_ = before_change_.size();
}

HostImage::~HostImage() {
  try {
    if (access_ == Access::write && journal_ && !has_failed_) host_.remove(journal_path_);
  } catch (const Error& error) {
    log::warning(error.what());  // an empty journal does no harm
  }
}

void HostImage::recover() {
  const bool writes = access_ == Access::write;
  Journal journal(writes ? host_.open_as_only_writer(journal_path_) : host_.open(journal_path_));
  const std::optional<bool> follows_leader =
      journal.condition() ? is_met(*journal.condition(), host_, resolved_path_) : false;
  if (follows_leader == true) journal.take_as_final(*file_);
  if (!journal.is_empty() && (!follows_leader.has_value() || !journal.fits(*file_))) {
    const std::string aside = fmt::format("{}.{}", journal_path_, std::time(nullptr));
    if (writes) host_.rename(journal_path_, aside, /*may_replace=*/false);
    return log::warning(fmt::format("{} belongs to another state of the image, and is not applied",
                                    writes ? aside : journal_path_));
  }
  if (!journal.is_empty()) {
    log::warning(fmt::format(
        "{}: a change was interrupted; {}", path_,
        writes ? "the image is whole again" : "it is shown whole, and -o rw will repair it"));
  }
  if (writes) {
    journal.settle(*file_);
    host_.remove(journal_path_);
  } else {
    journal_ = std::move(journal);
  }
}

std::unique_ptr<HostFile> HostImage::create_journal_file() {
  HostStatus like = known_;
  like.mode |= 0600;
  return host_.create(journal_path_, like);
}

void HostImage::hold_off_writers() {
  file_->hold_off_writers();
  needs_name_ = true;
}

// The first commit would be too late to find this out: shells ignore its failure.
void HostImage::try_journal() {
  try {
    const uint64_t room = create_journal_file()->free_bytes();
    host_.remove(journal_path_);
    if (room == 0) fail(ErrorKind::no_space, "the disk is full");
  } catch (const Error& error) {
    throw error.within("it can only be read, since no journal can be kept beside it");
  }
}

uint64_t HostImage::BeforeChange::size() const {
  return image_.is_interrupted() ? image_.journal_->settled_size() : image_.known_.size;
}

size_t HostImage::BeforeChange::read_some(uint64_t offset, ByteSpan out) const {
  image_.await_flush();
  const size_t count = image_.is_interrupted()
                           ? image_.journal_->read_settled(*image_.file_, offset, out)
                           : image_.file_->read(offset, out);
  if (image_.checks_each_read_) image_.require_unchanged();
  return count;
}

size_t HostImage::read_some(uint64_t offset, ByteSpan out) const {
  if (!is_changing_) return before_change_.read_some(offset, out);
  await_flush();
  out = out.first(std::min<uint64_t>(out.size(), size_ - std::min(offset, size_)));
  std::ranges::fill(out.subspan(file_->read(offset, out)), 0);
  pending_.overlay(offset, out);
  return out.size();
}

void HostImage::require_unchanged() const {
  await_flush();
  const HostStatus now = file_->status();
  if (now.size != known_.size || now.modified_ns != known_.modified_ns ||
      (needs_name_ && !now.is_linked)) {
    fail(ErrorKind::io, "{} was changed by another program; unmount it and mount it again", path_);
  }
}

void HostImage::check_once_after(const std::function<void()>& reads) {
  checks_each_read_ = false;
  try {
    reads();
  } catch (...) {
    checks_each_read_ = true;
    throw;
  }
  checks_each_read_ = true;
  require_unchanged();
}

void HostImage::write(uint64_t offset, ByteView bytes) {
  constexpr size_t most_pending = 8 << 20;
  if (!is_changing_) ImageFile::write(offset, bytes);
  if (offset > size_) resize(offset);
  pending_.add(offset, bytes);
  first_changed_offset_ = std::min(first_changed_offset_, offset);
  size_ = std::max(size_, offset + bytes.size());
  if (pending_.bytes() >= most_pending) flush(std::launch::async);
}

void HostImage::resize(uint64_t size) {
  if (!is_changing_) ImageFile::resize(size);
  while (size_ < size) write(size_, Bytes(std::min<uint64_t>(size - size_, 1 << 20)));
  if (size < size_) first_changed_offset_ = std::min(first_changed_offset_, size);
  pending_.cut_to(size);
  size_ = size;
}

void HostImage::require_writable() const {
  if (access_ != Access::write) fail(ErrorKind::read_only, "{} is open for reading only", path_);
  if (has_failed_)
    fail(ErrorKind::io, "{}: an earlier change failed midway; unmount it and mount it again",
         path_);
  require_unchanged();
  if (!host_.leads_to(resolved_path_, *file_) ||
      (journal_ && !host_.leads_to(journal_path_, journal_->file()))) {
    fail(ErrorKind::read_only,
         "{} or its journal was moved, so a crash could not be undone; move it back, or mount it "
         "again",
         path_);
  }
  if (free_bytes() == 0) fail(ErrorKind::no_space, "the disk that holds {} is full", path_);
}

void HostImage::begin_change() {
  has_last_change_ = false;
  require_writable();
  is_changing_ = true;
  first_changed_offset_ = UINT64_MAX;
}

void HostImage::change(const std::function<void()>& writes) {
  begin_change();
  try {
    writes();
    commit();
  } catch (...) {
    roll_back();
    throw;
  }
  has_last_change_ = true;
  is_changing_ = false;
}

// The followers are written first, and keep their journals until this image's commit has decided.
void HostImage::change_with(std::span<HostImage* const> followers,
                            const std::function<void()>& writes) {
  try {
    change([&] {
      for (HostImage* follower : followers) follower->begin_change();
      writes();
      for (HostImage* follower : followers) {
        if (follower->has_writes()) follower->prepare_to_follow(sign_of_change());
      }
    });
  } catch (...) {
    for (HostImage* follower : followers) follower->follow(*this);
    throw;
  }
  for (HostImage* follower : followers) follower->follow(*this);
  for (const HostImage* follower : followers) {
    if (follower->has_failed_) follower->require_writable();
  }
}

// The first byte that the change alters.
std::optional<Journal::Condition> HostImage::sign_of_change() const {
  constexpr size_t step = 16 << 10;
  for (uint64_t at = first_changed_offset_; at < size_; at += step) {
    const Bytes now = read(at, std::min<uint64_t>(step, size_ - at));
    Bytes before(now.size());
    before_change_.read_some(at, before);
    const auto [old_byte, new_byte] = std::ranges::mismatch(before, now);
    if (new_byte != now.end())
      return {{resolved_path_, at + (new_byte - now.begin()), *old_byte, *new_byte}};
  }
  return std::nullopt;
}

void HostImage::prepare_to_follow(std::optional<Journal::Condition> condition) {
  if (size_ < known_.size) fail(ErrorKind::unsupported, "{} cannot be cut short", path_);
  write_out();
  if (condition) {
    condition->leader =
        std::filesystem::path(condition->leader)
            .lexically_proximate(std::filesystem::path(resolved_path_).parent_path());
    journal_->finish_on(*condition);
  }
  has_failed_ = false;
}

// Never throws. Whatever it leaves in the journal, the next opening settles by the leader.
void HostImage::follow(const HostImage& leader) {
  if (!is_changing_) return;
  if (!leader.has_last_change_ && !leader.has_failed_) return roll_back();
  is_changing_ = false;
  end_flushing();
  has_failed_ = true;
  try {
    known_ = file_->status();
    if (leader.has_last_change_ && is_interrupted()) journal_->take_as_final(*file_);
    if (!leader.has_failed_) {
      if (is_interrupted()) journal_->clear();
      has_failed_ = false;
    }
  } catch (const Error& error) {
    log::error(error.what());
  }
  size_ = before_change_.size();
}

void HostImage::flush(std::launch policy) {
  require_unchanged();
  has_failed_ = true;
  if (!journal_) {
    journal_.emplace(create_journal_file());
    host_.sync_name(journal_path_);
  }
  if (journal_->is_empty()) journal_->start(*file_);
  for (const auto& [offset, run] : pending_.runs()) journal_->add(*file_, offset, run.view());
  journal_->sync();
  std::swap(pending_, flushed_);
  pending_.clear();
  flush_ = std::async(policy, [this] {
    for (const auto& [offset, run] : flushed_.runs()) file_->write(offset, run.view());
    known_ = file_->status();
    has_failed_ = false;
  });
}

void HostImage::await_flush() const {
  if (flush_.valid()) flush_.get();
}

void HostImage::end_flushing() {
  if (flush_.valid()) std::exchange(flush_, {}).wait();
  pending_ = {};
  flushed_ = {};
}

bool HostImage::has_writes() const {
  return !pending_.runs().empty() || is_interrupted() || size_ != known_.size;
}

// Leaves `has_failed_` set, for the step that follows.
void HostImage::write_out() {
  flush(std::launch::deferred);
  await_flush();
  end_flushing();
  has_failed_ = true;
  file_->sync();
}

void HostImage::commit() {
  if (!has_writes()) return;
  write_out();
  if (size_ < known_.size) {
    journal_->finish_but_cut_to(size_);
    has_last_change_ = true;
    journal_->settle(*file_);
  } else {
    has_last_change_ = true;
    journal_->clear();
  }
  known_ = file_->status();
  has_failed_ = false;
}

// With `has_failed_` set, the failure was ours; without, the image may be another program's now.
void HostImage::roll_back() {
  is_changing_ = false;
  end_flushing();
  if (journal_ && journal_->is_final()) has_last_change_ = true;
  try {
    if (!has_failed_ && is_interrupted()) require_unchanged();
    if (has_failed_ || is_interrupted()) {
      has_failed_ = true;
      if (journal_) journal_->settle(*file_);
      known_ = file_->status();
      has_failed_ = false;
    }
  } catch (const Error& error) {
    log::error(error.what());
    if (std::exchange(has_failed_, true)) known_ = file_->status();
  }
  size_ = before_change_.size();
}

}  // namespace legacyfs
