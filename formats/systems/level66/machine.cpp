#include "formats/systems/level66/machine.h"

#include "formats/text/six_bit.h"

namespace legacyfs::level66 {

std::string gbcd_text(const Words& words, Field field) {
  Buffer characters;
  words.append_characters(field, characters);
  return vendor_page("gbcd")->to_latin1(characters.view());
}

}  // namespace legacyfs::level66
