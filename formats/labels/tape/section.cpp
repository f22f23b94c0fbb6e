#include "formats/labels/tape/section.h"

#include <fmt/core.h>

namespace legacyfs {

TapeSection survey_section(TapeReader& reader) {
  TapeSection section{.begin = reader.position()};
  for (;;) {
    const TapeItem item = reader.skip();
    if (item.kind == TapeItem::Kind::mark || item.kind == TapeItem::Kind::end) {
      section.end = item.position;
      section.is_closed = item.kind == TapeItem::Kind::mark;
      return section;
    }
    section.blocks += item.kind == TapeItem::Kind::block ? 1 : 0;
    section.has_unreadable = section.has_unreadable || item.kind == TapeItem::Kind::unreadable;
  }
}

TapeSection joined(const TapeSection& first, const TapeSection& next) {
  return {first.begin, next.end, first.blocks + next.blocks,
          first.has_unreadable || next.has_unreadable, next.is_closed};
}

TapeItem::Kind peek(TapeReader& reader) {
  const TapeItem item = reader.skip();
  reader.seek(item.position);
  return item.kind;
}

bool skip_marks(TapeReader& reader) {
  TapeItem item = reader.skip();
  while (item.kind == TapeItem::Kind::mark) item = reader.skip();
  reader.seek(item.position);
  return item.kind != TapeItem::Kind::end;
}

// Where the framing cannot tell, it is a damaged file if its blocks lead to a mark and sound tape,
// with no sign of another recording among them.
bool is_stale_next(TapeReader& reader) {
  TapeItem item = reader.skip();
  const uint64_t start = item.position;
  bool is_stale =
      item.kind == TapeItem::Kind::unreadable && item.origin != TapeItem::Origin::own_block;
  if (is_stale) {
    while (item.origin != TapeItem::Origin::older_block && item.kind != TapeItem::Kind::mark &&
           item.kind != TapeItem::Kind::end)
      item = reader.skip();
    is_stale = item.kind != TapeItem::Kind::mark || peek(reader) == TapeItem::Kind::unreadable;
  }
  reader.seek(start);
  return is_stale;
}

std::string describe_remains(uint64_t position, Salvage salvage) {
  return fmt::format(
      "older data or junk follows the logical end, from image offset {}; {}", position,
      salvage == Salvage::shows_files ? "-o salvage shows any files in it"
                                      : "-o format=unlabeled-tape,salvage shows its blocks");
}

}  // namespace legacyfs
