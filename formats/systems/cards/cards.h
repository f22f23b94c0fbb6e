#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Decks of cards, as emulators keep them: column images, or lines of text.
extern const System card_deck_system;

}  // namespace legacyfs
