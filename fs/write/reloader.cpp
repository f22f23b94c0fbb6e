#include "fs/write/reloader.h"

namespace legacyfs {

void Reloader::putting_off(const std::function<void()>& work) {
  const bool was_putting_off = std::exchange(puts_off_, true);
  work();
  puts_off_ = was_putting_off;
  if (owes_reload_) reload();
}

void Reloader::read_back_later(const File& file, LateReadBack read_back) {
  owed_read_backs_.emplace_back(file.shared_from_this(), std::move(read_back));
}

void Reloader::finish(SlotChanges& changes) {
  if (changes.needs_reload() && !(puts_off_ && changes.reload_may_wait())) return reload();
  owes_reload_ |= changes.needs_reload();
  changes.finish();
}

void Reloader::reload() {
  owes_reload_ = false;
  tree_.reload();
  for (const auto& [file, read_back] : std::exchange(owed_read_backs_, {})) {
    try {
      const Name* name = file->stored_name();
      read_back.require_from(name != nullptr ? name->slot->entry.get() : nullptr, file->options());
    } catch (const Error& error) {
      throw error.within("cannot write " + file->setting()->path);
    }
  }
}

}  // namespace legacyfs
