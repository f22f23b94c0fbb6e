#pragma once

#include <map>
#include <unordered_map>

#include "fs/item.h"

namespace legacyfs {

// The items of one directory under their file names, in the medium's order.
class Folder {
 public:
  struct Child {
    std::string name;
    std::shared_ptr<Item> item;
  };

  Folder(ItemPlace place, Directory& directory);

  // By cookie, which counts from 1.
  const std::map<uint64_t, Child>& children() const { return children_; }
  // Null if there is none. Case is ignored unless a name here has lower case in it.
  const Child* find(std::string_view name) const;
  // Why entries may be missing.
  const std::optional<Error>& damage() const { return damage_; }

 private:
  std::string unused_name(const std::string& wanted);
  ItemPlace place_of(const std::string& name, const Entry& entry) const;

  ItemPlace place_;
  std::map<uint64_t, Child> children_;
  std::unordered_map<std::string, uint64_t> cookies_;
  std::unordered_map<std::string, size_t> repeats_;
  bool has_lower_case_ = false;
  std::optional<Error> damage_;
};

}  // namespace legacyfs
