#include "formats/systems/cards/punched_deck.h"

#include "formats/model/new_file.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/cards/option_keys.h"
#include "formats/systems/cards/punch_codes.h"
#include "formats/text/catalog.h"

namespace legacyfs::cards {
namespace {

using Card = std::array<uint16_t, columns>;

constexpr size_t h16_size = 160;  // a little-endian word a column, with the rows in its top 12 bits
constexpr size_t h80_size = 120;  // 12 bits a column, high bit first
constexpr uint64_t cards_to_judge_by = 200;
constexpr uint8_t end_of_ascii_deck = 0x1D;  // in column 1
constexpr uint8_t six_rows = 0x3F;

size_t card_size_of(std::string_view storage) { return storage == "h16" ? h16_size : h80_size; }

struct StoredCards {
  std::shared_ptr<const ImageFile> image;
  size_t card_size;

  uint64_t count() const { return divide_up(image->size(), card_size); }
  uint64_t whole() const { return image->size() / card_size; }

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

  bool has_spare_bits(uint64_t cards) const {
    const Bytes start = image->read(0, std::min(whole(), cards) * card_size);
    for (size_t i = 0; i < start.size() && card_size == h16_size; i += 2) {
      if ((start[i] & 0x0F) != 0) return true;
    }
    return false;
  }

  // The share of the punched columns of the first cards that are characters; 0 if none is punched.
  double share_of_characters() const {
    double punched = 0;
    double characters = 0;
    for (uint64_t index = 0; index < std::min(whole(), cards_to_judge_by); ++index) {
      for (const uint16_t punches : card(index)) {
        punched += punches != 0 ? 1 : 0;
        characters += punches != 0 && byte_for(punches) ? 1 : 0;
      }
    }
    return punched == 0 ? 0 : characters / punched;
  }
};

Bytes stored_form(const Card& card, size_t card_size) {
  Bytes bytes(card_size);
  for (size_t i = 0; i < columns; i += 2) {
    if (card_size == h16_size) {
      write_le(bytes, {2 * i, 4}, uint64_t{card[i + 1]} << 20 | uint64_t{card[i]} << 4);
    } else {
      write_be(bytes, {i * 3 / 2, 3}, uint64_t{card[i]} << 12 | card[i + 1]);
    }
  }
  return bytes;
}

Bytes read_card(const Card& card, std::string_view mode) {
  Bytes record;
  for (const uint16_t punches : card) {
    if (mode == "binary") {
      record.insert(record.end(),
                    {static_cast<uint8_t>(punches >> 6), static_cast<uint8_t>(punches & six_rows)});
      continue;
    }
    const auto byte = mode == "ascii" ? ascii_byte_for(punches) : byte_for(punches);
    if (!byte) {
      throw damage(
          "column {} has the punches {:03X}, which are no character; -o punch=binary shows them",
          record.size() + 1, punches);
    }
    record.push_back(mode == "compressed" ? compressed_code(punches) : *byte);
  }
  return record;
}

Card punch_card(ByteView record, std::string_view mode, uint64_t number) {
  Card card{};
  if (mode != "binary") {
    std::ranges::transform(slice(record, {0, columns}), card.begin(),
                           mode == "ascii"        ? punches_for_ascii
                           : mode == "compressed" ? punches_for_compressed
                                                  : punches_for);
    return card;
  }
  for (size_t i = 0; i < 2 * columns; ++i) {
    const uint8_t rows = byte_at(record, i);
    if (rows > six_rows) {
      fail(ErrorKind::bad_record,
           "card {}, column {}: the byte {:02X} has more than the six rows of column binary",
           number, i / 2 + 1, rows);
    }
    card[i / 2] = card[i / 2] << 6 | rows;
  }
  return card;
}

Card end_card(std::string_view mode) {
  if (mode == "ascii") return {punches_for_ascii(end_of_ascii_deck)};
  Card card{};
  std::ranges::transform(ebcdic()->from_latin1(end_of_deck), card.begin(), punches_for);
  return card;
}

bool ends_ascii_deck(const Card& card) { return card[0] == end_card("ascii")[0]; }

CardKind kind_of_card(const Card& card) {
  static const Card end = end_card("ebcdic");
  if (card[0] == end[0] && card[1] == end[1])
    return card == end ? CardKind::end : CardKind::end_with_more;
  return card == Card{} ? CardKind::blank : CardKind::data;
}

class PunchedDeck final : public Deck {
 public:
  PunchedDeck(StoredCards cards, const Options& options) : cards_(std::move(cards)) {
    const double share = cards_.share_of_characters();
    mode_ = options.text(option::punch, share == 1 || share == 0 ? "ebcdic" : "binary");
    if (mode_ == "binary" && !options.has(option::punch))
      note_ = "some punches are no characters, so it is read as column binary";
    if (mode_ == "ascii") {
      shown_ = count_ascii_cards(options);
    } else if (cards_.whole() == 0 || cards_.whole() < cards_.count()) {
      shown_ = cards_.count();
    } else {
      if (mode_ == "ebcdic" && !options.has(option::punch) &&
          ends_ascii_deck(cards_.card(cards_.whole() - 1)))
        note_ = "its last card is the one that ends a GCOS 6 deck; punch=ascii reads such a deck";
      shown_ = count_data_cards(
          cards_.whole(), [&](uint64_t index) { return kind_of_card(cards_.card(index)); }, options,
          note_);
    }
  }

