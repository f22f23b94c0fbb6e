#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

// Unicode spells an accented letter as one character or as several. Here a letter is a character
// with all that may combine with it, and all text is UTF-8.
namespace legacyfs {

// Removes the first letter of `text` and returns it. A byte that is not UTF-8 is one.
std::string_view take_letter(std::string_view& text);

// No spelling of `text` has fewer characters. A last one that is cut off does not count.
size_t count_letters(std::string_view text);

// The most composed of the letter's canonically equivalent spellings that `is_known` accepts.
std::optional<std::string> find_spelling(std::string_view letter,
                                         const std::function<bool(std::string_view)>& is_known);

// Normalisation form C.
std::string composed(std::string_view text);

}  // namespace legacyfs
