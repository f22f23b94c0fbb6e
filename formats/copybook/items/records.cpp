#include "formats/copybook/items/records.h"

#include <algorithm>

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/copybook/items/placement.h"

namespace legacyfs::cobol {
namespace {

bool has_decimal_comma(const std::vector<Sentence>& sentences) {
  return std::ranges::any_of(sentences, [](const Sentence& sentence) {
    return std::ranges::adjacent_find(sentence.words, [](const Piece& word, const Piece& next) {
             return word.text == "DECIMAL-POINT" ||
                    ((word.text == "PIC" || word.text == "PICTURE") &&
                     needs_decimal_comma(next.text));
           }) != sentence.words.end();
  });
}

size_t count_entries(const Entry& entry) {
  size_t count = 1;
  for (const Entry& child : entry.children) count += count_entries(child);
  return count;
}

// The last number of RECORD CONTAINS 10 TO 80, or of RECORD VARYING FROM 10 TO 80.
size_t declared_size(const Pieces& words) {
  const std::set<std::string> linking = {"CONTAINS", "IS", "VARYING", "IN", "SIZE", "FROM", "TO"};
  size_t size = 0;
  bool is_in_clause = false;
  for (const Piece& word : words) {
    const auto number = parse_number(word.text);
    if (number && is_in_clause && *number <= limits::record_size) size = *number;
    if (!number && !linking.contains(word.text)) is_in_clause = word.text == "RECORD";
  }
  return size;
}

// An entry that is passed over must not take the next one with it.
void require_no_entry_within(const Sentence& sentence) {
  const Pieces& words = sentence.words;
  for (size_t i = 3; i < words.size(); ++i) {
    const bool starts_group = i + 2 == words.size() && words[i - 1].kind == Piece::Kind::literal &&
                              parse_number(words[i].text) &&
                              words[i + 1].kind == Piece::Kind::word &&
                              !parse_number(words[i + 1].text);
    if (starts_group || words[i].is("PIC") || words[i].is("PICTURE") || words[i].is("OCCURS") ||
        words[i].is("REDEFINES"))
      reject(words[0].place, "this entry lacks its period");
  }
}

// Follows the sentences, and keeps the entries of the record that they are in.
class RecordCollector {
 public:
  RecordCollector(const Source& source, const Storage& storage)
      : constants_(source.directives.constants()),
        rules_{storage, constants_, has_decimal_comma(source.sentences)},
        is_in_data_(std::ranges::none_of(source.sentences, [](const Sentence& own) {
          return own.starts_with("DATA", "DIVISION");
        })) {
    for (const Sentence& sentence : source.sentences) {
      try {
        if (!read_header(sentence) && is_in_data_) read_entry(sentence);
      } catch (const Error& error) {
        if (!is_open_) start_record({});
        if (!records.back().fault) records.back().fault = error;
      }
    }
    end_record();
  }

  std::vector<Record> records;

 private:
  bool read_header(const Sentence& sentence) {
    const Pieces& words = sentence.words;
    const std::string& first = words[0].text;
    const std::string second = words.size() > 1 ? words[1].text : "";
    const bool is_file = first == "FD" || first == "SD";
    if (!is_file && first != "SELECT" &&
        (parse_number(first) || (second != "DIVISION" && second != "SECTION")))
      return false;
    end_record();
    gap_.reset();
    file_ = first == "FD" ? second : "";
    file_size_ = first == "FD" ? declared_size(words) : 0;
    is_in_data_ = is_file || first == "DATA" || first == "FILE" || first == "LINKAGE" ||
                  first.ends_with("-STORAGE");
    return true;
  }

