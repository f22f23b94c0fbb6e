#pragma once

#include "formats/systems/cards/deck.h"

// Decks that keep a line of text for each card.
namespace legacyfs::cards {

bool is_text_deck(const ImageFile& image);

std::unique_ptr<Deck> open_text_deck(const ImageFile& image, const Options& options);

// A deck without data: just the card that ends it.
Bytes empty_text_deck(const Options& options);

}  // namespace legacyfs::cards
