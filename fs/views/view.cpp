#include "fs/views/view.h"

#include <array>

#include "devices/base/error.h"
#include "devices/base/strings.h"

namespace legacyfs {
namespace {

constexpr std::array views = {View::automatic,  View::text,  View::raw,
                              View::rdw,        View::print, View::records,
                              View::rawrecords, View::jsonl, View::csv};
constexpr std::array<std::string_view, views.size()> names = {
    "auto", "text", "raw", "rdw", "print", "records", "rawrecords", "jsonl", "csv"};

}  // namespace

std::span<const View> all_views() { return views; }

std::string_view name_of(View view) { return names.at(static_cast<size_t>(view)); }

View find_view(std::string_view name) {
  for (const View view : views) {
    if (name_of(view) == to_lower(name)) return view;
  }
  fail(ErrorKind::usage, "unknown view '{}'{}", name,
       suggest(name, std::vector<std::string>(names.begin(), names.end())));
}

}  // namespace legacyfs
