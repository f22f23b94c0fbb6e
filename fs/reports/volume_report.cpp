#include "fs/reports/volume_report.h"

#include "devices/base/log.h"
#include "fs/reports/json_text.h"

namespace legacyfs {
namespace {

constexpr int report_version = 1;

}  // namespace

std::string volume_report_json(const ImageSet& images) {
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
  return to_json_text(report);
}

std::string volume_report_text(const ImageSet& images) {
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
  for (const std::string& oddity : volume.oddities) add("oddity", oddity);
  for (const std::string& fault : volume.damage) add("damage", fault);
  return text;
}

}  // namespace legacyfs
