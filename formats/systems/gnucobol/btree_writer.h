#pragma once

#include "formats/systems/gnucobol/btree.h"

namespace legacyfs::gnucobol {

// Changes a btree in place, within a change of its image. Keys must fit in a page.
class BtreeWriter {
 public:
  explicit BtreeWriter(Pages pages) : pages_(std::move(pages)) {}

  // For a tree without duplicates.
  void put(ByteView key, ByteView value);

  // Empty if the key has none.
  Bytes last_value(ByteView key) const;
  // After the other values of the key.
  void add_value(ByteView key, ByteView value);

  // Removes the first value of the key that starts so. Returns whether there was one.
  bool remove(ByteView key, ByteView start_of_value = {});

 private:
  // To the key's first pair. Its leaf has lost any pairs that were marked as deleted.
  Path reach(ByteView key);
  size_t end_of_key(const Step& leaf, ByteView key) const;
  Path reach_last_value(PageNumber root) const;
  bool remove_from_value_tree(PageNumber root, ByteView start_of_value);
  void move_values_to_tree(Step& leaf, size_t end);

  // Writes the changed leaf at the end of the path, and whatever that changes above it.
  void settle(Path& path);
  void settle_root(Page& root, size_t changed_index);
  void remove_page(const Page& page, Step& parent);
  Page split(Page& page, size_t changed_index);
  size_t place_to_split(const Page& page, size_t changed_index) const;
  Bytes item_for(const Page& child) const;
  bool fits(const Page& page) const { return pages_.running_sizes(page).back() <= pages_.room(); }

  Pages pages_;
};

}  // namespace legacyfs::gnucobol
