#include "fs/backup/manifest.h"

#include <filesystem>

#include "devices/base/sha256.h"
#include "devices/base/strings.h"
#include "devices/image/host.h"
#include "formats/model/calendar.h"
#include "fs/reports/json_text.h"

namespace legacyfs {
namespace {

Attributes attributes_in(const Json& object, const char* name) {
  Attributes attributes;
  const Json own = object.value(name, Json::object());
  for (const auto& [key, value] : own.items())
    attributes.emplace_back(key, value.get<std::string>());
  return attributes;
}

std::string checked_path(std::string path) {
  for (const std::string& name : split(path, '/')) {
    if (name.empty() || name == "." || name == ".." || name.find('\0') != std::string::npos)
      fail(ErrorKind::usage, "the path '{}' does not stay in the directory", path);
  }
  return path;
}

ManifestEntry entry_in(const Json& object) {
  return {.path = checked_path(object.at("path")),
          .type = object.at("type"),
          .modified = parse_date(object.value("modified", "")).value_or(0),
          .attributes = attributes_in(object, "attributes"),
          .size = object.value("size", uint64_t{0}),
          .records = object.value("records", uint64_t{0}),
          .longest_record = object.value("longest_record", uint64_t{0}),
          .sha256 = object.value("sha256", ""),
          .alias_of = object.contains("alias_of") ? checked_path(object["alias_of"]) : "",
          .records_sha256 = object.value("records_sha256", ""),
          .has_kept_records = object.value("kept_records", false),
          .options = attributes_in(object, "options"),
          .damage = object.value("damage", "")};
}

template <typename Reader>
auto parse_with(std::string_view text, Reader read) {
  constexpr int deepest = 8;
  try {
    return read(Json::parse(text, [](int depth, Json::parse_event_t, Json& value) {
      if (depth > deepest) fail(ErrorKind::usage, "it nests deeper than a manifest does");
      if (value.is_number() && !value.is_number_unsigned())
        fail(ErrorKind::usage, "{} is no count", value.dump());
      return true;
    }));
  } catch (const Json::exception& error) {
    fail(ErrorKind::usage, "it is no manifest: {}", error.what());
  }
}

std::string to_line(const Json& value) {
  return value.dump(-1, ' ', true, Json::error_handler_t::replace);
}
}  // namespace

std::string to_json_line(const ManifestEntry& entry) {
  Json object = {
      {"path", entry.path}, {"type", entry.type}, {"modified", format_time(entry.modified)}};
  if (entry.is_extracted())
    object.update({{"size", entry.size},
                   {"records", entry.records},
                   {"longest_record", entry.longest_record},
                   {"sha256", entry.sha256}});
  if (!entry.alias_of.empty()) object["alias_of"] = entry.alias_of;
  if (!entry.records_sha256.empty()) object["records_sha256"] = entry.records_sha256;
  if (entry.has_kept_records) object["kept_records"] = true;
  if (!entry.options.empty()) object["options"] = to_json_object(entry.options);
  if (!entry.damage.empty()) object["damage"] = entry.damage;
  object["attributes"] = to_json_object(entry.attributes);
  return to_line(object);
}

// One line for each entry, so that grep and diff work on it.
void write_manifest(const Manifest& manifest, const ByteSink& sink) {
  std::string head = to_line({{"version", manifest_version},
                              {"source", manifest.source},
                              {"system", manifest.system},
                              {"container", manifest.container},
                              {"volume", manifest.serial},
                              {"labels", to_json_object(manifest.labels)},
                              {"options", to_json_object(manifest.options)},
                              {"damage", manifest.damage}});
  head.pop_back();
  sink(as_bytes(head + R"(,"files":[)"));
  for (const ManifestEntry& entry : manifest.entries)
    sink(as_bytes((&entry == manifest.entries.data() ? "\n" : ",\n") + to_json_line(entry)));
  sink(as_bytes("\n]}\n"));
}

ManifestEntry parse_manifest_entry(std::string_view line) { return parse_with(line, entry_in); }

Manifest parse_manifest(std::string_view text) {
  return parse_with(text, [](const Json& object) {
    if (object.at("version") != manifest_version)
      fail(ErrorKind::usage, "this release reads version {} of the manifest", manifest_version);
    Manifest manifest{.source = object.value("source", ""),
                      .system = object.at("system"),
                      .container = object.value("container", ""),
                      .serial = object.value("volume", ""),
                      .labels = attributes_in(object, "labels"),
                      .options = attributes_in(object, "options"),
                      .damage = object.value("damage", std::vector<std::string>())};
    for (const Json& entry : object.at("files")) manifest.entries.push_back(entry_in(entry));
    return manifest;
  });
}

Manifest read_manifest(const std::string& path) {
  const bool is_directory = std::filesystem::is_directory(path);
  const std::string own_path = is_directory ? fmt::format("{}/{}", path, manifest_path) : path;
  if (is_directory && !real_host().exists(own_path))
    fail(ErrorKind::usage, "{} has no {}; run extract to its end first", path, manifest_path);
  const auto file = real_host().open(own_path);
  Bytes text(file->status().size);
  file->read(0, text);
  try {
    return parse_manifest(as_text(text));
  } catch (const Error& error) {
    throw error.within(own_path);
  }
}

std::string sha256_of(Node& file) {
  Sha256 digest;
  file.stream([&](ByteView bytes) { digest.add(bytes); });
  return digest.finish();
}

}  // namespace legacyfs
