#pragma once

#include <functional>

#include "devices/image/image_file.h"
#include "formats/model/options.h"
#include "formats/model/record_file.h"

namespace legacyfs::cards {

constexpr size_t columns = 80;
constexpr size_t wide_columns = 96;
constexpr std::string_view end_of_deck = "/*";  // in the first columns

// The cards of an image, as it was when this was made.
class Deck {
 public:
  virtual ~Deck() = default;

  // Those before the card that ends the deck.
  virtual std::shared_ptr<RecordFile> data() const = 0;
  // The image with other data in their place. The card that ends it and any after that stay.
  virtual Bytes with_data(const RecordFile& records) const = 0;
};

enum class CardKind { data, blank, end, end_with_more };
using CardKinds = std::function<CardKind(uint64_t index)>;

// The index of a /* that only blank cards follow; else `cards`. Job decks have others inside.
uint64_t find_end_card(uint64_t cards, const CardKinds& kind_of);

// How many cards are shown. `note` says what is left out, if that is more than a plain /*.
uint64_t count_data_cards(uint64_t cards, const CardKinds& kind_of, const Options& options,
                          std::string& note);

}  // namespace legacyfs::cards
