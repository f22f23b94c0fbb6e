#include "formats/copybook/items/placement.h"

#include <algorithm>
#include <bit>

#include "devices/base/bytes.h"
#include "devices/base/limits.h"

namespace legacyfs::cobol {
namespace {

void size_fields(Entry& group, const PictureRules& rules) {
  if (!group.picture.empty()) reject(group.item.place, "a group cannot have a picture");
  for (Entry& child : group.children) {
    if (child.usage == nullptr) {
      child.has_group_usage = true;
      child.usage = group.usage;
      child.is_signed = group.is_signed;
    }
    if (!child.has_sign_clause) {
      child.item.picture.has_leading_sign = group.item.picture.has_leading_sign;
      child.item.picture.has_separate_sign = group.item.picture.has_separate_sign;
    }
    if (rules.storage.sync == Storage::Sync::as_ibm) child.is_synchronized |= group.is_synchronized;
    child.children.empty() ? apply_picture(child, rules) : size_fields(child, rules);
  }
}

// Gives each item its offset, behind the slack bytes that SYNC asks for.
class Placer {
 public:
  explicit Placer(Storage::Sync sync) : sync_(sync) {}

  void place_children(Entry& group) {
    size_t end = group.item.offset;
    size_t first_overlay = 0;
    latest_boundary_ = 1;
    for (size_t i = 0; i < group.children.size(); ++i) {
      Entry& child = group.children[i];
      // A copybook may begin with another view of something that its program has.
      child.item.redefines =
          !child.redefined.empty() && (i > 0 || !group.item.name.empty() || group.level > 1);
      if (child.item.redefines) {
        require_redefined(std::span(group.children).subspan(first_overlay, i - first_overlay),
                          child);
        child.item.offset = group.children[first_overlay].item.offset;
      } else {
        first_overlay = i;
        child.item.offset = round_up(end, starting_boundary(child));
        latest_boundary_ = std::max(latest_boundary_, boundary(child));
      }
      if (!child.children.empty()) place_children(child);
      end = std::max(end, child.item.offset + child.item.full_size());
      if (end > limits::record_size || child.item.full_size() == 0)
        reject(child.item.place, "the item is empty, or makes the record longer than any can be");
    }
    group.item.size = end - group.item.offset;
    if (group.item.occurs > 1U) align_occurrences(group);
  }

 private:
  static void require_redefined(std::span<const Entry> overlays, const Entry& child) {
    const auto is_named = [&](const Entry& other) {
      return (other.item.name.empty() ? "FILLER" : other.item.name) == child.redefined;
    };
    if (std::ranges::none_of(overlays, is_named))
      reject(child.item.place, "REDEFINES " + child.redefined + " does not follow that item");
  }

  // IBM puts a binary field of 8 bytes on a boundary of 4.
  size_t boundary(const Entry& field) const {
    const Picture& picture = field.item.picture;
    if (!field.is_synchronized || !field.children.empty() || sync_ == Storage::Sync::ignored ||
        !(picture.is_binary() || picture.is_float()) || !std::has_single_bit(field.item.size))
      return 1;
    return sync_ == Storage::Sync::as_ibm && picture.is_binary()
               ? std::min<size_t>(field.item.size, 4)
               : field.item.size;
  }

  // IBM's slack bytes go before the groups that start with the field, and GnuCOBOL's into them.
  size_t starting_boundary(const Entry& entry) const {
    return entry.children.empty() || sync_ != Storage::Sync::as_ibm
               ? boundary(entry)
               : starting_boundary(entry.children.front());
  }

  size_t widest_boundary(const Entry& entry) const {
    size_t widest = boundary(entry);
    for (const Entry& child : entry.children) widest = std::max(widest, widest_boundary(child));
    return widest;
  }

  // IBM fills each occurrence at its end. GnuCOBOL does so before its last field, and heeds only
  // the fields since a group last began.
  void align_occurrences(Entry& table) const {
    const bool is_ibm = sync_ == Storage::Sync::as_ibm;
    const size_t slack =
        round_up(table.item.size, is_ibm ? widest_boundary(table) : latest_boundary_) -
        table.item.size;
    table.item.size += slack;
    Entry* last = &table;
    while (!last->children.empty()) last = &last->children.back();
    if (!is_ibm) last->item.offset += slack;
  }

  Storage::Sync sync_;
  size_t latest_boundary_ = 1;
};

// Ties each table to the last number before it that has the name and lies in the groups given.
class CounterFinder {
 public:
  explicit CounterFinder(const std::string& file) : path_{file} {}

  void visit(Entry& entry) {
    DataItem& item = entry.item;
    if (!item.depends_on.empty()) item.counted_by = number_for(entry);
    if (item.picture.digits > 0 && item.picture.scale == 0 && item.picture.usage != Usage::edited)
      numbers_.push_back({&item, path_});
    path_.push_back(item.name);
    for (Entry& child : entry.children) visit(child);
    path_.pop_back();
  }

 private:
  struct Number {
    DataItem* item;
    std::vector<std::string_view> groups;

    bool lies_in(const std::vector<std::string>& qualifiers) const {
      auto group = groups.rbegin();
      return std::ranges::all_of(qualifiers, [&](const std::string& name) {
        group = std::find(group, groups.rend(), name);
        return group != groups.rend() && *group++ == name;
      });
    }
  };

  size_t number_for(const Entry& table) {
    const auto found = std::find_if(numbers_.rbegin(), numbers_.rend(), [&](const Number& number) {
      return number.item->name == table.item.depends_on && number.lies_in(table.counter_qualifiers);
    });
    if (!table.item.occurs || found == numbers_.rend()) {
      std::string name = table.item.depends_on;
      for (const std::string& group : table.counter_qualifiers) name += " OF " + group;
      reject(table.item.place,
             "DEPENDING ON needs OCCURS, and a number " + name + " before it in the record");
    }
    if (!found->item->counter) found->item->counter = counters_++;
    return *found->item->counter;
  }

  std::vector<std::string_view> path_;
  std::vector<Number> numbers_;
  size_t counters_ = 0;
};

// The items of an unnamed group show among its neighbours, so they too need names of their own.
void make_names_unique(std::vector<DataItem>& items, std::map<std::string, size_t>& taken) {
  for (DataItem& item : items) {
    if (item.name.empty() && item.is_group() && item.occurs) item.name = "FILLER";
    if (item.name.empty()) {
      make_names_unique(item.children, taken);
    } else if (const size_t count = ++taken[item.name]; count > 1) {
      item.name += "~" + std::to_string(count);
    }
  }
}

DataItem items_of(Entry& entry) {
  DataItem item = std::move(entry.item);
  size_t last_start = 0;
  for (size_t i = 0; i < entry.children.size(); ++i) {
    if (!entry.children[i].item.redefines) last_start = i;
  }
  for (size_t i = 0; i < entry.children.size(); ++i) {
    DataItem& child = entry.children[i].item;
    child.is_overlaid = item.is_overlaid || child.redefines ||
                        (i + 1 < entry.children.size() && entry.children[i + 1].item.redefines);
    child.ends_record = item.ends_record && !item.occurs && i >= last_start;
    item.children.push_back(items_of(entry.children[i]));
  }
  std::map<std::string, size_t> taken;
  make_names_unique(item.children, taken);
  return item;
}

}  // namespace

DataItem place_record(Entry record, const std::string& file, const PictureRules& rules) {
  size_fields(record, rules);
  Placer(rules.storage.sync).place_children(record);
  CounterFinder(file).visit(record);
  record.item.ends_record = true;
  return items_of(record);
}

}  // namespace legacyfs::cobol
