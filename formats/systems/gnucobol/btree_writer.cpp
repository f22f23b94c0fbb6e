#include "formats/systems/gnucobol/btree_writer.h"

namespace legacyfs::gnucobol {
namespace {

auto item_at(Page& page, size_t index) {
  return page.items.begin() + static_cast<ptrdiff_t>(index);
}

void insert_item(Page& page, size_t index, Bytes item) {
  page.items.insert(item_at(page, index), page.keep(std::move(item)));
}

void erase_items(Page& page, size_t index, size_t count) {
  page.items.erase(item_at(page, index), item_at(page, index + count));
}

}  // namespace

Path BtreeWriter::reach(ByteView key) {
  Path path = descend(pages_, key);
  auto& [leaf, index] = path.back();
  for (size_t pair = leaf.items.size(); pair > 0;) {
    pair -= 2;
    if (!is_deleted(leaf.items[pair + 1])) continue;
    pages_.release_item(leaf.items[pair + 1]);
    erase_items(leaf, pair, 2);
    if (pair < index) index -= 2;
  }
  return path;
}

size_t BtreeWriter::end_of_key(const Step& leaf, ByteView key) const {
  size_t end = leaf.index;
  while (end < leaf.page.items.size() && same_bytes(pages_.content_of(leaf.page.items[end]), key))
    end += 2;
  return end;
}

void BtreeWriter::put(ByteView key, ByteView value) {
  Path path = reach(key);
  auto& [leaf, index] = path.back();
  if (end_of_key(path.back(), key) > index) {
    pages_.release_item(leaf.items[index + 1]);
    erase_items(leaf, index, 2);
  }
  insert_item(leaf, index, pages_.store_item(key));
  insert_item(leaf, index + 1, pages_.store_item(value));
  settle(path);
}

Path BtreeWriter::reach_last_value(PageNumber root) const {
  Path path = {{pages_.read(root), 0}};
  if (!path.front().page.has_values_only()) throw damage("page {} has no duplicates", root);
  while (!path.back().page.is_leaf()) {
    path.back().index = path.back().page.items.size() - 1;
    path.push_back({pages_.read_child(path.back().page, path.back().index), 0});
  }
  path.back().index = path.back().page.items.size();
  return path;
}

Bytes BtreeWriter::last_value(ByteView key) const {
  const Path path = descend(pages_, key);
  const size_t end = end_of_key(path.back(), key);
  if (end == path.back().index) return {};
  const ByteView item = path.back().page.items[end - 1];
  if (kind_of(item) != ItemKind::value_tree) return pages_.content_of(item);
  const Page leaf = reach_last_value(pages_.target_of(item)).back().page;
  return leaf.items.empty() ? Bytes() : pages_.content_of(leaf.items.back());
}

void BtreeWriter::add_value(ByteView key, ByteView value) {
  Path path = reach(key);
  auto& [leaf, index] = path.back();
  const size_t end = end_of_key(path.back(), key);
  if (end > index && kind_of(leaf.items[end - 1]) == ItemKind::value_tree) {
    Path values = reach_last_value(pages_.target_of(leaf.items[end - 1]));
    insert_item(values.back().page, values.back().index, pages_.store_item(value));
    settle(values);
  } else {
    // Bytes that pad a key may be anything, and equal keys must be one item.
    insert_item(leaf, end, end > index ? to_bytes(leaf.items[index]) : pages_.store_item(key));
    insert_item(leaf, end + 1, pages_.store_item(value));
    const std::vector<size_t> sizes = pages_.running_sizes(leaf);
    if (end > index && sizes[end + 2] - sizes[index] > pages_.page_size() / 4)
      move_values_to_tree(path.back(), end + 2);
  }
  settle(path);
}

// The values of one key are never parted by a split, so they must not outgrow a leaf.
void BtreeWriter::move_values_to_tree(Step& leaf, size_t end) {
  Page values{.number = pages_.allocate(), .type = PageType::leaf_of_values};
  for (size_t i = leaf.index + 1; i < end; i += 2) values.items.push_back(leaf.page.items[i]);
  settle_root(values, 0);
  erase_items(leaf.page, leaf.index + 1, end - leaf.index - 1);
  insert_item(leaf.page, leaf.index + 1, pages_.item_for_value_tree(values.number));
}

bool BtreeWriter::remove_from_value_tree(PageNumber root, ByteView start_of_value) {
  return !walk_values(pages_, root, [&](Path& path) {
    auto& [leaf, index] = path.back();
    if (!as_text(pages_.content_of(leaf.items[index])).starts_with(as_text(start_of_value)))
      return true;
    pages_.release_item(leaf.items[index]);
    erase_items(leaf, index, 1);
    settle(path);
    return false;
  });
}

bool BtreeWriter::remove(ByteView key, ByteView start_of_value) {
  Path path = reach(key);
  Page& leaf = path.back().page;
  const size_t end = end_of_key(path.back(), key);
  bool is_found = false;
  for (size_t pair = path.back().index; pair < end && !is_found; pair += 2) {
    const ByteView item = leaf.items[pair + 1];
    if (kind_of(item) == ItemKind::value_tree) {
      const PageNumber root = pages_.target_of(item);
      is_found = remove_from_value_tree(root, start_of_value);
      if (!is_found || !pages_.read(root).items.empty()) continue;
      pages_.release(root);
    } else {
      is_found = as_text(pages_.content_of(item)).starts_with(as_text(start_of_value));
      if (!is_found) continue;
      pages_.release_item(item);
    }
    erase_items(leaf, pair, 2);
  }
  settle(path);
  return is_found;
}

void BtreeWriter::settle(Path& path) {
  for (size_t depth = path.size() - 1; depth > 0; --depth) {
    auto& [page, index] = path[depth];
    Step& parent = path[depth - 1];
    if (page.items.empty()) {
      remove_page(page, parent);
      continue;
    }
    if (!fits(page)) {
      const Page right = split(page, index);
      insert_item(parent.page, parent.index + 1, item_for(right));
    } else {
      pages_.write(page);
      if (!page.has_values_only()) return;
    }
    if (page.has_values_only()) parent.page.items[parent.index] = parent.page.keep(item_for(page));
  }
  settle_root(path.front().page, path.front().index);
}

// A root keeps its number, so its items move to or from the level below.
void BtreeWriter::settle_root(Page& root, size_t changed_index) {
  const bool has_values_only = root.has_values_only();
  const PageNumber number = root.number;
  while (!root.is_leaf() && root.items.size() == 1) {
    root = pages_.read_child(root, 0);
    pages_.release(std::exchange(root.number, number));
  }
  if (root.items.empty())
    root = {.number = number, .type = has_values_only ? PageType::leaf_of_values : PageType::leaf};
  if (!fits(root)) {
    Page left = root;
    left.number = pages_.allocate();
    left.previous = 0;
    const Page right = split(left, changed_index);
    root.items = {
        root.keep(has_values_only ? item_for(left) : pages_.item_for_child(left.number, {})),
        root.keep(item_for(right))};
    root.type = has_values_only ? PageType::inner_of_values : PageType::inner;
    ++root.level;
  }
  if (root.type == PageType::inner_of_values) root.previous = pages_.count_values(root);
  pages_.write(root);
}

void BtreeWriter::remove_page(const Page& page, Step& parent) {
  if (page.is_leaf() && page.previous != 0) {
    Page before = pages_.read(page.previous);
    before.next = page.next;
    pages_.write(before);
  }
  if (page.is_leaf() && page.next != 0) {
    Page after = pages_.read(page.next);
    after.previous = page.previous;
    pages_.write(after);
  }
  pages_.release(page.number);
  std::vector<ByteView>& items = parent.page.items;
  // The next child takes over the keys that would have gone to the first.
  if (parent.index == 0 && items.size() > 1 && !page.has_values_only()) {
    items[1] = parent.page.keep(
        pages_.item_for_child(pages_.child_of(parent.page, 1), pages_.bound_of(items[0])));
  }
  erase_items(parent.page, parent.index, 1);
}

// Writes both halves, and returns the second.
Page BtreeWriter::split(Page& page, size_t changed_index) {
  const size_t place = place_to_split(page, changed_index);
  Page right = page;
  right.number = pages_.allocate();
  erase_items(right, 0, place);
  page.items.resize(place);
  if (page.is_leaf()) {
    right.previous = page.number;
    page.next = right.number;
  }
  if (page.is_leaf() && right.next != 0) {
    Page after = pages_.read(right.next);
    after.previous = right.number;
    pages_.write(after);
  }
  pages_.write(page);
  pages_.write(right);
  return right;
}

// In the middle; but where records come in order, the page that is left behind is filled.
size_t BtreeWriter::place_to_split(const Page& page, size_t changed_index) const {
  const std::vector<size_t> sizes = pages_.running_sizes(page);
  const size_t step = page.type == PageType::leaf ? 2 : 1;
  const bool is_at_end =
      page.is_leaf() && page.next == 0 && changed_index + step >= page.items.size();
  const size_t wanted = is_at_end ? pages_.room() : sizes.back() / 2;
  const auto distance = [&](size_t place) {
    return std::max(sizes[place], wanted) - std::min(sizes[place], wanted);
  };
  std::optional<size_t> best;
  for (size_t place = step; place < page.items.size(); place += step) {
    const bool parts_values = step == 2 && same_bytes(page.items[place], page.items[place - 2]);
    if (!parts_values && std::max(sizes[place], sizes.back() - sizes[place]) <= pages_.room() &&
        (!best || distance(place) < distance(*best)))
      best = place;
  }
  if (!best) throw damage("page {} cannot be split", page.number);
  return *best;
}

Bytes BtreeWriter::item_for(const Page& child) const {
  if (child.has_values_only()) return pages_.item_for_values(child);
  const ByteView first = child.items.front();
  return pages_.item_for_child(child.number,
                               child.is_leaf() ? pages_.content_of(first) : pages_.bound_of(first));
}

}  // namespace legacyfs::gnucobol
