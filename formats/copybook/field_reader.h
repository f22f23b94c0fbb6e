#pragma once

#include <functional>

#include "formats/copybook/record_walk.h"

namespace legacyfs::cobol {

// Hears of a fault that costs one field or a record's surplus bytes. It may throw.
using FaultHandler = std::function<void(const Error&)>;

// The base of the visitors that take the values out of records. For one thread.
class FieldReader : public IdleVisitor {
 public:
  FieldReader(const Layout& layout, FaultHandler on_fault)
      : layout_(layout), on_fault_(std::move(on_fault)) {}

  // Throws ErrorKind::damaged if the record ends first.
  ByteView bytes(Field place) {
    return place.end() <= content_.size() ? content_.subspan(place.offset, place.size)
                                          : padded(place);
  }

 protected:
  // The type of the record, or null for a line that is none. Throws ErrorKind::damaged.
  const DataItem* start(ByteView record);

  template <typename Visitor>
  size_t walk(const DataItem& type, Visitor& visitor) {
    RecordWalk walker(layout_, visitor);
    const size_t end = walker.walk(type);
    if (walker.has_slid() && !layout_.dialect().slides) doubt_sliding(end);
    return end;
  }

  // False, with nothing appended, for null.
  bool append_value(const DataItem& item, Field place, Buffer& out);

  const Layout& layout() const { return layout_; }
  ByteView content() const { return content_; }

 private:
  Error too_short_for(Field place) const;
  ByteView padded(Field place);
  void doubt_sliding(size_t end) const;

  const Layout& layout_;
  FaultHandler on_fault_;
  ByteView content_;
  Bytes padded_;
};

}  // namespace legacyfs::cobol
