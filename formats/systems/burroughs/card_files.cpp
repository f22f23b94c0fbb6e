#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/burroughs/backups.h"
#include "formats/systems/burroughs/digits.h"
#include "formats/systems/burroughs/disk_file.h"
#include "formats/text/six_bit.h"

// In a pseudo-deck, a card file runs from a DATA or DATAB card to the next control card.
namespace legacyfs::burroughs {
namespace {

Bytes record_of(const DiskFile& deck, uint64_t index) {
  const size_t size = deck.record_digits() / 2;
  const uint64_t per_block = deck.records_per_block();
  return deck.read(index / per_block * deck.block_stride() + index % per_block * size, size);
}

// The name on a card that opens a file. A period starts a comment.
std::optional<std::string> opened_name(ByteView record) {
  constexpr Field statement{card_image.offset + 1, 71};
  const std::string card = name_in(slice(record, statement));
  std::vector<std::string> words = split(card.substr(0, card.find('.')), ' ');
  std::erase(words, "");
  if (words.empty() || (words[0] != "DATA" && words[0] != "DATAB")) return std::nullopt;
  return words.size() > 1 ? words[1] : "";
}

struct CardFile final : Entry {
  std::string name() const override { return file_name; }
  std::optional<Timestamp> modified() const override { return deck->dumped; }

  std::shared_ptr<RecordFile> open_file(const Options&) override {
    const FileInfo info{.format = {.kind = RecordFormat::Kind::fixed, .lrecl = card_image.size},
                        .charset = vendor_page("burroughs"),
                        .is_text = true,
                        .text_of = [](ByteView card) { return std::optional(trim_card(card)); }};
    return std::make_shared<BlockedFile>(
        info, numbered_blocks(cards.size, [*this](uint64_t index) {
          return NumberedBlock{to_bytes(slice(record_of(*deck, cards.offset + index), card_image))};
        }));
  }

  std::shared_ptr<const DiskFile> deck;
  std::string file_name;
  Field cards{};
};

}  // namespace

std::shared_ptr<Directory> open_card_files(const std::shared_ptr<const DiskFile>& deck) {
  constexpr size_t longest_record = 120;
  if (deck->header.empty() || deck->records() == 0 || deck->records_per_block() == 0 ||
      deck->record_digits() > 2 * longest_record || deck->has_slots() ||
      !starts_deck(record_of(*deck, 0)))
    return nullptr;
  Listing listing;
  std::shared_ptr<CardFile> open;
  try {
    for (uint64_t index = 0; index < deck->records(); ++index) {
      // A card that cannot be read counts, so that its file is not short in silence.
      if (open) ++open->cards.size;
      const Bytes record = record_of(*deck, index);
      if (!is_control_card(record)) continue;
      if (open) --std::exchange(open, nullptr)->cards.size;
      if (const auto name = opened_name(record)) {
        open = std::make_shared<CardFile>();
        open->deck = deck;
        open->file_name = *name;
        open->cards.offset = index + 1;
        listing.add(open);
      }
    }
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    listing.damage = error;
  }
  return listing.entries.empty() ? nullptr : std::make_shared<ListedDirectory>(std::move(listing));
}

}  // namespace legacyfs::burroughs
