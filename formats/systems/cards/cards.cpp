#include "formats/systems/cards/cards.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/model/whole_image.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/cards/option_keys.h"
#include "formats/systems/cards/punch_codes.h"
#include "formats/text/catalog.h"
#include "formats/text/user_text.h"

namespace legacyfs {
namespace {

using Scope = OptionSpec::Scope;
using Card = std::array<uint16_t, 80>;

constexpr size_t columns = 80;
constexpr size_t h16_size = 160;  // a little-endian word a column, with the rows in its top 12 bits
constexpr size_t h80_size = 120;  // 12 bits a column, high bit first
constexpr uint64_t cards_to_judge_by = 200;
constexpr std::string_view end_of_deck = "/*";
constexpr uint8_t end_of_ascii_deck = 0x1D;  // in column 1

constexpr OptionSpec options_of_decks[] = {
    {option::deck, "h16|h80|text", Scope::volume,
     "how a card deck is stored, where its content does not show"},
    {option::punch, "ebcdic|ascii|binary|compressed", Scope::file, "how its punches become bytes"},
};

struct PunchedDeck {
  std::shared_ptr<const ImageFile> image;
  size_t card_size;

  uint64_t cards() const { return divide_up(image->size(), card_size); }

  Card card(uint64_t index) const {
    const Bytes bytes = image->read(index * card_size, card_size);
    Card card{};
    for (size_t i = 0; i < columns; ++i) {
      card[i] = card_size == h16_size
                    ? read_le(bytes, {2 * i, 2}) >> 4
                    : read_be(bytes, {i * 3 / 2, 2}) >> (i % 2 == 0 ? 4 : 0) & 0xFFF;
    }
    return card;
  }

  // The share of the punched columns of the first cards that are characters; 0 if none is punched.
  double share_of_characters() const {
    double punched = 0;
    double characters = 0;
    for (uint64_t index = 0; index < std::min(image->size() / card_size, cards_to_judge_by);
         ++index) {
      for (const uint16_t punches : card(index)) {
        punched += punches != 0 ? 1 : 0;
        characters += punches != 0 && cards::byte_for(punches) ? 1 : 0;
      }
    }
    return punched == 0 ? 0 : characters / punched;
  }
};

Bytes read_card(const Card& card, std::string_view mode) {
  Bytes record;
  for (const uint16_t punches : card) {
    if (mode == "binary") {
      record.insert(record.end(),
                    {static_cast<uint8_t>(punches >> 6), static_cast<uint8_t>(punches & 0x3F)});
      continue;
    }
    const auto byte = mode == "ascii" ? cards::ascii_byte_for(punches) : cards::byte_for(punches);
    if (!byte) {
      throw damage(
          "column {} has the punches {:03X}, which are no character; -o punch=binary shows them",
          record.size() + 1, punches);
    }
    record.push_back(mode == "compressed" ? cards::compressed_code(punches) : *byte);
  }
  return record;
}

// A last /* closes an EBCDIC deck. An ASCII one ends at its first end-of-file card.
uint64_t count_data_cards(const PunchedDeck& deck, std::string_view mode, const Options& options,
                          std::string& note) {
  const uint64_t whole = deck.image->size() / deck.card_size;
  const auto ends_ascii_deck = [&](uint64_t index) {
    return cards::ascii_byte_for(deck.card(index)[0]) == end_of_ascii_deck;
  };
  if (mode == "ascii") {
    uint64_t end = 0;
    while (end < whole && !ends_ascii_deck(end)) ++end;
    if (end == whole || (end + 1 < deck.cards() && options.has(option::salvage)))
      return deck.cards();
    if (end + 1 < deck.cards())
      note = fmt::format("{} cards follow its end-of-file card; salvage shows them",
                         deck.cards() - end - 1);
    return end;
  }
  if (whole == 0 || whole < deck.cards()) return deck.cards();
  if (mode == "ebcdic" && !options.has(option::punch) && ends_ascii_deck(whole - 1))
    note = "its last card is the one that ends a GCOS 6 deck; punch=ascii reads such a deck";
  Card closing{};
  std::ranges::transform(ebcdic()->from_latin1(end_of_deck), closing.begin(), cards::punches_for);
  return deck.card(whole - 1) == closing ? whole - 1 : whole;
}

std::vector<std::string> lines_of(const ImageFile& image) {
  if (image.size() > limits::user_text_file_size) {
    fail(ErrorKind::unsupported, "a text deck may have {} bytes", limits::user_text_file_size);
  }
  std::vector<std::string> lines =
      split(normalise_user_text(std::string(as_text(image.read(0, image.size())))), '\n');
  if (!lines.empty() && lines.back().empty()) lines.pop_back();
  return lines;
}

// Any text could be a deck, so it must be closed like one or have full cards throughout.
bool is_text_deck(const ImageFile& image) {
  if (image.size() == 0 || image.size() > limits::user_text_file_size ||
      std::ranges::count(image.read(0, std::min<uint64_t>(image.size(), columns + 8)), '\n') == 0) {
    return false;
  }
  const std::vector<std::string> lines = lines_of(image);
  const auto fits = [](const std::string& line) {
    return line.size() <= columns && ascii()->count_unprintable(as_bytes(line)) == 0;
  };
  return lines.size() > 1 && std::ranges::all_of(lines, fits) &&
         (trim_end(lines.back()) == end_of_deck ||
          std::ranges::all_of(lines,
                              [](const std::string& line) { return line.size() == columns; }));
}

// Empty if it is no deck.
std::string storage_of(const std::shared_ptr<ImageFile>& image, const Options& options) {
  if (options.has(option::deck)) return options.text(option::deck);
  if (image->size() % h16_size == 0) {
    const Bytes start = image->read(0, std::min(image->size(), cards_to_judge_by * h16_size));
    bool has_spare_bits = false;
    for (size_t i = 0; i < start.size(); i += 2)
      has_spare_bits = has_spare_bits || (start[i] & 0x0F) != 0;
    if (!has_spare_bits && PunchedDeck{image, h16_size}.share_of_characters() > 0) return "h16";
  }
  if (image->size() % h80_size == 0 && PunchedDeck{image, h80_size}.share_of_characters() == 1)
    return "h80";
  return is_text_deck(*image) ? "text" : "";
}

class DeckEntry final : public WholeImageEntry {
 public:
  DeckEntry(std::shared_ptr<ImageFile> image, std::string storage)
      : WholeImageEntry(std::move(image)), storage_(std::move(storage)) {}