  void read_entry(const Sentence& sentence) {
    const Piece& first = sentence.words[0];
    if (first.kind == Piece::Kind::fault) reject(first.place, first.text);
    if (first.kind == Piece::Kind::gap) gap_ = first;
    const uint64_t level = parse_number(first.text).value_or(0);
    if (level == 88 || level == 66 || level == 78) require_no_entry_within(sentence);
    if (first.kind == Piece::Kind::gap || level == 88 || level == 66) return;
    // LENGTH OF needs the record before it to be whole.
    const auto is_length = [](const Piece& word) { return word.text.ends_with("LENGTH"); };
    if (level == 78 && is_open_ && std::ranges::any_of(sentence.words, is_length))
      note_sizes_so_far();
    if (level == 1 || level == 77) end_record();
    if (constants_.define(sentence)) return;
    if (!is_open_) start_record(level == 1 || level == 77 ? sentence.words : Pieces());
    if (const auto gap = std::exchange(gap_, std::nullopt); gap && level != 1 && level != 77)
      reject(gap->place, gap->text);
    if (sentence.end != Sentence::End::fault) add(parse_entry(sentence, constants_));
  }

  void start_record(const Pieces& words) {
    records.push_back({.item = {.name = words.size() > 1 ? words[1].text : ""},
                       .file = file_,
                       .file_size = file_size_,
                       .is_level_77 = !words.empty() && words[0].text == "77"});
    record_ = {.level = 1};
    is_open_ = true;
  }

  // An entry lies in the last one of a lower level. The levels of a group's items may differ.
  void add(Entry entry) {
    if (!entry.type.empty()) take_type(entry);
    if ((entries_ += count_entries(entry)) > limits::copybook_items)
      reject(entry.item.place,
             fmt::format("there are more items than the limit of {}", limits::copybook_items));
    if (entry.level == 1 || entry.level == 77) {
      record_ = std::move(entry);
      record_.level = 1;
      return;
    }
    Entry* group = &record_;
    while (!group->children.empty() && group->children.back().level < entry.level)
      group = &group->children.back();
    group->children.push_back(std::move(entry));
  }

  void take_type(Entry& entry) const {
    const auto found = types_.find(entry.type);
    if (found == types_.end())
      reject(entry.item.place, "the clause " + entry.type + " is unknown or not supported");
    const Entry& type = found->second;
    if (depth_of(type) > deepest_type)
      reject(entry.item.place, "its type nests deeper than the 49 levels");
    entry.picture = type.picture;
    entry.item.picture = type.item.picture;
    entry.usage = type.usage;
    entry.is_signed = type.is_signed;
    entry.has_sign_clause = type.has_sign_clause;
    entry.is_synchronized |= type.is_synchronized;
    entry.children = type.children;
  }

  static size_t depth_of(const Entry& entry) {
    size_t depth = 0;
    for (const Entry& child : entry.children) depth = std::max(depth, depth_of(child));
    return depth + 1;
  }

  // A record that is one field, or one table, has that as its only item.
  DataItem place() const {
    if (!record_.children.empty() && !record_.item.occurs)
      return place_record(record_, file_, rules_);
    Entry outer{.level = 1,
                .item = {.name = record_.item.name, .place = record_.item.place},
                .children = {record_}};
    outer.children[0].redefined.clear();
    return place_record(std::move(outer), file_, rules_);
  }

  void note_sizes_so_far() {
    if ((entries_placed_early_ += count_entries(record_)) > 2 * limits::copybook_items) return;
    try {
      constants_.note_sizes(place());
    } catch (const Error&) {
      return;  // the constant stays unknown, and the record's end says what is wrong
    }
  }

  void end_record() {
    if (!std::exchange(is_open_, false) || records.back().fault) return;
    if (gap_) {
      records.back().doubt = fmt::format("{}: {} may lack its last items, since {}",
                                         gap_->place.text(), record_.item.name, gap_->text);
    }
    types_[record_.item.name] = record_;
    try {
      records.back().item = place();
      constants_.note_sizes(records.back().item);
    } catch (const Error& error) {
      records.back().fault = error;
    }
    if (record_.is_typedef) records.pop_back();
  }

  static constexpr size_t deepest_type = 49;

  Constants constants_;
  PictureRules rules_;
  std::map<std::string, Entry> types_;
  std::string file_;
  size_t file_size_ = 0;
  bool is_in_data_;
  bool is_open_ = false;
  Entry record_;
  std::optional<Piece> gap_;
  size_t entries_ = 0;
  size_t entries_placed_early_ = 0;
};

}  // namespace

std::vector<Record> parse_records(const Source& source, const Storage& storage) {
  return std::move(RecordCollector(source, storage).records);
}

}  // namespace legacyfs::cobol
