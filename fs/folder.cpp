#include "fs/folder.h"

#include "formats/text.h"
#include "fs/names.h"

namespace legacyfs {
namespace {

Listing list_or_explain(Directory& directory) {
  try {
    return directory.list();
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return {.damage = error};
  }
}

std::string file_name_of(const Entry& entry, size_t position) {
  const std::string name = entry.name();
  if (name.empty()) return positional_name(position);
  return entry.has_host_name() ? name : escape_name(name);
}

}  // namespace

Folder::Folder(ItemPlace place, Directory& directory) : place_(std::move(place)) {
  Listing listing = list_or_explain(directory);
  damage_ = std::move(listing.damage);
  std::unordered_map<uint64_t, std::vector<Item*>> linked;
  for (std::shared_ptr<Entry>& entry : listing.entries) {
    const uint64_t cookie = children_.size() + 1;
    const std::string name = unused_name(file_name_of(*entry, cookie));
    ItemPlace child_place = place_of(name, *entry);
    std::vector<Item*>* aliases = entry->link_id() == 0 ? nullptr : &linked[entry->link_id()];
    if (aliases != nullptr && !aliases->empty()) child_place.id = aliases->front()->place().id;

    auto item = std::make_shared<Item>(std::move(child_place), std::move(entry));
    if (aliases != nullptr) aliases->push_back(item.get());
    has_lower_case_ = has_lower_case_ || name != to_upper(name);
    cookies_[name] = cookie;
    children_.emplace_hint(children_.end(), cookie, Child{name, std::move(item)});
  }
  for (const auto& [id, aliases] : linked) {
    for (Item* alias : aliases) alias->set_links(aliases.size());
  }
}

std::string Folder::unused_name(const std::string& wanted) {
  std::string name = wanted;
  while (cookies_.contains(name)) name = fmt::format("{}~{}", wanted, ++repeats_[wanted] + 1);
  return name;
}

ItemPlace Folder::place_of(const std::string& name, const Entry& entry) const {
  ItemPlace place = place_;
  place.path = place_.path.empty() ? name : place_.path + "/" + name;
  place.id = derive_inode(place_.id, name);
  place.modified = entry.modified().value_or(place_.modified);
  if (const auto ruled = place_.context->rules.options_for(place.path)) {
    auto options = std::make_shared<Options>(*place_.options);
    options->override_with(*ruled);
    place.options = std::move(options);
  }
  return place;
}

const Folder::Child* Folder::find(std::string_view name) const {
  auto found = cookies_.find(std::string(name));
  if (found == cookies_.end() && !has_lower_case_) found = cookies_.find(to_upper(name));
  return found == cookies_.end() ? nullptr : &children_.at(found->second);
}

}  // namespace legacyfs
