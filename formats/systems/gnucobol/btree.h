#pragma once

#include "formats/systems/gnucobol/pages.h"

// Reading a Berkeley DB btree. The functions throw the damage that they meet.
namespace legacyfs::gnucobol {

struct Step {
  Page page;
  size_t index;
};
// From a root to a leaf.
using Path = std::vector<Step>;

// To the first key that is not less than `key`, or to the end of the leaf where it would be.
Path descend(const Pages& pages, ByteView key);
// The first live item of a leaf from `index` on that is a value of that key.
std::optional<size_t> find_value(const Pages& pages, const Page& leaf, size_t index, ByteView key);
// In a tree without duplicates.
std::optional<Bytes> look_up(const Pages& pages, ByteView key);

// The leaves in the order of their keys, from a walk of the inner pages. Where those are damaged,
// the leaves that they no longer lead to follow the first damage.
class Leaves {
 public:
  explicit Leaves(const Pages& pages);

  size_t size() const { return numbers_.size(); }
  size_t place_of(PageNumber leaf) const;
  Page read(const Pages& pages, size_t place) const;
  // Shows a leaf that the walk has missed.
  std::optional<Error> check_links(const Page& leaf, size_t place) const;

 private:
  void add(const Pages& pages, const Page& inner, std::vector<bool>& is_seen);
  void add_damage(const Error& error);
  void adopt_orphans(const Pages& pages, const std::vector<bool>& is_seen);

  std::vector<PageNumber> numbers_;  // 0 where there is damage
  std::vector<Error> damage_;
  std::vector<size_t> places_of_damage_;
};

// Calls `visit` with the path to each live value in the tree at `root`, until it returns false.
// Returns whether it never did.
bool walk_values(const Pages& pages, PageNumber root, const std::function<bool(Path&)>& visit);

// Returns false to stop.
using PairVisitor = std::function<bool(ByteView key, ByteView value)>;
// Goes on past damage, and returns the first.
std::optional<Error> for_each_pair(const Pages& pages, const PairVisitor& visit);

}  // namespace legacyfs::gnucobol
