#include "formats/systems/cards/cards.h"

#include "devices/base/strings.h"
#include "formats/model/whole_image.h"
#include "formats/systems/cards/option_keys.h"
#include "formats/systems/cards/punched_deck.h"
#include "formats/systems/cards/text_deck.h"

namespace legacyfs {
namespace {

using Scope = OptionSpec::Scope;

constexpr OptionSpec options_of_decks[] = {
    {option::deck, "h16|h80|text", Scope::volume,
     "how a card deck is stored, where its content does not show"},
    {option::punch, "ebcdic|ascii|binary|compressed", Scope::file, "how its punches become bytes"},
};

// Empty if it is no deck.
std::string storage_of(const std::shared_ptr<ImageFile>& image, const Options& options) {
  if (options.has(option::deck)) return options.text(option::deck);
  const std::string punched = cards::guess_punched_storage(image);
  return punched.empty() && cards::is_text_deck(*image) ? "text" : punched;
}

// The same for an image that is known to be a deck.
std::string storage_of_deck(const std::shared_ptr<ImageFile>& image, const Options& options) {
  const std::string storage = storage_of(image, options);
  return storage.empty() ? "text" : storage;
}

class DeckEntry final : public WholeImageEntry {
 public:
  DeckEntry(std::shared_ptr<ImageFile> image, std::string storage)
      : WholeImageEntry(std::move(image)), storage_(std::move(storage)) {}

  Attributes attributes() const override { return {{"deck", storage_}}; }
  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return open_deck(options)->data();
  }

  bool is_writable() const override { return true; }
  bool reads_by_guessing() const override { return true; }

  void write(const NewFile& file) override {
    const Bytes deck = open_deck(file.options)->with_data(file.records);
    image()->write(0, deck);
    image()->resize(deck.size());
    const auto guess = file.options.has(option::format) ? storage_of_deck : storage_of;
    if (guess(image(), file.options) != storage_) {
      fail(ErrorKind::not_permitted,
           "the next mount would not recognise such a deck; with -o deck={} it can be written",
           storage_);
    }
  }

 private:
  std::unique_ptr<cards::Deck> open_deck(const Options& options) const {
    return storage_ == "text" ? cards::open_text_deck(*image(), options)
                              : cards::open_punched_deck(image(), storage_, options);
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
  const auto& image = media.front().image;
  return single_entry_volume(std::make_shared<DeckEntry>(image, storage_of_deck(image, options)));
}

void create(const BlankMedium& blank, const NewVolume& volume) {
  const std::string name = to_lower(blank.image->path());
  const std::string storage = volume.options.text(option::deck, name.ends_with(".h16")   ? "h16"
                                                                : name.ends_with(".h80") ? "h80"
                                                                                         : "text");
  if (storage != "text" && volume.options.number(option::lrecl) == cards::wide_columns)
    fail(ErrorKind::usage, "{} holds 80 columns; only a text deck can have 96", storage);
  blank.image->write(0, storage == "text" ? cards::empty_text_deck(volume.options)
                                          : cards::empty_punched_deck(storage, volume.options));
}

}  // namespace

const System card_deck_system{
    .name = "cards",
    .reads =
        "card decks as column images (h16, h80) or text; EBCDIC, Hollerith-ASCII, column binary "
        "and compressed code; 96 columns as text",
    .writes = "the deck, whole, in any of those codes",
    .evidence =
        "real media for h16 and text; ASCII from the manual; the rest from an emulator's source",
    .bid = bid,
    .open = open,
    .create = create,
    .is_one_file = true,
    .options = options_of_decks,
};

}  // namespace legacyfs
