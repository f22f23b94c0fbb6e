#include "formats/copybook/layout.h"

#include <algorithm>

#include "devices/base/strings.h"
#include "formats/text/user_text.h"

namespace legacyfs::cobol {
namespace {

// Where the last field ends that has a name.
size_t named_size(const DataItem& item) {
  if (item.is_hidden || (!item.is_group() && item.name.empty())) return 0;
  if (!item.is_group() || item.occurs) return item.offset + item.full_size();
  size_t end = 0;
  for (const DataItem& child : item.children) end = std::max(end, named_size(child));
  return end;
}

bool has_binary_at(const DataItem& item, size_t offset) {
  if (item.is_hidden || offset < item.offset || offset >= item.offset + item.full_size())
    return false;
  if (!item.is_group()) return !item.picture.is_characters() && !item.is_overlaid;
  const size_t in_first = item.offset + (offset - item.offset) % item.size;
  return std::ranges::any_of(item.children,
                             [&](const DataItem& child) { return has_binary_at(child, in_first); });
}

std::string names_of(const std::vector<DataItem>& types) {
  constexpr size_t most_named = 8;
  std::vector<std::string> names;
  for (const DataItem& type : std::span(types).first(std::min(types.size(), most_named)))
    names.push_back(type.name.empty() ? "one without a name" : type.name);
  return join(names, ", ") + (types.size() > most_named ? "..." : "");
}

}  // namespace

Layout::Layout(const Options& options, const FileInfo& file)
    : chosen_(options, file.compiler),
      codec_(file.charset, chosen_.dialect),
      has_lines_(file.format.kind == RecordFormat::Kind::stream),
      has_blocks_(file.format.kind == RecordFormat::Kind::undefined),
      is_measured_(find_attribute(file.details, format_options_detail) == measured_by_copybook) {
  if (selector().name.empty() && types().size() > 1) {
    fail(ErrorKind::usage,
         "the copybook has {} records ({}); choose one with record=, or among them with select= "
         "and when=",
         types().size(), names_of(types()));
  }
  for (const DataItem& type : types()) require_known_coding(type);
  if (file.format.is_fixed()) require_fit(file, options);
}

// ASCII data may come from either kind of machine, and nothing in these fields says which.
void Layout::require_known_coding(const DataItem& item) const {
  if (item.is_hidden) return;
  for (const DataItem& child : item.children) require_known_coding(child);
  if (item.is_group()) return;
  const Picture& picture = item.picture;
  const bool is_open = picture.is_float()
                           ? !dialect().floats
                           : picture.usage == Usage::native_binary && !dialect().native_order;
  if (is_open && !codec_.is_ebcdic()) {
    fail(ErrorKind::usage,
         "{} on {} depends on the machine; give cobol=ibm or cobol=gnucobol or cobol=microfocus, "
         "or {}=",
         item.name, item.place.text(), picture.is_float() ? "float" : "comp5");
  }
  if (item.name.empty()) return;
  if (codec_.charset_of(picture) == nullptr) {
    fail(ErrorKind::usage,
         "{} on {} is double-byte text; give a code page that has such, as codepage=930 does",
         item.name, item.place.text());
  }
  if (picture.coding == Coding::wide && dialect().national.empty() &&
      codec_.takes_wide_for_double_byte())
    copybook().warn_once(
        item.name +
        " is taken for double-byte text of the code page; national=utf-16 reads it as Unicode");
}

// A length that the user gave could be a slip. One that the file gives may lack a last FILLER.
void Layout::require_fit(const FileInfo& file, const Options& options) const {
  const size_t lrecl = file.format.lrecl;
  const size_t longest = std::ranges::max(types(), {}, &DataItem::size).size;
  if (longest == lrecl || largest_size() == lrecl) return;
  size_t named = 0;
  for (const DataItem& type : types()) named = std::max(named, named_size(type));
  if (longest > lrecl ? named <= lrecl && !options.has(option::lrecl)
                      : options.has(option::salvage))
    return;
  const std::string_view hint = longest < lrecl ? "; add a FILLER if the rest is unused" : "";
  fail(ErrorKind::usage, "the copybook describes {} bytes and the records have {}{}", longest,
       lrecl, hint);
}

Layout::Line Layout::unframe_line(ByteView record) const {
  const size_t start = !codec_.is_ebcdic() && as_text(record).starts_with(utf8_byte_order_mark)
                           ? utf8_byte_order_mark.size()
                           : 0;
  ByteView content = record.subspan(start);
  const auto ends_with = [&](uint8_t byte) {
    return !content.empty() && content.back() == byte &&
           !std::ranges::all_of(types(), [&](const DataItem& type) {
             return has_binary_at(type, content.size() - 1);
           });
  };
  if (!content.empty() && is_filled_with(content, control_z))
    return {.ending = record, .is_record = false};
  while (!codec_.is_ebcdic() && ends_with(control_z)) content = content.first(content.size() - 1);
  if (ends_with('\r')) content = content.first(content.size() - 1);
  return {record.first(start), content, record.subspan(start + content.size())};
}

const DataItem& Layout::type_of(ByteView content) const {
  const DataItem& field = selector();
  if (field.name.empty()) return types().front();
  Bytes padded;
  if (content.size() < field.offset + field.size) {
    if (!has_lines_) throw damage("it has {} bytes, too few for {}", content.size(), field.name);
    padded = to_bytes(content);
    padded.resize(field.offset + field.size, codec_.blank());
    content = padded;
  }
  const ByteView bytes = content.subspan(field.offset, field.size);
  Buffer value;
  if (codec_.decode(field.picture, bytes, value) == Decoded::invalid)
    throw damage("{} holds the bytes {}, which are not valid for its type", field.name,
                 to_hex(bytes));
  return type_for(as_text(value.view()));
}

const DataItem& Layout::type_for(std::string_view value) const {
  const auto& known = chosen_.type_by_value;
  auto found = known.find(value);
  if (found == known.end()) found = known.find("*");
  if (found == known.end()) {
    throw damage("{} is '{}', for which no when= names a record{}", selector().name, value,
                 value.ends_with("\u2400") ? "; trim=nul drops the NULs" : "");
  }
  return types()[found->second];
}

void Layout::mark_as(const DataItem& type, ByteSpan content) const {
  const DataItem& field = selector();
  if (!is_filled_with(slice(content, {field.offset, field.size}), codec_.blank())) return;
  for (const auto& [value, index] : chosen_.type_by_value) {
    if (&types()[index] == &type && value != "*")
      return codec_.encode(field.picture, value, content.subspan(field.offset, field.size));
  }
}

}  // namespace legacyfs::cobol
