#include "fs/tree/folder.h"

#include "devices/base/strings.h"
#include "fs/tree/names.h"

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

// An entry is known again by its name, and among those of one name by its order.
void Folder::bind(std::shared_ptr<Directory> directory) {
  const bool is_first = !directory_;
  directory_ = std::move(directory);
  place_.parent = weak_from_this();
  Listing listing = list_or_explain(*directory_);
  damage_ = std::move(listing.damage);
  std::map<std::pair<std::string, uint64_t>, std::shared_ptr<Item>> known;
  for (const auto& [cookie, item] : children_) {
    if (item->is_on_medium()) known[{item->binding().name, item->binding().order}] = item;
  }

  std::unordered_map<uint64_t, std::vector<Item*>> linked;
  std::vector<size_t> fresh;
  for (size_t index = 0; index < listing.entries.size(); ++index) {
    const std::shared_ptr<Entry>& entry = listing.entries[index];
    const auto found = known.empty() ? known.end() : known.lower_bound({entry->name(), 0});
    if (found == known.end() || found->first.first != entry->name()) {
      fresh.push_back(index);
      continue;
    }
    found->second->bind({entry, found->first.first, found->first.second});
    if (entry->link_id() != 0) linked[entry->link_id()].push_back(found->second.get());
    known.erase(found);
  }
  for (const auto& [identity, item] : known) {
    item->bind({});
    erase(*item);
  }

  for (const size_t index : fresh) {
    const std::shared_ptr<Entry>& entry = listing.entries[index];
    // A commit that reports a failure may have reached the medium all the same.
    if (const auto staged = is_first ? nullptr : find(file_name_of(*entry, index + 1));
        staged && !staged->is_on_medium()) {
      staged->bind({entry, entry->name(), next_order()});
      continue;
    }
    const std::string name = unused_name(file_name_of(*entry, index + 1));
    ItemPlace place = place_;
    place.id = derive_inode(place_.id + (is_first ? 0 : last_cookie_), name);
    place.modified = entry->modified().value_or(place_.modified);
    std::vector<Item*>* aliases = entry->link_id() == 0 ? nullptr : &linked[entry->link_id()];
    if (aliases != nullptr && !aliases->empty()) place.id = aliases->front()->place().id;
    const auto item =
        std::make_shared<Item>(std::move(place), Binding{entry, entry->name(), next_order()});
    if (aliases != nullptr) aliases->push_back(item.get());
    insert(item, name, last_cookie_);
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

ItemPlace Folder::place_for(const std::string& name, ItemPlace old) const {
  old.parent = place_.parent;
  old.path = place_.path.empty() ? name : place_.path + "/" + name;
  old.options = place_.options;
  if (directory_->is_sparse()) return old;
  if (const auto ruled = place_.context->rules.options_for(old.path)) {
    auto options = std::make_shared<Options>(*place_.options);
    options->override_with(*ruled);
    old.options = std::move(options);
  }
  return old;
}

std::shared_ptr<Item> Folder::peek(const std::string& name) const {
  const auto found = cookies_.find(name);
  return found == cookies_.end() ? nullptr : children_.at(found->second);
}

uint64_t Folder::id_for(const std::string& name) const { return derive_inode(place_.id, name); }

std::shared_ptr<Item> Folder::find(std::string_view name) {
  if (auto item = peek(std::string(name))) return item;
  if (!is_sparse()) return peek(to_upper(name));
  const auto entry = directory_->find(std::string(name));
  if (!entry || set_aside_from(entry->name()) != nullptr) return nullptr;
  if (auto item = peek(entry->name())) return item;
  ItemPlace place = place_;
  place.id = id_for(entry->name());
  auto item = std::make_shared<Item>(std::move(place), Binding{entry, entry->name(), next_order()});
  insert(item, entry->name(), last_cookie_);
  return item;
}

void Folder::refresh() {
  constexpr size_t most_idle_items = 32;
  size_t surplus = children_.size() - std::min(children_.size(), most_idle_items);
  for (const auto& [cookie, item] : std::map(children_)) {
    if (!item->is_on_medium()) continue;
    const auto entry = directory_->find(item->binding().name);
    item->bind(entry ? Binding{entry, item->binding().name, item->binding().order} : Binding{});
    const bool is_let_go = surplus > 0 && !item->is_in_use() && !item->is_set_aside();
    if (!entry || is_let_go) erase(*item);
    surplus -= is_let_go ? 1 : 0;
  }
}

void Folder::insert(const std::shared_ptr<Item>& item, const std::string& name, uint64_t cookie) {
  item->set_place(place_for(name, item->place()));
  cookies_[name] = cookie;
  children_.emplace_hint(children_.end(), cookie, item);
}

bool Folder::has_stored_items() const {
  return std::ranges::any_of(children_,
                             [](const auto& child) { return child.second->is_on_medium(); });
}

bool Folder::is_temporary(const std::string& name) const {
  const bool may_be_a_key = is_sparse() && parse_number(name);
  return is_temporary_name(name) && !place_.options->has(option::exact_copy) && !may_be_a_key &&
         set_aside_from(name) == nullptr;
}

// "NAME~2" is the second file called NAME.
std::string Folder::without_repeat(const std::string& name) const {
  const size_t tilde = name.rfind('~');
  const bool is_repeat = directory_->takes_repeated_names() && tilde != std::string::npos &&
                         parse_number(name.substr(tilde + 1)) && peek(name.substr(0, tilde));
  return is_repeat ? name.substr(0, tilde) : name;
}

std::string Folder::stored_name(const std::string& name) const {
  const std::string own = is_sparse() ? name : unescape_name(without_repeat(name));
  return place_.options->has(option::exact_copy) ? directory_->copied_name(own)
                                                 : directory_->stored_name(own);
}

std::string Folder::listed_name(const std::string& name) const {
  if (Item* aside = set_aside_from(name)) return aside->edits().home_name;
  const std::string stored = stored_name(name);
  return is_sparse()      ? stored
         : stored.empty() ? to_upper(name)
                          : escape_name(stored) + name.substr(without_repeat(name).size());
}

std::shared_ptr<Item> Folder::add(const std::string& name) {
  if (find(name)) fail(ErrorKind::exists, "{} exists", name);
  ItemPlace place = place_;
  place.id = derive_inode(place_.id + next_order(), name);
  auto item = std::make_shared<Item>(std::move(place), Binding{});
  insert(item, name, last_cookie_);
  return item;
}

void Folder::erase(Item& item) {
  if (!item.parent()) return;
  const auto keeper = item.shared_from_this();
  children_.erase(cookies_.extract(item.name()).mapped());
  std::erase(set_aside_, keeper);
  ItemPlace place = item.place();
  place.parent.reset();
  item.set_place(std::move(place));
}

// A file that takes another's entry is listed where that was.
void Folder::move_to_legal(const std::shared_ptr<Item>& item, const std::string& name) {
  erase(*item);
  item->edits().home_name.clear();
  const uint64_t order = item->binding().order;
  insert(item, name, children_.contains(order) ? next_order() : order);
}

void Folder::move_to_temporary(const std::shared_ptr<Item>& item, const std::string& name) {
  Edits& edits = item->edits();
  if (item->is_on_medium() && edits.home_name.empty()) edits.home_name = item->name();
  edits.is_temporary = true;
  const auto options = item->place().options;
  erase(*item);
  insert(item, name, next_order());
  if (!item->is_on_medium()) return;
  item->set_options(options);
  set_aside_.push_back(item);
}

Item* Folder::set_aside_from(std::string_view name) const {
  const auto found = std::ranges::find_if(set_aside_, [&](const auto& item) {
    return item->is_set_aside() &&
           (item->edits().home_name == name || item->edits().home_name == to_upper(name));
  });
  return found == set_aside_.end() ? nullptr : found->get();
}

std::vector<std::shared_ptr<Item>> Folder::take_superseded() {
  const auto is_superseded = [](const auto& item) { return !item->is_set_aside(); };
  std::vector<std::shared_ptr<Item>> taken;
  std::ranges::copy_if(set_aside_, std::back_inserter(taken), is_superseded);
  std::erase_if(set_aside_, is_superseded);
  return taken;
}

}  // namespace legacyfs
