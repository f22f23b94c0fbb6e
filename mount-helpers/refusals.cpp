#include "mount-helpers/refusals.h"

#include <algorithm>

#include "devices/base/log.h"
#include "devices/base/strings.h"

namespace legacyfs::cli {

// Each later request of a refused writer fails for the same reason.
void Refusals::add(const std::string& reason) {
  constexpr size_t most_repeated = 20;
  const std::scoped_lock lock(mutex_);
  if (std::ranges::count(reasons_, reason) > 0) return;
  reasons_.push_back(reason);
  if (reasons_.size() <= most_repeated) return;
  reasons_.pop_front();
  ++dropped_;
}

std::vector<std::string> Refusals::lines_with(std::span<const std::string> unsaved) {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> lines;
  if (dropped_ > 0) lines.push_back(counted(dropped_, "earlier refusal") + " only in the log");
  for (const std::string& reason : reasons_) {
    const auto has_it = [&](const std::string& line) { return line.starts_with(reason); };
    if (std::ranges::none_of(unsaved, has_it)) lines.push_back(log::printable(reason));
  }
  for (const std::string& line : unsaved) lines.push_back(log::printable(line));
  return lines;
}

}  // namespace legacyfs::cli
