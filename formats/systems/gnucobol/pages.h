#pragma once

#include "devices/base/error.h"
#include "devices/image/gathering_image.h"

// The pages of a Berkeley DB btree, of version 9 or 10.
namespace legacyfs::gnucobol {

using PageNumber = uint32_t;  // 0 is the header, and stands for none

enum class PageType : uint8_t {
  free = 0,
  inner = 3,
  leaf = 5,  // keys and values alternate
  overflow = 7,
  // Where one key has many values, they get a tree of their own, which counts in place of keys.
  inner_of_values = 4,
  leaf_of_values = 6,
};

enum class ItemKind : uint8_t { in_page = 1, value_tree = 2, overflow = 3 };

struct Page {
  PageNumber number = 0;
  PageNumber previous =
      0;  // the root of a tree of values has their count here, unless it is a leaf
  PageNumber next = 0;
  uint8_t level = 1;  // of a leaf
  PageType type = PageType::leaf;
  std::vector<ByteView> items;  // as they are stored, with their padding

  bool is_leaf() const { return level == 1; }
  bool has_values_only() const {
    return type == PageType::inner_of_values || type == PageType::leaf_of_values;
  }
  // Returns a view that lasts as long as the page or its copies.
  ByteView keep(Bytes bytes) {
    return *storage.emplace_back(std::make_shared<Bytes>(std::move(bytes)));
  }

  std::vector<std::shared_ptr<const Bytes>> storage;
};

// Of the items of leaves.
inline ItemKind kind_of(ByteView item) { return static_cast<ItemKind>(byte_at(item, 2) & 0x7F); }
inline bool is_deleted(ByteView item) { return (byte_at(item, 2) & 0x80) != 0; }

bool is_btree(const ImageFile& image);

// Reading is thread-safe. The functions throw ErrorKind::damaged, with the page.
class Pages {
 public:
  // Throws ErrorKind::unsupported for what GnuCOBOL does not write.
  explicit Pages(std::shared_ptr<ImageFile> image);

  const ImageFile& image() const { return *image_; }
  size_t page_size() const { return page_size_; }
  unsigned version() const { return version_; }
  PageNumber root() const { return root_; }
  bool allows_duplicates() const { return allows_duplicates_; }
  uint64_t count() const { return image_->size() / page_size_; }
  // Set if the header counts more pages than there are.
  std::optional<Error> cut() const;

  // In the file's byte order.
  uint64_t number_in(ByteView bytes, Field field) const {
    return is_big_endian_ ? read_be(bytes, field) : read_le(bytes, field);
  }
  void put_number(ByteSpan bytes, Field field, uint64_t value) const {
    is_big_endian_ ? write_be(bytes, field, value) : write_le(bytes, field, value);
  }

  // By its type alone.
  bool is_leaf(PageNumber number) const;
  Page read(PageNumber number) const;
  Page read_child(const Page& parent, size_t index) const;
  PageNumber child_of(const Page& parent, size_t index) const;
  // Of an item of a leaf, wherever it lies.
  Bytes content_of(ByteView item) const;
  // The least key under an item of an inner page.
  Bytes bound_of(ByteView item) const;
  // Where the content of such an item starts that is not in its page.
  PageNumber target_of(ByteView item) const;
  // How many values lie under a page of a tree of values.
  uint64_t count_values(const Page& page) const;

  // The rest is for changes.

  // Copies of these pages share their writes, which wait there to be flushed.
  GatheringImage& gathered() const { return *image_; }
  // Longer content goes to overflow pages.
  size_t longest_in_page() const;
  // The bytes that the first n items take, for each n. Equal keys in a row are stored once.
  std::vector<size_t> running_sizes(const Page& page) const;
  size_t room() const;
  void write(const Page& page);
  PageNumber allocate();
  void release(PageNumber number);

  Bytes store_item(ByteView content);
  void release_item(ByteView item);
  Bytes item_for_value_tree(PageNumber root) const;
  Bytes item_for_child(PageNumber child, ByteView bound) const;
  Bytes item_for_values(const Page& child) const;

 private:
  Bytes read_bytes(PageNumber number) const;
  Page parse(Bytes stored) const;
  size_t item_size(PageType type, ByteView rest) const;
  void visit_overflow(ByteView item, const std::function<void(PageNumber, ByteView)>& visit) const;
  Bytes blank_page(const Page& page) const;
  Bytes pointing_item(ItemKind kind, PageNumber target, size_t size) const;
  uint64_t header_number(Field field) const;
  void set_header_number(Field field, uint64_t value);

  std::shared_ptr<GatheringImage> image_;
  bool is_big_endian_ = false;
  unsigned version_ = 0;
  size_t page_size_ = 0;
  PageNumber root_ = 0;
  bool allows_duplicates_ = false;
};

}  // namespace legacyfs::gnucobol
