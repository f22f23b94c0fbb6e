#include "fs/tree/node.h"

namespace legacyfs {

NodePtr Node::lookup(std::string_view) { fail(ErrorKind::not_directory, "it is not a directory"); }

void Node::list(uint64_t, const NameVisitor&) {
  fail(ErrorKind::not_directory, "it is not a directory");
}

Slices Node::read(uint64_t, size_t) { fail(ErrorKind::is_directory, "it is a directory"); }

ContentSummary Node::stream(const ByteSink& sink) {
  constexpr size_t step = 1 << 20;
  for (ContentSummary summary;;) {
    const uint64_t before = summary.size;
    const Slices slices = read(before, step);
    for (const ByteView bytes : slices.views) {
      sink(bytes);
      summary.size += bytes.size();
    }
    if (summary.size == before) return summary;
  }
}

}  // namespace legacyfs
