#include "formats/systems/cards/text_deck.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/model/new_file.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/text/catalog.h"
#include "formats/text/user_text.h"

namespace legacyfs::cards {
namespace {

using Lines = std::vector<std::string>;

constexpr size_t card_widths[] = {51, 66, columns, wide_columns};

void require_text_size(uint64_t size, ErrorKind kind) {
  if (size > limits::user_text_file_size)
    fail(kind, "a text deck may have {} bytes", limits::user_text_file_size);
}

std::string text_of(const ImageFile& image) {
  require_text_size(image.size(), ErrorKind::unsupported);
  return std::string(as_text(image.read(0, image.size())));
}

Lines lines_of(const std::string& text) {
  Lines lines = split(normalise_user_text(text), '\n');
  if (!lines.empty() && lines.back().empty()) lines.pop_back();
  return lines;
}

std::string_view without_blanks(std::string_view line) {
  return line.substr(0, line.find_last_not_of(' ') + 1);
}

CardKinds kinds_of(const Lines& lines) {
  return [&lines](uint64_t index) {
    const std::string_view line = without_blanks(lines[index]);
    if (line.starts_with(end_of_deck))
      return line == end_of_deck ? CardKind::end : CardKind::end_with_more;
    return line.empty() ? CardKind::blank : CardKind::data;
  };
}

bool are_all_full(std::span<const std::string> lines, size_t width) {
  return !lines.empty() &&
         std::ranges::all_of(lines, [&](const std::string& line) { return line.size() == width; });
}

std::optional<size_t> given_width(const Options& options) {
  const auto width = options.number(option::lrecl);
  return width && std::ranges::count(card_widths, *width) > 0 ? width : std::nullopt;
}

class TextDeck final : public Deck {
 public:
  TextDeck(const std::string& text, const Options& options)
      : lines_(lines_of(text)), newline_(text.find("\r\n") == std::string::npos ? "\n" : "\r\n") {
    const bool has_wide_line = std::ranges::any_of(lines_, [](const std::string& line) {
      return line.size() > columns && line.size() <= wide_columns;
    });
    width_ = given_width(options).value_or(has_wide_line ? wide_columns : columns);
    if (has_wide_line && !given_width(options))
      note_ =
          "some lines pass column 80, so its cards are taken to have 96; deck=text,lrecl=80 says "
          "otherwise";
    shown_ = count_data_cards(lines_.size(), kinds_of(lines_), options, note_);
  }

  std::shared_ptr<RecordFile> data() const override {
    return std::make_shared<BlockedFile>(
        FileInfo{.format = {.kind = RecordFormat::Kind::fixed, .lrecl = width_, .blksize = width_},
                 .charset = latin1(),
                 .note = note_},
        numbered_blocks(shown_, [lines = lines_, width = width_](uint64_t index) {
          if (without_blanks(lines[index]).size() > width)
            throw damage("the line has {} columns", lines[index].size());
          Bytes card = to_bytes(as_bytes(lines[index]));
          card.resize(width, ' ');
          return NumberedBlock{std::move(card)};
        }));
  }

  // Full lines are what shows a deck to be wide, or to be one without an end card.
  Bytes with_data(const RecordFile& records) const override {
    const bool keeps_blanks =
        width_ == wide_columns || are_all_full(std::span(lines_).first(shown_), width_);
    Lines lines;
    for_each_record(records, [&](ByteView record) {
      const std::string_view card = as_text(record);
      if (card.find_first_of("\r\n") != std::string::npos)
        fail(ErrorKind::bad_record, "card {} has a line end, which no text deck can hold",
             lines.size() + 1);
      lines.emplace_back(keeps_blanks ? card : without_blanks(card));
    });
    if (shown_ < lines_.size()) {
      lines.insert(lines.end(), lines_.begin() + shown_, lines_.end());
    } else if (lines.empty() || find_end_card(lines.size(), kinds_of(lines)) < lines.size()) {
      lines.emplace_back(end_of_deck);
    }
    const std::string text = join(lines, newline_) + newline_;
    require_text_size(text.size(), ErrorKind::no_space);
    return to_bytes(as_bytes(text));
  }

 private:
  Lines lines_;
  std::string newline_;
  std::string note_;
  size_t width_ = columns;
  uint64_t shown_ = 0;
};

}  // namespace

// Any text could be a deck, so it must be closed like one or have full cards throughout.
bool is_text_deck(const ImageFile& image) {
  constexpr size_t before_sequence_number = 72;
  if (image.size() == 0 || image.size() > limits::user_text_file_size ||
      std::ranges::count(image.read(0, std::min<uint64_t>(image.size(), wide_columns + 8)), '\n') ==
          0) {
    return false;
  }
  const Lines lines = lines_of(text_of(image));
  const auto fits = [](const std::string& line) {
    return line.size() <= wide_columns && ascii()->count_unprintable(as_bytes(line)) == 0;
  };
  if (!std::ranges::all_of(lines, fits)) return false;
  const uint64_t end = find_end_card(lines.size(), kinds_of(lines));
  if (end < lines.size() &&
      without_blanks(std::string_view(lines[end]).substr(0, before_sequence_number)) == end_of_deck)
    return true;
  return lines.size() > 1 && (are_all_full(lines, columns) || are_all_full(lines, wide_columns));
}

std::unique_ptr<Deck> open_text_deck(const ImageFile& image, const Options& options) {
  return std::make_unique<TextDeck>(text_of(image), options);
}

Bytes empty_text_deck(const Options& options) {
  const size_t width = given_width(options) == wide_columns ? wide_columns : 0;
  return to_bytes(as_bytes(fmt::format("{:<{}}\n", end_of_deck, width)));
}

}  // namespace legacyfs::cards
