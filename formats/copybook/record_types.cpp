#include "formats/copybook/record_types.h"

#include <algorithm>

#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

void clear_overlaid(DataItem& item) {
  item.is_overlaid = false;
  std::vector<DataItem>& items = item.children;
  for (size_t i = 0; i < items.size(); ++i) {
    if (!items[i].redefines && (i + 1 == items.size() || !items[i + 1].redefines))
      clear_overlaid(items[i]);
  }
}

// Hides the other items that share the bytes of the one with that name.
bool keep_overlay(DataItem& group, const std::string& name) {
  std::vector<DataItem>& items = group.children;
  const size_t kept = std::ranges::find(items, name, &DataItem::name) - items.begin();
  if (kept == items.size())
    return std::ranges::any_of(items, [&](DataItem& item) { return keep_overlay(item, name); });
  size_t at = kept;
  while (items[at].redefines) --at;
  do {
    items[at].is_hidden = at != kept;
  } while (++at < items.size() && items[at].redefines);
  clear_overlaid(items[kept]);
  return true;
}

// Finds a field outside the tables. `has_moved` is set from the first table on that can move it.
const DataItem* find_fixed_field(const DataItem& group, const std::string& name, bool slides,
                                 bool& has_moved) {
  for (const DataItem& item : group.children) {
    has_moved = has_moved || (slides && item.counted_by && !item.is_overlaid);
    if (item.name == name && !item.is_group() && !item.occurs && !has_moved) return &item;
    const DataItem* found = find_fixed_field(item, name, slides, has_moved);
    if (found != nullptr && !item.occurs) return found;
  }
  return nullptr;
}

}  // namespace

RecordTypes::RecordTypes(const Options& options, std::string_view compiler)
    : copybook(Copybook::open(options)), dialect(options, compiler, copybook->directives()) {
  const std::vector<const Record*> records = records_of_file(options);
  const std::string wanted = to_upper(options.text(option::record));
  const bool names_file = !wanted.empty() && records.front()->file == wanted;
  if (options.has(option::select)) {
    choose_by_value(options, records);
  } else if (wanted.empty() || names_file) {
    for (const Record* record : records) {
      types.push_back(record->sound_item());
      if (!record->doubt.empty()) copybook->warn_once(record->doubt);
    }
  } else if (add_type(wanted, records) == types.size()) {
    std::vector<std::string> names;
    for (const Record& record : copybook->records(dialect.storage))
      names.push_back(record.item.name);
    fail(ErrorKind::usage, "the copybook has no record {}{}", wanted,
         suggest(wanted, names, "legacyfs layout lists them"));
  }
  for (const Record* record : records)
    largest_size = std::max({largest_size, record->item.size, record->file_size});
  has_file_entry = !records.front()->file.empty();
  for (const DataItem& type : types) largest_size = std::max(largest_size, type.size);
}

// Those of the FD that record= leads to; else those of every FD; else the 01s; else all. A program
// with one file may read it into any record.
std::vector<const Record*> RecordTypes::records_of_file(const Options& options) const {
  const std::vector<Record>& all = copybook->records(dialect.storage);
  const std::string wanted = to_upper(options.text(option::record));
  const auto named = std::ranges::find_if(all, [&](const Record& record) {
    return !wanted.empty() && (record.item.name == wanted || record.file == wanted);
  });
  std::set<std::string> files;
  for (const Record& record : all) {
    if (!record.file.empty()) files.insert(record.file);
  }
  if (named != all.end() && !named->file.empty()) files = {named->file};
  if (named != all.end() && files.size() > 1) return {&*named};
  const bool has_01 = !std::ranges::all_of(all, &Record::is_level_77);
  std::vector<const Record*> records;
  for (const Record& record : all) {
    if (files.empty() ? record.is_level_77 != has_01 : files.contains(record.file))
      records.push_back(&record);
  }
  return records;
}

// The index of the type, or the count of types if nothing has that name.
size_t RecordTypes::add_type(const std::string& name, std::vector<const Record*> first_choices) {
  const size_t index = std::ranges::find(types, name, &DataItem::name) - types.begin();
  if (index < types.size()) return index;
  const size_t own_records = first_choices.size();
  for (const Record& record : copybook->records(dialect.storage)) first_choices.push_back(&record);
  for (const Record* record : first_choices) {
    DataItem type = record->item.name == name ? record->sound_item() : record->item;
    if (type.name != name && !keep_overlay(type, name)) continue;
    if (!record->doubt.empty()) copybook->warn_once(record->doubt);
    type.name = name;
    types.push_back(std::move(type));
    return index;
  }
  // The name may be in a record that could not be read.
  std::ranges::for_each(std::span(first_choices).first(own_records), &Record::sound_item);
  return index;
}

void RecordTypes::choose_by_value(const Options& options,
                                  const std::vector<const Record*>& records) {
  std::vector<std::pair<std::string, size_t>> choices;
  for (const std::string& choice : options.list(option::when)) {
    const size_t colon = choice.rfind(':');
    const size_t index = add_type(to_upper(choice.substr(colon + 1)), records);
    if (colon == std::string::npos || index == types.size())
      fail(ErrorKind::usage, "when={} is not VALUE:NAME with a name from the copybook", choice);
    choices.emplace_back(choice.substr(0, colon), index);
  }
  const std::string field = to_upper(options.text(option::select));
  const auto look_in = [&](const DataItem& record) {
    bool has_moved = false;
    const DataItem* found =
        find_fixed_field(record, field, dialect.slides.value_or(true), has_moved);
    if (found != nullptr && selector.name.empty()) selector = *found;
  };
  // The first record of the file that has the field gives its place, chosen or not.
  const bool has_several_files = std::ranges::any_of(
      records, [&](const Record* own) { return own->file != records[0]->file; });
  if (has_several_files) std::ranges::for_each(types, look_in);
  for (const Record* record : records) look_in(record->item);
  std::ranges::for_each(types, look_in);
  if (selector.name.empty() || choices.empty())
    fail(ErrorKind::usage, "select= needs when=, and a field {} at a fixed place", field);
  const bool is_number = selector.picture.digits > 0 &&
                         (selector.picture.usage != Usage::edited || dialect.reads_edited);
  for (const auto& [value, index] : choices)
    type_by_value[is_number && parse_number(value) ? std::to_string(*parse_number(value)) : value] =
        index;
}

void require_sound_records(Options options) {
  const std::vector<std::string> choices = options.list(option::when);
  const bool selects = options.has(option::select) && !choices.empty();
  options.erase(option::select);
  if (!selects) return void(RecordTypes(options, ""));
  for (const std::string& choice : choices) {
    options.set(option::record, choice.substr(choice.rfind(':') + 1));
    RecordTypes(options, "");
  }
}

}  // namespace legacyfs::cobol
