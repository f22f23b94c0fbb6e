#include "formats/systems/gnucobol/btree.h"

#include <set>

namespace legacyfs::gnucobol {
namespace {

Page read_root(const Pages& pages) {
  Page root = pages.read(pages.root());
  if (root.has_values_only()) throw damage("page {} is no root", root.number);
  return root;
}

// The first number from `begin` for which `is_before` does not hold.
size_t first_not(size_t begin, size_t end, const std::function<bool(size_t)>& is_before) {
  while (begin < end) {
    const size_t middle = begin + (end - begin) / 2;
    is_before(middle) ? begin = middle + 1 : end = middle;
  }
  return begin;
}

bool walk_values_under(const Pages& pages, Path& path, std::set<PageNumber>& seen,
                       const std::function<bool(Path&)>& visit) {
  const size_t depth = path.size() - 1;
  if (!seen.insert(path[depth].page.number).second)
    throw damage("page {} is reached twice", path[depth].page.number);
  for (size_t index = 0; index < path[depth].page.items.size(); ++index) {
    path[depth].index = index;
    if (path[depth].page.is_leaf()) {
      if (!is_deleted(path[depth].page.items[index]) && !visit(path)) return false;
      continue;
    }
    path.push_back({pages.read_child(path[depth].page, index), 0});
    if (!walk_values_under(pages, path, seen, visit)) return false;
    path.pop_back();
  }
  return true;
}

bool visit_pair(const Pages& pages, ByteView key_item, ByteView item, const PairVisitor& visit) {
  if (is_deleted(item)) return true;
  const Bytes key = pages.content_of(key_item);
  if (kind_of(item) != ItemKind::value_tree) return visit(key, pages.content_of(item));
  return walk_values(pages, pages.target_of(item), [&](const Path& path) {
    return visit(key, pages.content_of(path.back().page.items[path.back().index]));
  });
}

}  // namespace

Path descend(const Pages& pages, ByteView key) {
  Path path;
  for (Page page = read_root(pages);;) {
    if (page.is_leaf()) {
      const size_t pair = first_not(0, page.items.size() / 2, [&](size_t at) {
        return as_text(pages.content_of(page.items[2 * at])) < as_text(key);
      });
      path.push_back({std::move(page), 2 * pair});
      return path;
    }
    // The first bound of a page stands for less than any key.
    const size_t after = first_not(1, page.items.size(), [&](size_t at) {
      return as_text(pages.bound_of(page.items[at])) <= as_text(key);
    });
    path.push_back({std::move(page), after - 1});
    page = pages.read_child(path.back().page, after - 1);
  }
}

std::optional<size_t> find_value(const Pages& pages, const Page& leaf, size_t index, ByteView key) {
  for (; index < leaf.items.size() && same_bytes(pages.content_of(leaf.items[index]), key);
       index += 2) {
    if (!is_deleted(leaf.items[index + 1])) return index + 1;
  }
  return std::nullopt;
}

std::optional<Bytes> look_up(const Pages& pages, ByteView key) {
  const Path path = descend(pages, key);
  const auto& [leaf, index] = path.back();
  const auto value = find_value(pages, leaf, index, key);
  return value ? std::optional(pages.content_of(leaf.items[*value])) : std::nullopt;
}

Leaves::Leaves(const Pages& pages) {
  std::vector<bool> is_seen(pages.count());
  try {
    const Page root = read_root(pages);
    is_seen[root.number] = true;
    root.is_leaf() ? numbers_.push_back(root.number) : add(pages, root, is_seen);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    add_damage(error);
  }
  if (!damage_.empty()) adopt_orphans(pages, is_seen);
}

void Leaves::add_damage(const Error& error) {
  if (!numbers_.empty() && numbers_.back() == 0) return;
  damage_.push_back(error);
  places_of_damage_.push_back(numbers_.size());
  numbers_.push_back(0);
}

// A page that is freed loses its type, so every leaf in the file is live.
void Leaves::adopt_orphans(const Pages& pages, const std::vector<bool>& is_seen) {
  constexpr size_t telling_key_size = 256;
  std::vector<std::pair<std::string, PageNumber>> orphans;
  for (uint64_t number = 1; number < std::min<uint64_t>(is_seen.size(), UINT32_MAX); ++number) {
    try {
      const Page page = is_seen[number] || !pages.is_leaf(number) ? Page() : pages.read(number);
      if (page.items.empty()) continue;
      orphans.emplace_back(as_text(pages.content_of(page.items[0])).substr(0, telling_key_size),
                           number);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
    }
  }
  std::ranges::sort(orphans);
  const size_t first = places_of_damage_.front() + 1;
  numbers_.insert(numbers_.begin() + static_cast<ptrdiff_t>(first), orphans.size(), 0);
  for (size_t i = 0; i < orphans.size(); ++i) numbers_[first + i] = orphans[i].second;
  for (size_t& place : std::span(places_of_damage_).subspan(1)) place += orphans.size();
}

void Leaves::add(const Pages& pages, const Page& inner, std::vector<bool>& is_seen) {
  for (size_t index = 0; index < inner.items.size(); ++index) {
    try {
      const PageNumber child = pages.child_of(inner, index);
      if (child < is_seen.size() && is_seen[child])
        throw damage("page {} leads to page {}, as another has done", inner.number, child);
      const bool is_in_file = child > 0 && child < is_seen.size();
      if (is_in_file) is_seen[child] = true;
      is_in_file&& inner.level == 2 ? numbers_.push_back(child)
                                    : add(pages, pages.read_child(inner, index), is_seen);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      add_damage(error);
    }
  }
}

size_t Leaves::place_of(PageNumber leaf) const {
  return std::ranges::find(numbers_, leaf) - numbers_.begin();
}

Page Leaves::read(const Pages& pages, size_t place) const {
  if (numbers_.at(place) == 0)
    throw Error(
        damage_[std::ranges::lower_bound(places_of_damage_, place) - places_of_damage_.begin()]);
  Page leaf = pages.read(numbers_[place]);
  if (leaf.type != PageType::leaf) throw damage("page {} is no leaf", leaf.number);
  return leaf;
}

std::optional<Error> Leaves::check_links(const Page& leaf, size_t place) const {
  const auto fits = [&](PageNumber link, size_t neighbour) {
    return neighbour < numbers_.size() ? numbers_[neighbour] == 0 || numbers_[neighbour] == link
                                       : link == 0;
  };
  if (fits(leaf.previous, place == 0 ? numbers_.size() : place - 1) && fits(leaf.next, place + 1))
    return std::nullopt;
  return damage("page {} is linked to a page that the index does not have beside it", leaf.number);
}

bool walk_values(const Pages& pages, PageNumber root, const std::function<bool(Path&)>& visit) {
  Path path = {{pages.read(root), 0}};
  if (!path.front().page.has_values_only()) throw damage("page {} has no duplicates", root);
  std::set<PageNumber> seen;
  return walk_values_under(pages, path, seen, visit);
}

std::optional<Error> for_each_pair(const Pages& pages, const PairVisitor& visit) {
  std::optional<Error> first_damage;
  bool goes_on = true;
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      if (!first_damage) first_damage = error;
    }
  };
  const Leaves leaves(pages);
  for (size_t place = 0; place < leaves.size() && goes_on; ++place) {
    attempt([&] {
      const Page leaf = leaves.read(pages, place);
      if (!first_damage) first_damage = leaves.check_links(leaf, place);
      for (size_t i = 0; i < leaf.items.size() && goes_on; i += 2)
        attempt([&] { goes_on = visit_pair(pages, leaf.items[i], leaf.items[i + 1], visit); });
    });
  }
  return first_damage;
}

}  // namespace legacyfs::gnucobol