  std::shared_ptr<RecordFile> data() const override {
    const size_t size = mode_ == "binary" ? 2 * columns : columns;
    return std::make_shared<BlockedFile>(
        FileInfo{.format = {.kind = RecordFormat::Kind::fixed, .lrecl = size, .blksize = size},
                 .charset = mode_ == "ascii" ? ascii() : ebcdic(),
                 .note = note_},
        numbered_blocks(shown_, [cards = cards_, mode = mode_](uint64_t index) {
          return NumberedBlock{read_card(cards.card(index), mode)};
        }));
  }

  Bytes with_data(const RecordFile& records) const override {
    if (cards_.has_spare_bits(shown_))
      fail(ErrorKind::not_permitted,
           "its columns have bits beside the punches, which would be lost");
    Bytes image;
    std::vector<CardKind> kinds;
    for_each_record(records, [&](ByteView record) {
      const Card card = punch_card(record, mode_, kinds.size() + 1);
      kinds.push_back(kind_of_card(card));
      if (mode_ == "ascii" && ends_ascii_deck(card))
        fail(ErrorKind::bad_record, "card {} starts with GS, which would end the deck",
             kinds.size());
      append(image, stored_form(card, cards_.card_size));
    });
    const auto kind_of = [&](uint64_t index) { return kinds[index]; };
    if (const uint64_t end = shown_ * cards_.card_size; end < cards_.image->size()) {
      append(image, cards_.image->read(end, cards_.image->size() - end));
    } else if (kinds.empty() ||
               (mode_ != "ascii" && find_end_card(kinds.size(), kind_of) < kinds.size())) {
      append(image, stored_form(end_card(mode_), cards_.card_size));
    }
    return image;
  }

 private:
  // An ASCII deck ends at its first end-of-file card.
  uint64_t count_ascii_cards(const Options& options) {
    uint64_t end = 0;
    while (end < cards_.whole() && !ends_ascii_deck(cards_.card(end))) ++end;
    if (end == cards_.whole() || (end + 1 < cards_.count() && options.has(option::salvage)))
      return cards_.count();
    if (end + 1 < cards_.count())
      note_ = fmt::format("{} cards follow its end-of-file card; salvage shows them",
                          cards_.count() - end - 1);
    return end;
  }

  StoredCards cards_;
  std::string mode_;
  std::string note_;
  uint64_t shown_ = 0;
};

}  // namespace

std::string guess_punched_storage(const std::shared_ptr<const ImageFile>& image) {
  const StoredCards h16{image, h16_size};
  if (image->size() % h16_size == 0 && !h16.has_spare_bits(cards_to_judge_by) &&
      h16.share_of_characters() > 0)
    return "h16";
  return image->size() % h80_size == 0 && StoredCards{image, h80_size}.share_of_characters() == 1
             ? "h80"
             : "";
}

std::unique_ptr<Deck> open_punched_deck(std::shared_ptr<const ImageFile> image,
                                        std::string_view storage, const Options& options) {
  return std::make_unique<PunchedDeck>(StoredCards{std::move(image), card_size_of(storage)},
                                       options);
}

Bytes empty_punched_deck(std::string_view storage, const Options& options) {
  return stored_form(end_card(options.text(option::punch)), card_size_of(storage));
}

}  // namespace legacyfs::cards
