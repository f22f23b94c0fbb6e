#include "formats/systems/gnucobol/pages.h"

#include <bit>

#include "devices/base/limits.h"

namespace legacyfs::gnucobol {
namespace {

namespace in_header {
constexpr Field magic{12, 4};
constexpr Field version{16, 4};
constexpr Field page_size{20, 4};
constexpr Field encryption{24, 1};
constexpr Field page_flags{26, 1};  // checksums and partitions
constexpr Field first_free{28, 4};
constexpr Field last_page{32, 4};
constexpr Field tree_flags{48, 4};
constexpr Field root{88, 4};
}  // namespace in_header

constexpr uint64_t btree_magic = 0x053162;
constexpr uint64_t duplicates_flag = 1;

namespace in_page {
constexpr Field log_offset{4, 4};  // 1 where no log is kept
constexpr Field number{8, 4};
constexpr Field previous{12, 4};
constexpr Field next{16, 4};
constexpr Field items{20, 2};       // in an overflow page, how many items lead to it
constexpr Field first_item{22, 2};  // in an overflow page, its count of bytes
constexpr Field level{24, 1};
constexpr Field type{25, 1};
constexpr size_t header_size = 26;

constexpr Field offset_of_item(size_t index) { return {header_size + 2 * index, 2}; }
}  // namespace in_page

namespace in_item {
constexpr Field length{0, 2};
constexpr Field kind{2, 1};
constexpr Field target{4, 4};
constexpr Field total_length{8, 4};
// Of inner pages.
constexpr size_t bound_offset = 12;
constexpr Field child_of_values{0, 4};
constexpr Field value_count{4, 4};
constexpr size_t alignment = 4;
}  // namespace in_item

bool shares_key(const Page& page, size_t index) {
  return page.type == PageType::leaf && index >= 2 && index % 2 == 0 &&
         same_bytes(page.items[index], page.items[index - 2]);
}

}  // namespace

bool is_btree(const ImageFile& image) {
  ImageWindow window(image);
  const ByteView start = window.at(0, in_header::magic.end());
  return start.size() == in_header::magic.end() &&
         (read_le(start, in_header::magic) == btree_magic ||
          read_be(start, in_header::magic) == btree_magic);
}

Pages::Pages(std::shared_ptr<ImageFile> image)
    : image_(std::make_shared<GatheringImage>(std::move(image))) {
  if (!is_btree(*image_)) fail(ErrorKind::unsupported, "it is no Berkeley DB btree");
  if (image_->size() < in_header::root.end())
    throw damage("its Berkeley DB header is cut off at offset {}", image_->size());
  const Bytes header = image_->read(0, in_header::root.end());
  is_big_endian_ = read_be(header, in_header::magic) == btree_magic;
  version_ = number_in(header, in_header::version);
  page_size_ = number_in(header, in_header::page_size);
  root_ = number_in(header, in_header::root);
  allows_duplicates_ = (number_in(header, in_header::tree_flags) & duplicates_flag) != 0;
  const auto refuse = [](std::string_view what) {
    fail(ErrorKind::unsupported,
         "it is a Berkeley DB btree {}, which is not read; db_dump shows it", what);
  };
  if (version_ != 9 && version_ != 10) refuse(fmt::format("of version {}", version_));
  if (number_in(header, in_header::encryption) != 0) refuse("that is encrypted");
  if (number_in(header, in_header::page_flags) != 0) refuse("with checksums or partitions");
  if ((number_in(header, in_header::tree_flags) & ~duplicates_flag) != 0)
    refuse("with subdatabases, record numbers or other features that GnuCOBOL does not use");
  if (page_size_ < 512 || page_size_ > 1 << 16 || !std::has_single_bit(page_size_))
    throw damage("its Berkeley DB header gives pages of {} bytes", page_size_);
}

uint64_t Pages::header_number(Field field) const {
  return number_in(image_->read(0, field.end()), field);
}

std::optional<Error> Pages::cut() const {
  const uint64_t counted_pages = header_number(in_header::last_page) + 1;
  if (counted_pages <= count()) return std::nullopt;
  return damage("it is cut off at offset {}, and its header counts {} pages of {} bytes",
                image_->size(), counted_pages, page_size_);
}

Bytes Pages::read_bytes(PageNumber number) const {
  if (number == 0) throw damage("a link leads to page 0");
  if (number >= count())
    throw damage("page {} is past the end of the file, at offset {}", number, image_->size());
  Bytes bytes = image_->read(uint64_t{number} * page_size_, page_size_);
  if (number_in(bytes, in_page::number) != number)
    throw damage("page {} has the number {}", number, number_in(bytes, in_page::number));
  return bytes;
}

size_t Pages::item_size(PageType type, ByteView rest) const {
  if (type == PageType::inner_of_values) return in_item::value_count.end();
  const size_t length = number_in(rest, in_item::length);
  if (type == PageType::inner) return round_up(in_item::bound_offset + length, in_item::alignment);
  switch (kind_of(rest)) {
    case ItemKind::in_page: return round_up(in_item::kind.end() + length, in_item::alignment);
    case ItemKind::value_tree:
    case ItemKind::overflow: return in_item::total_length.end();
  }
  throw damage("an item has the unknown kind {}", number_in(rest, in_item::kind));
}

Page Pages::parse(Bytes stored) const {
  Page page;
  const ByteView bytes = page.keep(std::move(stored));
  page.number = number_in(bytes, in_page::number);
  page.previous = number_in(bytes, in_page::previous);
  page.next = number_in(bytes, in_page::next);
  page.level = number_in(bytes, in_page::level);
  page.type = static_cast<PageType>(number_in(bytes, in_page::type));
  const bool is_leaf = page.type == PageType::leaf || page.type == PageType::leaf_of_values;
  const bool is_inner = page.type == PageType::inner || page.type == PageType::inner_of_values;
  if (!(is_leaf && page.level == 1) && !(is_inner && page.level > 1))
    throw damage("it is no part of a tree: its type is {}", number_in(bytes, in_page::type));
  const size_t item_count = number_in(bytes, in_page::items);
  if ((page.type == PageType::leaf && item_count % 2 != 0) || (is_inner && item_count == 0) ||
      in_page::offset_of_item(item_count).offset > page_size_)
    throw damage("it counts {} items", item_count);
  size_t used = 0;
  page.items.reserve(item_count);
  for (size_t i = 0; i < item_count; ++i) {
    const ByteView rest = slice_from(bytes, number_in(bytes, in_page::offset_of_item(i)));
    const ByteView item = page.items.emplace_back(slice(rest, {0, item_size(page.type, rest)}));
    if (i < 2 || page.items[i - 2].data() != item.data()) used += item.size();
  }
  // Items lie end to end, so a count that has lost some shows.
  if (used > room() || (page_size_ - used) % (1 << 16) != number_in(bytes, in_page::first_item))
    throw damage("its {} items do not fill the space that it gives them", item_count);
  return page;
}

bool Pages::is_leaf(PageNumber number) const {
  const Bytes header = image_->read(uint64_t{number} * page_size_, in_page::header_size);
  return static_cast<PageType>(number_in(header, in_page::type)) == PageType::leaf;
}

Page Pages::read(PageNumber number) const {
  Bytes bytes = read_bytes(number);
  try {
    return parse(std::move(bytes));
  } catch (const Error& error) {
    throw error.within(fmt::format("page {}", number));
  }
}

PageNumber Pages::child_of(const Page& parent, size_t index) const {
  return number_in(parent.items.at(index),
                   parent.has_values_only() ? in_item::child_of_values : in_item::target);
}

// Levels that fall rule out a cycle.
Page Pages::read_child(const Page& parent, size_t index) const {
  Page child = read(child_of(parent, index));
  if (child.level + 1 != parent.level || child.has_values_only() != parent.has_values_only())
    throw damage("page {} leads to page {}, which cannot be under it", parent.number, child.number);
  return child;
}

PageNumber Pages::target_of(ByteView item) const { return number_in(item, in_item::target); }

void Pages::visit_overflow(ByteView item,
                           const std::function<void(PageNumber, ByteView)>& visit) const {
  uint64_t left = number_in(item, in_item::total_length);
  if (left > limits::record_size)
    throw damage("the record at page {} has {} bytes, past the limit", target_of(item), left);
  for (PageNumber number = target_of(item), previous = 0; left > 0;) {
    const Bytes page = read_bytes(number);
    const size_t size = number_in(page, in_page::first_item);
    if (static_cast<PageType>(number_in(page, in_page::type)) != PageType::overflow ||
        number_in(page, in_page::previous) != previous || size == 0 ||
        size > std::min(left, room()))
      throw damage("page {} does not continue the record at page {}", number, target_of(item));
    left -= size;
    previous = std::exchange(number, number_in(page, in_page::next));
    if ((left == 0) != (number == 0))
      throw damage("the record at page {} does not end where its length says", target_of(item));
    visit(previous, slice(page, {in_page::header_size, size}));
  }
}

Bytes Pages::content_of(ByteView item) const {
  if (kind_of(item) == ItemKind::in_page)
    return to_bytes(slice(item, {in_item::kind.end(), number_in(item, in_item::length)}));
  if (kind_of(item) != ItemKind::overflow)
    throw damage("page {} has several values, where one belongs", target_of(item));
  Bytes content;
  visit_overflow(item, [&](PageNumber, ByteView part) { append(content, part); });
  return content;
}

Bytes Pages::bound_of(ByteView item) const {
  const ByteView bound = slice(item, {in_item::bound_offset, number_in(item, in_item::length)});
  return kind_of(item) == ItemKind::overflow ? content_of(bound) : to_bytes(bound);
}

uint64_t Pages::count_values(const Page& page) const {
  uint64_t total = 0;
  for (const ByteView item : page.items)
    total += page.is_leaf() ? (is_deleted(item) ? 0 : 1) : number_in(item, in_item::value_count);
  return total;
}

size_t Pages::room() const { return page_size_ - in_page::header_size; }

// As Berkeley DB has it, so that a page always holds two keys with their values.
size_t Pages::longest_in_page() const { return room() / 4 - 10; }

std::vector<size_t> Pages::running_sizes(const Page& page) const {
  std::vector<size_t> sizes = {0};
  for (size_t i = 0; i < page.items.size(); ++i) {
    sizes.push_back(sizes.back() + in_page::offset_of_item(i).size +
                    (shares_key(page, i) ? 0 : page.items[i].size()));
  }
  return sizes;
}

Bytes Pages::blank_page(const Page& page) const {
  Bytes bytes(page_size_);
  put_number(bytes, in_page::log_offset, 1);
  put_number(bytes, in_page::number, page.number);
  put_number(bytes, in_page::previous, page.previous);
  put_number(bytes, in_page::next, page.next);
  put_number(bytes, in_page::level, page.level);
  put_number(bytes, in_page::type, static_cast<uint8_t>(page.type));
  return bytes;
}

void Pages::write(const Page& page) {
  if (running_sizes(page).back() > room()) throw damage("page {} cannot be split", page.number);
  Bytes bytes = blank_page(page);
  size_t first_item = page_size_;
  for (size_t i = 0; i < page.items.size(); ++i) {
    if (shares_key(page, i)) {
      put_number(bytes, in_page::offset_of_item(i),
                 number_in(bytes, in_page::offset_of_item(i - 2)));
      continue;
    }
    first_item -= page.items[i].size();
    write_bytes(bytes, {first_item, page.items[i].size()}, page.items[i]);
    put_number(bytes, in_page::offset_of_item(i), first_item);
  }
  put_number(bytes, in_page::items, page.items.size());
  put_number(bytes, in_page::first_item, first_item % (1 << 16));
  image_->write(uint64_t{page.number} * page_size_, bytes);
}

void Pages::set_header_number(Field field, uint64_t value) {
  Bytes bytes(field.size);
  put_number(bytes, {0, field.size}, value);
  image_->write(field.offset, bytes);
}

// The page is marked at once, so that a cycle among the free ones cannot give it out twice.
PageNumber Pages::allocate() {
  PageNumber number = header_number(in_header::first_free);
  if (number != 0) {
    const Bytes page = read_bytes(number);
    if (static_cast<PageType>(number_in(page, in_page::type)) != PageType::free)
      throw damage("page {} is listed as free, but is in use", number);
    set_header_number(in_header::first_free, number_in(page, in_page::next));
  } else {
    const uint64_t last = header_number(in_header::last_page);
    if (last + 1 != count())
      throw damage("its header counts {} pages, and it has {}", last + 1, count());
    set_header_number(in_header::last_page, last + 1);
    number = last + 1;
  }
  write({.number = number});
  return number;
}

void Pages::release(PageNumber number) {
  write({.number = number,
         .next = static_cast<PageNumber>(header_number(in_header::first_free)),
         .level = 0,
         .type = PageType::free});
  set_header_number(in_header::first_free, number);
}

Bytes Pages::pointing_item(ItemKind kind, PageNumber target, size_t size) const {
  Bytes item(in_item::total_length.end());
  put_number(item, in_item::kind, static_cast<uint8_t>(kind));
  put_number(item, in_item::target, target);
  put_number(item, in_item::total_length, size);
  return item;
}

Bytes Pages::store_item(ByteView content) {
  if (content.size() <= longest_in_page()) {
    Bytes item(round_up(in_item::kind.end() + content.size(), in_item::alignment));
    put_number(item, in_item::length, content.size());
    put_number(item, in_item::kind, static_cast<uint8_t>(ItemKind::in_page));
    write_bytes(item, {in_item::kind.end(), content.size()}, content);
    return item;
  }
  const PageNumber first = allocate();
  Page page{.number = first, .level = 0, .type = PageType::overflow};
  for (size_t done = 0; done < content.size(); done += room()) {
    const ByteView part = content.subspan(done, std::min(room(), content.size() - done));
    page.next = done + part.size() < content.size() ? allocate() : 0;
    Bytes bytes = blank_page(page);
    put_number(bytes, in_page::items, 1);
    put_number(bytes, in_page::first_item, part.size());
    write_bytes(bytes, {in_page::header_size, part.size()}, part);
    image_->write(uint64_t{page.number} * page_size_, bytes);
    page.previous = std::exchange(page.number, page.next);
  }
  return pointing_item(ItemKind::overflow, first, content.size());
}

void Pages::release_item(ByteView item) {
  if (kind_of(item) == ItemKind::overflow)
    visit_overflow(item, [&](PageNumber number, ByteView) { release(number); });
}

Bytes Pages::item_for_value_tree(PageNumber root) const {
  return pointing_item(ItemKind::value_tree, root, 0);
}

Bytes Pages::item_for_child(PageNumber child, ByteView bound) const {
  Bytes item = pointing_item(ItemKind::in_page, child, 0);
  put_number(item, in_item::length, bound.size());
  append(item, bound);
  item.resize(round_up(item.size(), in_item::alignment));
  return item;
}

Bytes Pages::item_for_values(const Page& child) const {
  Bytes item(in_item::value_count.end());
  put_number(item, in_item::child_of_values, child.number);
  put_number(item, in_item::value_count, count_values(child));
  return item;
}

}  // namespace legacyfs::gnucobol
