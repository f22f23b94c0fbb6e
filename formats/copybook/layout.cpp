#include "formats/copybook/layout.h"

#include <algorithm>

#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

Dialect dialect_in(const Options& options) {
  return options.text(option::cobol) == "gnucobol" ? Dialect::gnucobol : Dialect::ibm;
}

std::shared_ptr<const CodePage> code_page_of(const FileInfo& file) {
  std::shared_ptr<const CodePage> page(file.charset, file.charset->as_code_page());
  if (!page) fail(ErrorKind::usage, "a copybook needs a code page with a byte to a character");
  return page;
}

// ASCII data may come from either kind of machine, and nothing in these fields says which.
void require_known_machine(const DataItem& item) {
  const Usage usage = item.picture.usage;
  if (usage == Usage::native_binary || usage == Usage::short_float || usage == Usage::long_float) {
    fail(ErrorKind::usage, "{} on line {} depends on the machine; give cobol=ibm or cobol=gnucobol",
         item.name, item.line);
  }
  std::ranges::for_each(item.children, require_known_machine);
}

void clear_overlaid(DataItem& item) {
  item.is_overlaid = false;
  if (std::ranges::none_of(item.children, &DataItem::redefines))
    std::ranges::for_each(item.children, clear_overlaid);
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

// Finds a field outside the tables, and adds its place to `offset`.
const DataItem* find_field(const DataItem& group, const std::string& name, size_t& offset) {
  size_t start = offset;
  size_t end = offset;
  for (const DataItem& item : group.children) {
    if (!item.depends_on.empty()) break;
    if (!item.redefines) start = end;
    end = std::max(end, start + item.size * item.occurs.value_or(1));
    offset = start;
    if (item.occurs) continue;
    if (item.name == name && !item.is_group()) return &item;
    if (const DataItem* found = find_field(item, name, offset)) return found;
  }
  return nullptr;
}
}  // namespace

Layout::Layout(const Options& options, const FileInfo& file)
    : codec_(code_page_of(file), dialect_in(options)) {
  if (!options.has(option::copybook))
    fail(ErrorKind::usage, "this view needs the option copybook=");
  const auto records = read_copybook(options.text(option::copybook), dialect_in(options));
  if (!codec_.is_ebcdic() && !options.has(option::cobol))
    std::ranges::for_each(records, require_known_machine);
  largest_size_ = std::ranges::max(records, {}, &DataItem::size).size;
  const bool is_too_long = largest_size_ > file.format.lrecl;
  if (file.format.is_fixed() && largest_size_ != file.format.lrecl &&
      (is_too_long || !options.has(option::salvage))) {
    fail(ErrorKind::usage, "the copybook describes {} bytes and the records have {}{}",
         largest_size_, file.format.lrecl,
         is_too_long ? "" : "; add a FILLER if the rest is unused");
  }
  if (options.has(option::select)) {
    choose_types(records, options);
  } else if (records.size() == 1) {
    types_ = records;
  } else {
    fail(ErrorKind::usage,
         "the copybook has {} records; choose among them with select= and when=", records.size());
  }
}

void Layout::choose_types(const std::vector<DataItem>& records, const Options& options) {
  const std::string field = to_upper(options.text(option::select));
  for (const DataItem& record : records) {
    size_t offset = 0;
    const DataItem* found = find_field(record, field, offset);
    if (found == nullptr || !selector_.name.empty()) continue;
    selector_ = *found;
    selector_offset_ = offset;
  }
  if (selector_.name.empty() || !options.has(option::when))
    fail(ErrorKind::usage, "select= needs when=, and a field {} at a fixed place", field);
  for (const std::string& choice : options.list(option::when)) {
    const size_t colon = choice.rfind(':');
    const std::string name = to_upper(choice.substr(colon + 1));
    const size_t index = std::ranges::find(types_, name, &DataItem::name) - types_.begin();
    for (DataItem record : records) {
      if (index < types_.size() || (record.name != name && !keep_overlay(record, name))) continue;
      record.name = name;
      types_.push_back(std::move(record));
    }
    if (colon == std::string::npos || index == types_.size())
      fail(ErrorKind::usage, "when={} is not VALUE:NAME with a name from the copybook", choice);
    std::string value = choice.substr(0, colon);
    if (selector_.picture.digits > 0 && parse_number(value))
      value = std::to_string(*parse_number(value));
    type_by_value_[value] = index;
  }
}

const DataItem& Layout::type_of(ByteView record) const {
  if (selector().empty()) return types_.front();
  const ByteView bytes = slice(record, {selector_offset_, selector_.size});
  Buffer value;
  if (!codec_.decode(selector_.picture, bytes, value))
    throw damage("{} holds the bytes {}, which are not valid for its type", selector(),
                 to_hex(bytes));
  return type_for(as_text(value.view()));
}

const DataItem& Layout::type_for(std::string_view value) const {
  auto found = type_by_value_.find(value);
  if (found == type_by_value_.end()) found = type_by_value_.find("*");
  if (found == type_by_value_.end())
    throw damage("{} is '{}', for which no when= names a record", selector(), value);
  return types_[found->second];
}

void Layout::mark_as(const DataItem& type, ByteSpan record) const {
  if (!is_filled_with(slice(record, {selector_offset_, selector_.size}), codec_.blank())) return;
  for (const auto& [value, index] : type_by_value_) {
    if (&types_[index] == &type && value != "*")
      return codec_.encode(selector_.picture, value,
                           record.subspan(selector_offset_, selector_.size));
  }
}

}  // namespace legacyfs::cobol
