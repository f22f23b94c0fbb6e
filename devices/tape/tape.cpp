#include "devices/tape/tape.h"

#include <utility>

namespace legacyfs {

TapeItem TapeReader::advance(TapeItem::Kind kind, uint64_t next_position, std::string fault) {
  return {
      .kind = kind, .position = std::exchange(position_, next_position), .fault = std::move(fault)};
}

}  // namespace legacyfs
