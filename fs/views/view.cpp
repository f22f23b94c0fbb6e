#include "fs/views/view.h"

#include <array>

#include "devices/base/error.h"
#include "devices/base/strings.h"

namespace legacyfs {
namespace {

constexpr std::array views = {View::automatic,  View::text,  View::raw,
                              View::rdw,        View::print, View::records,
                              View::rawrecords, View::jsonl, View::csv};

struct ViewWords {
  std::string_view name;
  std::string_view description;
};

constexpr std::array<ViewWords, views.size()> view_words = {{
    {"auto", "text for text; otherwise rdw for variable-length records, and raw for the rest"},
    {"text", "a UTF-8 line for each record; fixed records lose their trailing blanks"},
    {"raw", "the records end to end, untranslated"},
    {"rdw", "each record behind IBM's 4-byte descriptor, untranslated"},
    {"print", "as text, with the carriage control carried out; only read"},
    {"records", "the file is a directory, with a line of text for each key or record number"},
    {"rawrecords", "the same, untranslated"},
    {"jsonl", "a JSON object for each record, with the fields that copybook= describes"},
    {"csv", "those fields as a table; only read"},
}};

}  // namespace

std::span<const View> all_views() { return views; }

std::string_view name_of(View view) { return view_words.at(static_cast<size_t>(view)).name; }

std::string_view description_of(View view) {
  return view_words.at(static_cast<size_t>(view)).description;
}

View find_view(std::string_view name) {
  for (const View view : views) {
    if (name_of(view) == to_lower(name)) return view;
  }
  std::vector<std::string> names;
  for (const View view : views) names.emplace_back(name_of(view));
  fail(ErrorKind::usage, "unknown view '{}'{}", name,
       suggest(name, names, "legacyfs help views lists them"));
}

}  // namespace legacyfs
