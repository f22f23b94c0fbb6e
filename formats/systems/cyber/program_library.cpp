#include "formats/systems/cyber/program_library.h"

#include "devices/base/strings.h"
#include "formats/records/access/spooled_records.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {
namespace {

class WordReader {
 public:
  explicit WordReader(const LogicalRecord& record) : image_(record.image()), window_(*image_) {}

  uint64_t words_left() const {
    return (image_->size() - std::min(at_, image_->size())) / word_size;
  }
  uint64_t word() { return word_in(take(1), 0); }
  ByteView take(uint64_t words) {
    return slice(window_.at(std::exchange(at_, at_ + words * word_size), words * word_size),
                 {0, words * word_size});
  }

 private:
  std::shared_ptr<ImageFile> image_;
  ImageWindow window_;
  uint64_t at_ = 0;
};

// After a zero, 0 ends the line and n is n + 1 blanks. In the 64-character set 1 is the colon
// instead, unless it goes on with the longest run.
Bytes expand(ByteView text, bool has_64_characters) {
  constexpr uint8_t longest_run = 077;
  Bytes line;
  bool follows_longest_run = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const bool goes_on = std::exchange(follows_longest_run, false);
    if (text[at] != 0) {
      line.push_back(text[at]);
      continue;
    }
    const uint8_t count = ++at < text.size() ? text[at] : 0;
    if (count == 0) break;
    count == 1 && has_64_characters && !goes_on ? line.push_back(0)
                                                : line.resize(line.size() + count + 1, blank);
    follows_longest_run = count == longest_run;
  }
  return line;
}

std::shared_ptr<SpooledRecords> new_source(std::string_view code, std::string note = "") {
  return std::make_shared<SpooledRecords>(FileInfo{.format = {.kind = RecordFormat::Kind::variable},
                                                   .charset = find_vendor_charset(code),
                                                   .note = std::move(note),
                                                   .is_excerpt = true,
                                                   .collation = KeyOrder::cobol6});
}

// How many words of tables lead the lines of a MODIFY deck. Nothing for any other record.
std::optional<size_t> modify_table_words(ByteView start) {
  if (start.size() < word_size || bits_of(word_in(start, 0), 59, 48) != 07700) return std::nullopt;
  const size_t prefix_words = 1 + bits_of(word_in(start, 0), 47, 36);
  if (start.size() < (prefix_words + 1) * word_size) return std::nullopt;
  const uint64_t table = word_in(start, prefix_words);
  if (bits_of(table, 59, 48) != 07001 && bits_of(table, 59, 48) != 07002) return std::nullopt;
  return prefix_words + 1 + bits_of(table, 11, 0);
}

// The last two characters of word 14 of the prefix table give the character set.
std::shared_ptr<RecordFile> open_modify_deck(const LogicalRecord& record) {
  constexpr size_t set_word = 14;
  const bool names_set = bits_of(word_in(record.start, 0), 47, 36) >= set_word;
  const uint64_t set = names_set ? bits_of(word_in(record.start, set_word), 11, 0) : 0;
  const bool has_64_characters = set == 064 || set == 0164;
  const auto source = new_source(set == 0164   ? "cdc612"
                                 : set == 0100 ? "cdc612c63"
                                 : set == 064  ? "cdc64"
                                               : "cdc63");
  WordReader reader(record);
  reader.take(*modify_table_words(record.start));
  while (reader.words_left() > 0) {
    const uint64_t header = reader.word();
    // An entry of zeros ends the history, so it goes on while a word's last entry is in use.
    for (uint64_t history = header; bits_of(history, 17, 0) != 0;) history = reader.word();
    const ByteView text = reader.take(bits_of(header, 58, 54));
    if (bits_of(header, 59, 59) != 0) source->add(expand(text, has_64_characters));
  }
  return source;
}

// A lone last word is a checksum.
void for_each_update_line(WordReader& reader, bool has_64_characters,
                          const std::function<void(Bytes line)>& visit) {
  while (reader.words_left() > 1) {
    const uint64_t header = reader.word();
    for (uint64_t history = header; bits_of(history, 59, 59) == 0;) history = reader.word();
    const ByteView text = reader.take(bits_of(header, 53, 36));
    if (bits_of(header, 58, 58) != 0) visit(expand(text, has_64_characters));
  }
}

