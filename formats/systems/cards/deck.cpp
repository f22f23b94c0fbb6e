#include "formats/systems/cards/deck.h"

namespace legacyfs::cards {

uint64_t find_end_card(uint64_t cards, const CardKinds& kind_of) {
  uint64_t end = cards;
  while (end > 0 && kind_of(end - 1) == CardKind::blank) --end;
  return end > 0 && kind_of(end - 1) != CardKind::data ? end - 1 : cards;
}

uint64_t count_data_cards(uint64_t cards, const CardKinds& kind_of, const Options& options,
                          std::string& note) {
  const uint64_t end = find_end_card(cards, kind_of);
  if (end == cards || (end + 1 == cards && kind_of(end) == CardKind::end)) return end;
  if (options.has(option::salvage)) return cards;
  if (!note.empty()) note += "; ";
  note += end + 1 == cards
              ? "its last card has /* and more, and ends the deck; salvage shows it"
              : fmt::format("{} blank cards follow the /* that ends it; salvage shows them",
                            cards - end - 1);
  return end;
}

}  // namespace legacyfs::cards
