#include "fs/options/copybooks.h"

#include "formats/copybook/record_types.h"

namespace legacyfs {

Copybooks::Copybooks(const Options& options, const Rules& rules) {
  std::vector<Options> all = rules.all_options();
  // Several rules may make up the options of a file, and then only that file can tell.
  const bool rules_choose = std::ranges::any_of(all, [](const Options& own) {
    return !own.has(option::copybook) &&
           (own.has(option::record) || own.has(option::select) || own.has(option::copypath));
  });
  all.emplace_back();
  for (const Options& own : all) {
    Options merged = options;
    merged.override_with(own);
    if (!merged.has(option::copybook)) continue;
    held_.push_back(cobol::Copybook::open(merged));
    if (!rules_choose) cobol::require_sound_records(merged);
  }
}

std::string Copybooks::digest() const {
  std::string digests;
  for (const auto& copybook : held_) digests += copybook->digest();
  return digests;
}

}  // namespace legacyfs
