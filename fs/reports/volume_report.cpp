#include "fs/reports/volume_report.h"

#include "devices/base/log.h"
#include "devices/base/strings.h"

namespace legacyfs {
namespace {

constexpr int report_version = 1;

struct KindOfContent {
  uint64_t Census::*count;
  const char* key;
  std::string_view one;
  std::string_view many = {};
};

constexpr KindOfContent kinds_of_content[] = {
    {&Census::text, "text", "text file"},
    {&Census::binary, "binary", "binary file"},
    {&Census::keyed, "keyed", "keyed file"},
    {&Census::empty, "empty", "empty file"},
    {&Census::damaged, "damaged", "damaged file"},
    {&Census::libraries, "libraries", "library", "libraries"},
    {&Census::archives, "archives", "archive"},
    {&Census::directories, "directories", "directory", "directories"},
};

std::string describe_contents(const Census& census) {
  std::vector<std::string> parts;
  for (const auto& [count, key, one, many] : kinds_of_content) {
    if (census.*count > 0) parts.push_back(counted(census.*count, one, many));
  }
  return join(parts, ", ") +
         (census.members > 0 ? ", with " + counted(census.members, "member") : "");
}

std::string describe_unopened(std::string_view content, std::span<const std::string> names) {
  constexpr size_t most_named = 3;
  const size_t named = std::min(names.size(), most_named);
  return fmt::format("{} in {}{}", content, join(names.first(named), ", "),
                     names.size() > named ? fmt::format(" and {} more", names.size() - named) : "");
}

}  // namespace

Json volume_report_json(const ImageSet& images, const Census& census) {
  const Volume& volume = images.volume();
  Json described = Json::array();
  for (const Medium& medium : images.media()) {
    described.push_back({{"path", medium.image->path()},
                         {"size", medium.image->size()},
                         {"container", medium.container()}});
  }
  Json report = {{"version", report_version},
                 {"container", described.front()["container"]},
                 {"system", images.system().name},
                 {"reason", images.reason()},
                 {"volume", volume.serial},
                 {"labels", to_json_object(volume.labels)},
                 {"oddities", volume.oddities},
                 {"damage", volume.damage},
                 {"images", described}};
  if (volume.space) {
    report["space"] = {{"total", volume.space().total_bytes}, {"free", volume.space().free_bytes}};
  }
  report["files"] = census.files;
  for (const KindOfContent& kind : kinds_of_content)
    report["contents"][kind.key] = census.*kind.count;
  report["contents"]["members"] = census.members;
  if (!census.notes.empty()) report["notes"] = census.notes;
  report["unopened"] = Json::array();
  for (const auto& [content, names] : census.unopened)
    report["unopened"].push_back({{"content", content}, {"files", names}});
  return report;
}

std::string volume_report_text(const ImageSet& images, const Census& census) {
  std::string text;
  const auto add = [&](std::string_view name, std::string_view value) {
    text += fmt::format("{:<22}{}\n", fmt::format("{}: ", name), log::printable(value));
  };
  const Volume& volume = images.volume();
  for (const Medium& medium : images.media()) {
    add("image", fmt::format("{} ({} bytes)", medium.image->path(), medium.image->size()));
    add("container", medium.container());
  }
  add("system", images.system().name);
  add("recognised because", images.reason());
  for (const auto& [name, value] : volume.labels) add(name, value);
  if (volume.space) {
    add("space",
        fmt::format("{} of {} bytes free", volume.space().free_bytes, volume.space().total_bytes));
  }
  add("files", std::to_string(census.files));
  if (census.files > 0) add("contents", describe_contents(census));
  for (const auto& [content, names] : census.unopened)
    add("known, not opened", describe_unopened(content, names));
  for (const std::string& note : census.notes) add("note", note);
  for (const std::string& oddity : volume.oddities) add("oddity", oddity);
  for (const std::string& fault : volume.damage) add("damage", fault);
  return text;
}

}  // namespace legacyfs
