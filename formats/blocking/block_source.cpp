#include "formats/blocking/block_source.h"

namespace legacyfs {

std::vector<Bytes> sample_blocks(const BlockSource& source, size_t count) {
  std::vector<Bytes> sample;
  try {
    for (const auto cursor = source.blocks(); sample.size() < count;) {
      const auto block = cursor->next();
      if (!block || !block->fault.empty()) break;
      sample.push_back(to_bytes(block->data));
    }
  } catch (const Error& error) {
    // Damage is reported to whoever reads that far.
    if (!error.is_in_medium()) throw;
  }
  return sample;
}

}  // namespace legacyfs
