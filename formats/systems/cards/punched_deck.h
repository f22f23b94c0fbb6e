#pragma once

#include "formats/systems/cards/deck.h"

// Decks that keep the punches of each column. `storage` is h16 or h80.
namespace legacyfs::cards {

// Empty if the image is no such deck.
std::string guess_punched_storage(const std::shared_ptr<const ImageFile>& image);

std::unique_ptr<Deck> open_punched_deck(std::shared_ptr<const ImageFile> image,
                                        std::string_view storage, const Options& options);

// A deck without data: just the card that ends it.
Bytes empty_punched_deck(std::string_view storage, const Options& options);

}  // namespace legacyfs::cards
