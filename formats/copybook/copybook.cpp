#include "formats/copybook/copybook.h"

#include <algorithm>
#include <set>
#include <span>

#include "devices/base/error.h"
#include "devices/base/limits.h"
#include "formats/copybook/entry.h"
#include "formats/text/user_text.h"

namespace legacyfs::cobol {
namespace {

void mark_overlaid(DataItem& item) {
  item.is_overlaid = true;
  std::ranges::for_each(item.children, mark_overlaid);
}

// The items of an unnamed group show among its neighbours, so they too need names of their own.
void make_names_unique(std::vector<DataItem>& items, std::multiset<std::string>& taken) {
  for (DataItem& item : items) {
    if (item.name.empty() && item.is_group() && item.occurs) item.name = "FILLER";
    if (item.name.empty()) {
      make_names_unique(item.children, taken);
    } else if (taken.insert(item.name); taken.count(item.name) > 1) {
      item.name += "~" + std::to_string(taken.count(item.name));
    }
  }
}

// Ties each table to the last field of that name before it.
void find_counters(DataItem& item, std::vector<DataItem*>& earlier) {
  if (!item.depends_on.empty()) {
    const auto counter = std::find_if(earlier.rbegin(), earlier.rend(), [&](const DataItem* other) {
      return other->name == item.depends_on;
    });
    if (!item.occurs || counter == earlier.rend())
      reject(item.line,
             "DEPENDING ON needs OCCURS, and a number " + item.depends_on + " before it");
    (*counter)->is_counter = true;
  }
  if (item.picture.digits > 0 && item.picture.scale == 0) earlier.push_back(&item);
  for (DataItem& child : item.children) find_counters(child, earlier);
}

class TreeBuilder {
 public:
  TreeBuilder(std::vector<Entry> entries, Dialect dialect)
      : entries_(std::move(entries)), dialect_(dialect) {}

  std::vector<DataItem> records() {
    std::vector<DataItem> found;
    while (next_ < entries_.size()) {
      // Many copybooks leave the 01 level to the program, and a record may be one field.
      const bool is_record = entries_[next_].level == 1 && has_children(next_);
      Entry record = is_record ? entries_[next_++] : Entry{.level = 1};
      if (!is_record && entries_[next_].level == 1) {
        record.item.name = entries_[next_].item.name;
        entries_[next_].level = 2;
        entries_[next_].redefined.clear();
      }
      if (record.item.occurs) reject(record.item.line, "a record cannot have OCCURS");
      add_children(record);
      std::vector<DataItem*> numbers;
      find_counters(record.item, numbers);
      found.push_back(std::move(record.item));
    }
    return found;
  }

 private:
  bool has_children(size_t index) const {
    return index + 1 < entries_.size() && entries_[index + 1].level > entries_[index].level;
  }

  Entry take_item(const Entry& parent) {
    const bool is_group = has_children(next_);
    Entry entry = entries_[next_++];
    if (!entry.usage) entry.usage = parent.usage;
    if (!entry.has_sign_clause) {
      entry.item.picture.has_leading_sign = parent.item.picture.has_leading_sign;
      entry.item.picture.has_separate_sign = parent.item.picture.has_separate_sign;
    }
    is_group ? add_children(entry) : apply_picture(entry, dialect_);
    return entry;
  }

  void add_children(Entry& group) {
    if (!group.picture.empty()) reject(group.item.line, "a group cannot have a picture");
    std::vector<DataItem>& children = group.item.children;
    size_t start = 0;
    size_t first_overlay = 0;
    while (next_ < entries_.size() && entries_[next_].level > group.level) {
      Entry child = take_item(group);
      child.item.redefines = !child.redefined.empty();
      if (child.item.redefines) {
        const auto overlays = std::span(children).subspan(first_overlay);
        if (std::ranges::count(overlays, child.redefined, &DataItem::name) == 0)
          reject(child.item.line, "REDEFINES " + child.redefined + " does not follow that item");
        mark_overlaid(overlays.front());
        mark_overlaid(child.item);
      } else {
        start = group.item.size;
        first_overlay = children.size();
      }
      group.item.size =
          std::max(group.item.size, start + child.item.size * child.item.occurs.value_or(1));
      if (group.item.size > limits::record_size || child.item.occurs == 0U)
        reject(child.item.line, "the item is empty, or makes the record longer than any can be");
      children.push_back(std::move(child.item));
    }
    std::multiset<std::string> taken;
    make_names_unique(children, taken);
  }

  std::vector<Entry> entries_;
  Dialect dialect_;
  size_t next_ = 0;
};
}  // namespace

std::vector<DataItem> parse_copybook(std::string_view text, Dialect dialect) {
  std::vector<Entry> entries;
  for (const Sentence& sentence : read_sentences(text)) {
    if (Entry entry = parse_entry(sentence); entry.level != 88) entries.push_back(std::move(entry));
  }
  if (entries.empty()) reject(1, "it describes no data");
  return TreeBuilder(std::move(entries), dialect).records();
}

std::vector<DataItem> read_copybook(const std::string& path, Dialect dialect) {
  const std::string text = read_user_file(path);
  try {
    return parse_copybook(normalise_user_text(text), dialect);
  } catch (const Error& error) {
    throw error.within("copybook " + path);
  }
}

}  // namespace legacyfs::cobol
