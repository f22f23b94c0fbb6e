#include "formats/systems/burroughs/library_directory.h"

#include <set>

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/systems/burroughs/digits.h"
#include "formats/text/catalog.h"

namespace legacyfs::burroughs {
namespace {

constexpr Field record_type{0, 1};
constexpr Field name_count{1, 3};
constexpr Field first_name{4, 12};
constexpr size_t names_per_block = 100;
constexpr size_t most_files = 10'000;

using NameList = std::vector<std::string>;

// Those of `names` that `others` lacks. A name may come more than once.
std::string names_beyond(const NameList& names, const NameList& others) {
  std::multiset<std::string> left(others.begin(), others.end());
  NameList beyond;
  for (const std::string& name : names) {
    if (!left.extract(name)) beyond.push_back(name.empty() ? "a blank name" : shown_text(name));
  }
  return join(beyond, ", ");
}

}  // namespace

void LibraryDirectory::take(const TapeItem& item) {
  const auto count = read_numerals(item.data, name_count);
  if (!item.fault.empty() || read_numerals(item.data, record_type) != 1U || !count ||
      first_name.offset + *count * first_name.size > item.data.size()) {
    first_stray_ = first_stray_.value_or(item.position);
    return;
  }
  limits::require_entries(names_.size() + *count);
  for (size_t i = 0; i < *count; ++i)
    names_.push_back(name_in(compress(slice(item.data, first_name.shifted(i * first_name.size)))));
}

void LibraryDirectory::check(const DiskFiles& files, Volume& volume) const {
  if (files.empty() ? names_.empty() : files.front()->is_copy()) return;
  if (first_stray_) {
    volume.damage.push_back(fmt::format(
        "the block at image offset {} is no part of the directory or of a file; files may be lost",
        *first_stray_));
  }
  if (names_.empty()) {
    volume.oddities.emplace_back("it has no directory, so the loss of a file would not show");
    return;
  }
  NameList found;
  for (const auto& file : files) found.push_back(file->file_name);
  const std::string absent = names_beyond(names_, found);
  const std::string unnamed = names_beyond(found, names_);
  if (!absent.empty())
    volume.damage.push_back("its directory names files that are missing: " + absent);
  if (!unnamed.empty()) volume.oddities.push_back("its directory does not name " + unnamed);
  if (absent.empty() && unnamed.empty() && found != names_)
    volume.oddities.emplace_back("its files are not in the order of its directory");
}

uint64_t write_directory(TapeWriter& writer, const std::vector<std::string>& names) {
  if (names.size() > most_files)
    fail(ErrorKind::no_space, "a LOADMP tape holds {} files", most_files);
  for (size_t first = 0; first < names.size(); first += names_per_block) {
    const size_t count = std::min(names_per_block, names.size() - first);
    Bytes block = ebcdic_of(fmt::format("1{:03}", count));
    for (size_t i = 0; i < names_per_block; ++i)
      append(block, expanded_name(i < count ? names[first + i] : ""));
    writer.block(block);
  }
  return divide_up(names.size(), names_per_block);
}

}  // namespace legacyfs::burroughs
