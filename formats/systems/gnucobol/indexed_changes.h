#pragma once

#include "formats/systems/gnucobol/indexed_layout.h"

namespace legacyfs::gnucobol {

// Changes records, and keeps the files of their alternate keys up as GnuCOBOL does.
class IndexedChanges {
 public:
  // The files and the layout must outlive it.
  IndexedChanges(const IndexedFiles& files, const IndexedLayout& layout, Options options)
      : files_(files), layout_(layout), options_(std::move(options)) {}

  // Inserts or rewrites the record of that prime key or, given none, deletes it.
  void change(ByteView prime, std::optional<ByteView> record);
  // As that of RecordStore.
  void in_bulk(const std::function<void()>& changes);

 private:
  void change_trees(ByteView prime, std::optional<ByteView> record);
  void require_sound();
  void require_certain_keys(ByteView record) const;
  void change_alternate(size_t number, ByteView prime, const std::optional<Bytes>& old_key,
                        const std::optional<Bytes>& new_key) const;

  const IndexedFiles& files_;
  const IndexedLayout& layout_;
  Options options_;
  bool is_known_sound_ = false;
  bool is_in_bulk_ = false;
};

}  // namespace legacyfs::gnucobol
