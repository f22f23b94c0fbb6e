#include "formats/systems/cyber/lines.h"

namespace legacyfs::cyber {
namespace {

// A blank follows a last colon, so that it is not taken for the end. The system does the same for
// 63, the percent sign, which is the colon of the 63-character set.
bool needs_blank(uint8_t last) { return last == 0 || last == 063; }

}  // namespace

std::optional<Cut> cut_line(ByteView rest, size_t searched) {
  for (size_t end = searched - searched % word_size + word_size; end <= rest.size();
       end += word_size) {
    if ((rest[end - 1] | rest[end - 2]) != 0) continue;
    size_t size = end - 2;
    while (size > 0 && rest[size - 1] == 0) --size;
    if (size > 1 && rest[size - 1] == blank && needs_blank(rest[size - 2])) --size;
    return Cut{end, rest.first(size)};
  }
  return std::nullopt;
}

void append_line(ByteView line, bool is_twelve_bit, Bytes& characters) {
  const size_t start = characters.size();
  append(characters, line);
  if (!line.empty() && (is_twelve_bit ? line.back() == 0 : needs_blank(line.back())))
    characters.push_back(blank);
  characters.resize(start + round_up(characters.size() - start + 2, word_size));
  if (!same_bytes(*cut_line(slice_from(characters, start))->record, line)) {
    fail(ErrorKind::bad_record,
         "it would not come back unchanged: it has two colons at the end of a word, or ends in one "
         "blank after a colon or a percent sign");
  }
}

// Lines are short, and have few zeros inside.
bool looks_like_lines(ByteView block) {
  size_t zeros = 0;
  size_t characters = 0;
  for (std::optional<Cut> line; (line = cut_line(block)); block = block.subspan(line->taken)) {
    zeros += std::ranges::count(*line->record, 0);
    characters += line->record->size();
  }
  return block.size() < 60 * word_size && zeros * 8 <= characters + 8;
}

bool looks_like_twelve_bit_text(ByteView block) {
  size_t plain = 0;
  for (size_t at = 0; at + 1 < block.size(); at += 2) plain += block[at] <= 1 ? 1 : 0;
  return plain == block.size() / 2 &&
         std::ranges::count_if(block, [](uint8_t c) { return c > 1; }) > 3;
}

}  // namespace legacyfs::cyber
