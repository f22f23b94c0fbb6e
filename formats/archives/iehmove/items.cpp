#include "formats/archives/iehmove/items.h"

namespace legacyfs::iehmove {
namespace {

constexpr Field card_number{0, 2};
constexpr size_t card_content = card_size - card_number.size;

constexpr Field item_length{0, 2};
constexpr Field item_flags{2, 1};
constexpr size_t address_size = 3;

}  // namespace

Item ItemReader::item_at(uint64_t offset) {
  const Bytes header = read({offset, item_flags.end()});
  const auto flags = static_cast<uint8_t>(read_be(header, item_flags));
  const Item item{flags,
                  {offset + header.size() + ((flags & Item::has_address) != 0 ? address_size : 0),
                   read_be(header, item_length)}};
  if (flags != Item::last) read({item.data.end() - 1, 1});
  return item;
}

Bytes ItemReader::read(Field field) {
  Bytes bytes;
  for (uint64_t at = field.offset; at < field.end(); at = field.offset + bytes.size()) {
    const uint64_t index = at / card_content;
    const auto& lost = cards_.first_damage();
    if (lost && lost->first < (index + 1) * card_size) throw lost->second.within(place(at));
    const ByteView card = window_.at(index * card_size, card_size);
    if (card.size() < card_size)
      throw damage("the unload is cut off after card {}", cards_.size() / card_size);
    if (read_be(card, card_number) != (index + 1) % 0x10000)
      throw damage("{} of the unload has the number {}", place(at), read_be(card, card_number));
    const ByteView rest = card.subspan(card_number.size + at % card_content);
    append(bytes, rest.first(std::min<uint64_t>(rest.size(), field.end() - at)));
  }
  return bytes;
}

std::string ItemReader::place(uint64_t offset) {
  return fmt::format("card {}", offset / card_content + 1);
}

}  // namespace legacyfs::iehmove
