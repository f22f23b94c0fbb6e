#include "formats/systems/level66/save/catalog.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"

namespace legacyfs::level66 {
namespace {

namespace sector_type {
constexpr uint64_t catalog = 0;
constexpr uint64_t continuation = 1;
constexpr uint64_t file = 2;
constexpr uint64_t master = 6;
constexpr uint64_t timed_passwords = 9;
constexpr uint64_t reserved = 076;
constexpr uint64_t free = 077;
}  // namespace sector_type

constexpr size_t control_words = 2;

// By word of a sector. Word 0 has the type in bits 0-5, and the sector's own number.
constexpr size_t previous_sector = 3;
constexpr size_t own_name = 6;
constexpr size_t creator = 8;
constexpr size_t date_created = 12;
constexpr size_t date_changed = 13;
constexpr size_t permissions = 15;  // of a file: in bits 0-11, with its largest size on the right
constexpr size_t owning_user = 16;
constexpr size_t file_mode = 18;
constexpr size_t user_information = 19;
constexpr size_t entries_of_catalog = 18;
constexpr size_t entries_of_continuation = 6;
constexpr size_t checksum = 63;

Description describe_sector(const Words& block, size_t start) {
  Description own{.sector = right_half(block[start]),
                  .name = saved_name(block, start + own_name),
                  .has_previous = left_half(block[start + previous_sector]) != 0,
                  .attributes = {{"creator", saved_name(block, start + creator)}}};
  for (const auto& [name, word] : {std::pair("created", date_created), {"changed", date_changed}}) {
    const auto date = saved_date(block, start + word);
    if (date) own.attributes.emplace_back(name, format_date(*(own.date = date)));
  }
  own.attributes.emplace_back(
      "permissions", fmt::format("{:04o}", manual_bits(block[start + permissions], 0, 11)));
  return own;
}

Description describe_file(const Words& block, size_t start) {
  constexpr uint64_t llinks_of_link = 12;
  Description own = describe_sector(block, start);
  own.user = saved_name(block, start + owning_user);
  const auto has_mode = [&](unsigned bit) {
    return manual_bits(block[start + file_mode], bit, bit) != 0;
  };
  own.attributes.emplace_back(
      "mode", fmt::format("{}{}{}", has_mode(1) ? "random" : "linked", has_mode(2) ? ",ascii" : "",
                          has_mode(3) ? ",ids" : ""));
  if (const uint64_t most = right_half(block[start + permissions]); most > 0)
    own.attributes.emplace_back("most_llinks",
                                std::to_string(has_mode(4) ? most : most * llinks_of_link));
  if (has_mode(8))
    own.attributes.emplace_back(
        "user_information",
        fmt::format("{:012o}", manual_bits(block[start + user_information], 1, 35)));
  return own;
}

}  // namespace

std::string saved_name(const Words& words, size_t at) {
  if (words[at] == 0 && words[at + 1] == 0) return "";
  return std::string(trim_end(gbcd_text(words, {at, 2})));
}

std::optional<Timestamp> saved_date(const Words& words, size_t at) {
  const auto digits = static_cast<int>(parse_number(gbcd_text(words, {at, 1})).value_or(0));
  return calendar_date(year_from_two_digits(digits % 100), digits / 10'000, digits / 100 % 100);
}

bool is_catalog_block(const Words& block) {
  if (block.size() < sector_words || block.size() % sector_words != control_words ||
      block[1] != (block.size() - control_words) << 18)
    return false;
  for (size_t start = control_words; start < block.size(); start += sector_words) {
    const uint64_t type = manual_bits(block[start], 0, 5);
    if (type < sector_type::reserved &&
        (type > sector_type::timed_passwords || right_half(block[start]) == 0))
      return false;
  }
  return true;
}

void SavedCatalogs::add_block(const Words& block) {
  for (size_t start = control_words; start + sector_words <= block.size(); start += sector_words) {
    const uint64_t type = manual_bits(block[start], 0, 5);
    const uint64_t sector = right_half(block[start]);
    has_user_sectors_ =
        has_user_sectors_ || (type != sector_type::master && type != sector_type::free);
    if (type == sector_type::catalog && sector != 0) {
      catalog_at_.emplace(sector, catalogs_.size());
      catalogs_.push_back(describe_sector(block, start));
      add_entries(block, start, entries_of_catalog);
    } else if (type == sector_type::continuation) {
      continued_.emplace(sector, left_half(block[start + previous_sector]));
      add_entries(block, start, entries_of_continuation);
    } else if (type == sector_type::file) {
      files_.push_back(describe_file(block, start));
    } else if (type == sector_type::master) {
      add_users(block, start);
    }
  }
  limits::require_entries(std::max(links_.size(), catalogs_.size() + files_.size()));
}

// An entry is a name and a word that leads to its sector, unless bit 0 says "on another device".
void SavedCatalogs::add_entries(const Words& block, size_t start, size_t first) {
  for (size_t at = start + first; at + 3 <= start + checksum; at += 3) {
    std::string name = saved_name(block, at);
    if (!name.empty() && manual_bits(block[at + 2], 0, 0) == 0)
      links_.emplace(right_half(block[at + 2]), Link{std::move(name), right_half(block[start])});
  }
}

void SavedCatalogs::add_users(const Words& block, size_t start) {
  constexpr size_t entry_words = 12;
  for (size_t at = start + 2; at + entry_words <= start + checksum; at += entry_words) {
    std::string name = saved_name(block, at);
    if (!name.empty())
      users_.emplace(manual_bits(block[at + 2], 1, 17) * (llink / sector_words), std::move(name));
  }
}

// Sectors of several devices may share a number, so the name must agree too.
const Description* SavedCatalogs::holder_of(uint64_t sector, const std::string& name) const {
  const auto [begin, end] = links_.equal_range(sector);
  const auto link =
      std::find_if(begin, end, [&](const auto& one) { return one.second.name == name; });
  if (link == end) return nullptr;
  uint64_t holder = link->second.holder;
  for (size_t steps = 0; steps < limits::catalog_chain && continued_.contains(holder); ++steps)
    holder = continued_.at(holder);
  return catalog_at_.contains(holder) ? &catalogs_[catalog_at_.at(holder)] : nullptr;
}

// The catalog that no other lists stands for its user, unless a lower catalog was saved alone.
SavedPath SavedCatalogs::path_of_catalog(const Description& catalog) const {
  constexpr size_t deepest = 32;
  SavedPath path;
  const Description* top = &catalog;
  for (const Description* above = nullptr;
       path.size() < deepest && (above = holder_of(top->sector, top->name)) != nullptr; top = above)
    path.push_back(top->name);
  const auto listed = users_.find(top->sector);
  const std::string& user = listed != users_.end() ? listed->second
                            : user_.empty()        ? top->name
                                                   : user_;
  if (listed == users_.end() && top->has_previous && top->name != user) path.push_back(top->name);
  path.push_back(user);
  return {path.rbegin(), path.rend()};
}

std::optional<SavedPath> SavedCatalogs::catalog_of_file(uint64_t sector,
                                                        const std::string& name) const {
  const Description* holder = holder_of(sector, name);
  return holder != nullptr ? std::optional(path_of_catalog(*holder)) : std::nullopt;
}

}  // namespace legacyfs::level66