// Empty unless the line starts a deck. Its first character is the library's control character.
std::string deck_named_by(ByteView line) {
  std::string text = line.empty() ? "" : name_in(line.subspan(1));
  std::ranges::replace(text, ',', ' ');
  std::vector<std::string> parts = split(text, ' ');
  std::erase(parts, "");
  const bool starts_deck =
      parts.size() > 1 && text[0] != ' ' &&
      (parts[0] == "DECK" || parts[0] == "DK" || parts[0] == "COMDECK" || parts[0] == "CD");
  return starts_deck ? parts[1] : "";
}

// The first line of a deck of a random library, or of its deck of yanks. Else empty.
Bytes first_random_line(const LogicalRecord& record) {
  if (record.start.size() < 2 * word_size || bits_of(word_in(record.start, 0), 59, 48) != 06000)
    return {};
  Bytes line = expand(slice_from(record.start, word_size), /*has_64_characters=*/false);
  const bool is_yank = line.size() > 1 && name_in(slice_from(line, 1)).starts_with("YANK");
  return is_yank || !deck_named_by(line).empty() ? line : Bytes();
}

// Only the index of a random library could give its character set, and its layout is unknown.
std::shared_ptr<RecordFile> open_random_deck(const LogicalRecord& record, const Options& options) {
  const std::string code = choose_charset(vendor_page("cdc64"), options)->name();
  const bool has_64_characters = code != "cdc63" && code != "cdc612c63";
  std::vector<Bytes> lines;
  WordReader reader(record);
  for_each_update_line(reader, has_64_characters,
                       [&](Bytes line) { lines.push_back(std::move(line)); });
  const bool is_guess =
      !options.has(option::codepage) && std::ranges::any_of(lines, [](const Bytes& line) {
        return std::ranges::count(line, 0) + std::ranges::count(line, 063) > 0;
      });
  const auto source = new_source(
      "cdc64", is_guess
                   ? "it is read in the 64-character set; if colons stand for pairs of blanks, "
                     "or percent signs for colons, give codepage=cdc63"
                   : "");
  for (const Bytes& line : lines) source->add(line);
  return source;
}

struct UpdateDeck final : Entry {
  UpdateDeck(std::string own_name, std::string_view own_code)
      : deck_name(std::move(own_name)), code(own_code) {}

  std::string name() const override { return deck_name; }
  std::shared_ptr<RecordFile> open_file(const Options&) override {
    const auto source = new_source(code);
    for (const Bytes& line : lines) source->add(line);
    return source;
  }

  std::string deck_name;
  std::string_view code;
  std::vector<Bytes> lines;
};

uint64_t update_table_words(const LogicalRecord& record) {
  const uint64_t counts = word_in(record.start, 1);
  return 2 + bits_of(counts, 35, 18) + bits_of(counts, 17, 0);
}

}  // namespace

bool is_deck(const LogicalRecord& record) {
  return !record.has_plain_blocks() &&
         (modify_table_words(record.start) || !first_random_line(record).empty());
}

std::shared_ptr<RecordFile> open_deck(const LogicalRecord& record, const Options& options) {
  return modify_table_words(record.start) ? open_modify_deck(record)
                                          : open_random_deck(record, options);
}

std::string update_deck_name(const LogicalRecord& record) {
  return deck_named_by(first_random_line(record));
}

bool is_update_library(const LogicalRecord& record) {
  return !record.has_plain_blocks() && record.start.size() >= 2 * word_size &&
         name_in(slice(record.start, {0, 5})) == "CHECK" && record.start[5] <= 1 &&
         bits_of(word_in(record.start, 1), 59, 36) == 0 && word_in(record.start, 1) != 0 &&
         update_table_words(record) <= record.words;
}

std::shared_ptr<Directory> open_update_library(const LogicalRecord& record) {
  constexpr uint8_t digit_3 = 036;
  uint8_t control = 047;  // an asterisk, unless the first deck starts with another
  const bool has_64_characters = record.start[6] != digit_3;
  Listing listing;
  std::shared_ptr<UpdateDeck> deck;
  try {
    WordReader reader(record);
    reader.take(update_table_words(record));
    for_each_update_line(reader, has_64_characters, [&](Bytes line) {
      if (!deck && !deck_named_by(line).empty()) control = line[0];
      const std::string name = !line.empty() && line[0] == control ? deck_named_by(line) : "";
      if (!name.empty() || !deck)
        listing.add(deck =
                        std::make_shared<UpdateDeck>(name, has_64_characters ? "cdc64" : "cdc63"));
      deck->lines.push_back(std::move(line));
    });
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    if (deck) listing.entries.pop_back();
    listing.damage = error.within("the library");
  }
  return std::make_shared<ListedDirectory>(std::move(listing));
}

}  // namespace legacyfs::cyber
