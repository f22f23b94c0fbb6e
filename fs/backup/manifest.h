#pragma once

#include <ctime>

#include "formats/model/record_file.h"
#include "fs/tree/node.h"

// What `extract` records of a volume. docs/backup.md describes the format.
namespace legacyfs {

constexpr int manifest_version = 1;

// From the extracted directory. No name of a volume starts with a dot.
constexpr std::string_view own_directory = ".legacyfs";
constexpr std::string_view manifest_path = ".legacyfs/manifest.json";

struct ManifestEntry {
  std::string path;
  // file; directory; archive, for a file that shows as a directory or an excerpt; members, for a
  // directory beside a file; volume, for a file that does not show, and holds all that does
  std::string type;
  int64_t modified = 0;
  Attributes attributes;

  // Of a file as it was shown.
  uint64_t size = 0;
  uint64_t records = 0;
  uint64_t longest_record = 0;
  std::string sha256;
  std::string alias_of;

  // Of a file or archive of the medium itself, in the rdw view.
  std::string records_sha256;
  bool has_kept_records = false;

  Attributes options;  // those that turn the shown form back into records
  std::string damage;

  bool is_extracted() const { return !sha256.empty(); }
  bool is_kept_whole() const { return type == "archive" || type == "volume"; }
  bool is_held_by_file() const { return is_kept_whole() || type == "members"; }
  // What the paths of the entries that it holds start with.
  std::string inner_prefix() const { return type == "volume" ? "" : path + "/"; }
  std::string attribute(std::string_view name) const {
    return find_attribute(attributes, name).value_or("");
  }
  std::string kept_path() const { return ".legacyfs/records/" + path; }
};

struct Manifest {
  std::string source;  // tells a resumed run whether the images and options are the same
  std::string system;
  std::string container;
  std::string serial;
  Attributes labels;
  Attributes options;  // those of its system that the volume was opened with
  std::vector<std::string> damage;
  std::vector<ManifestEntry> entries;  // in the medium's order, each directory before its content
};

std::string to_json_line(const ManifestEntry& entry);
void write_manifest(const Manifest& manifest, const ByteSink& sink);

// The parsers throw ErrorKind::usage, also for a path that would leave the directory.
ManifestEntry parse_manifest_entry(std::string_view line);
Manifest parse_manifest(std::string_view text);

// `path` is the manifest, or the extracted directory.
Manifest read_manifest(const std::string& path);

std::string sha256_of(Node& file);

}  // namespace legacyfs