  Attributes attributes() const override { return {{"deck", storage_}}; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    FileInfo info{
        .format = {.kind = RecordFormat::Kind::fixed, .lrecl = columns, .blksize = columns},
        .charset = latin1()};
    if (storage_ == "text") return std::make_shared<BlockedFile>(info, text_cards());
    const PunchedDeck deck{image(), storage_ == "h16" ? h16_size : h80_size};
    const double share = deck.share_of_characters();
    const std::string mode =
        options.text(option::punch, share == 1 || share == 0 ? "ebcdic" : "binary");
    info.charset = mode == "ascii" ? ascii() : ebcdic();
    if (mode == "binary") info.format.lrecl = info.format.blksize = 2 * columns;
    if (mode == "binary" && !options.has(option::punch))
      info.note = "some punches are no characters, so it is read as column binary";
    const uint64_t count = count_data_cards(deck, mode, options, info.note);
    return std::make_shared<BlockedFile>(info, numbered_blocks(count, [deck, mode](uint64_t index) {
                                           return NumberedBlock{read_card(deck.card(index), mode)};
                                         }));
  }

 private:
  std::shared_ptr<BlockSource> text_cards() const {
    std::vector<std::string> lines = lines_of(*image());
    if (!lines.empty() && trim_end(lines.back()) == end_of_deck) lines.pop_back();
    const size_t count = lines.size();
    return numbered_blocks(count, [lines = std::move(lines)](uint64_t index) {
      Bytes card = to_bytes(as_bytes(lines[index]));
      if (card.size() > columns) throw damage("the line has {} columns", card.size());
      card.resize(columns, ' ');
      return NumberedBlock{std::move(card)};
    });
  }

  std::string storage_;
};

Bid bid(const Medium& medium, const Options& options) {
  if (options.has(option::deck)) return {Score::certain, "deck= says so"};
  const bool is_free =
      !medium.has_container() && !options.has(option::recfm) && !options.has(option::lrecl);
  const std::string storage = is_free ? storage_of(medium.image, options) : "";
  if (storage.empty()) return {Score::none, "no cards"};
  return {Score::fallback, fmt::format("it is a whole number of {} cards", storage)};
}

Volume open(std::span<const Medium> media, const Options& options) {
  const std::string storage = storage_of(media.front().image, options);
  return single_entry_volume(
      std::make_shared<DeckEntry>(media.front().image, storage.empty() ? "text" : storage));
}

}  // namespace

const System card_deck_system{
    .name = "cards",
    .reads =
        "card decks as column images (h16, h80) or text; EBCDIC, Hollerith-ASCII, column binary "
        "and compressed code",
    .evidence =
        "real media for h16 and text; ASCII from the manual; the rest from an emulator's source",
    .bid = bid,
    .open = open,
    .options = options_of_decks,
};

}  // namespace legacyfs
