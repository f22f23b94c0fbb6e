#include "devices/base/strings.h"
#include "formats/records/access/spooled_records.h"
#include "formats/systems/cyber/logical_record.h"
#include "formats/text/six_bit.h"

// MODIFY and UPDATE libraries. Each line has a header, a history and compressed text, and only
// the active ones are the present source.
namespace legacyfs::cyber {
namespace {

class Reader {
 public:
  explicit Reader(const LogicalRecord& record) : image_(characters_of(record)), window_(*image_) {}

  bool has_more() const { return at_ < image_->size(); }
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

// After a zero: 0 ends the line, 1 is the colon, and n is n + 1 blanks.
Bytes expand(ByteView text) {
  Bytes line;
  for (size_t at = 0; at < text.size(); ++at) {
    const uint8_t count = at + 1 < text.size() ? text[at + 1] : 0;
    if (text[at] == 0 && count == 0) break;
    text[at] != 0 ? line.push_back(text[at])
    : count == 1  ? line.push_back(0)
                  : line.resize(line.size() + count + 1, blank);
    at += text[at] == 0 ? 1 : 0;
  }
  return line;
}

std::shared_ptr<SpooledRecords> new_source() {
  return std::make_shared<SpooledRecords>(FileInfo{.format = {.kind = RecordFormat::Kind::variable},
                                                   .charset = vendor_page("cdc64"),
                                                   .collation = KeyOrder::cobol6});
}

struct Deck final : Entry {
  explicit Deck(std::string own_name) : deck_name(std::move(own_name)) {}

  std::string name() const override { return deck_name; }
  std::shared_ptr<RecordFile> open_file(const Options&) override {
    const auto source = new_source();
    for (const Bytes& line : lines) source->add(line);
    return source;
  }

  std::string deck_name;
  std::vector<Bytes> lines;
};

}  // namespace

std::shared_ptr<RecordFile> open_modify_deck(const LogicalRecord& record) {
  if (record.start.size() < word_size || bits_of(word_in(record.start, 0), 59, 48) != 07700)
    return nullptr;
  const size_t table_words = 1 + bits_of(word_in(record.start, 0), 47, 36);
  if (record.start.size() <= table_words * word_size) return nullptr;
  const uint64_t table = word_in(record.start, table_words);
  if (bits_of(table, 59, 48) != 07001 && bits_of(table, 59, 48) != 07002) return nullptr;
  Reader reader(record);
  reader.take(table_words + 1 + bits_of(table, 11, 0));
  const auto source = new_source();
  while (reader.has_more()) {
    const uint64_t header = reader.word();
    // An entry of zeros ends the history, so it goes on while a word's last entry is in use.
    for (uint64_t history = header; bits_of(history, 17, 0) != 0;) history = reader.word();
    const ByteView text = reader.take(bits_of(header, 58, 54));
    if (bits_of(header, 59, 59) != 0) source->add(expand(text));
  }
  return source;
}

std::shared_ptr<Directory> open_update_library(const LogicalRecord& record) {
  if (record.start.size() < 2 * word_size || name_in(slice(record.start, {0, 6})) != "CHECK" ||
      bits_of(word_in(record.start, 1), 59, 36) != 0)
    return nullptr;
  const uint64_t counts = word_in(record.start, 1);
  if (counts == 0 || 2 + bits_of(counts, 35, 18) + bits_of(counts, 17, 0) > record.words)
    return nullptr;
  Listing listing;
  std::shared_ptr<Deck> deck;
  try {
    Reader reader(record);
    reader.take(2 + bits_of(counts, 35, 18) + bits_of(counts, 17, 0));
    while (reader.has_more()) {
      const uint64_t header = reader.word();
      if (!reader.has_more()) break;  // a lone last word is no line
      for (uint64_t history = header; bits_of(history, 59, 59) == 0;) history = reader.word();
      const Bytes line = expand(reader.take(bits_of(header, 53, 36)));
      if (bits_of(header, 58, 58) == 0) continue;
      std::string text = name_in(line);
      std::ranges::replace(text, ',', ' ');
      std::vector<std::string> parts = split(text, ' ');
      std::erase(parts, "");
      const bool opens_deck = parts.size() > 1 && (parts[0] == "*DECK" || parts[0] == "*DK" ||
                                                   parts[0] == "*COMDECK" || parts[0] == "*CD");
      if (opens_deck || !deck)
        listing.add(deck = std::make_shared<Deck>(opens_deck ? parts[1] : ""));
      deck->lines.push_back(line);
    }
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    if (deck) listing.entries.pop_back();
    listing.damage = error.within("the library");
  }
  return std::make_shared<ListedDirectory>(std::move(listing));
}

}  // namespace legacyfs::cyber
