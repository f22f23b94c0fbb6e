#pragma once

#include <string_view>

#include "formats/copybook/items/data_item.h"

namespace legacyfs::cobol {

// What a word of the USAGE clause stands for.
struct UsageWord {
  enum class Size {
    by_picture,
    fewest_bytes,  // that hold the picture's digits
    fixed,
    pointer,
    procedure_pointer,
  };

  std::string_view word;
  Usage usage;  // Usage::zoned stands for any characters
  Size size = Size::by_picture;
  size_t bytes = 0;  // for Size::fixed
  bool is_signed = false;
  Coding coding = Coding::page;
};

// Null if it is none.
const UsageWord* find_usage(std::string word);

}  // namespace legacyfs::cobol
