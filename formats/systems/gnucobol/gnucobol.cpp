#include "formats/systems/gnucobol/gnucobol.h"

#include "devices/base/strings.h"
#include "formats/systems/gnucobol/indexed_file.h"
#include "formats/systems/gnucobol/relative_file.h"

namespace legacyfs::gnucobol {
namespace {

AlternateFile open_alternate(const std::shared_ptr<ImageFile>& image, const Pages& records) {
  try {
    Pages index(image);
    if (is_index_of(index, records)) return {.pages = std::move(index)};
    return {.why_absent = image->path() + " is no index of this file"};
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return {.why_absent = error.within(image->path()).what(), .is_fault = true};
  }
}

// Nothing says how many there are, so a missing one shows only by a later one.
std::vector<AlternateFile> open_alternates(const Medium& medium, const Pages& records) {
  constexpr size_t most_keys = 255;
  constexpr size_t longest_gap = 4;
  std::vector<AlternateFile> files;
  for (size_t number = 1; number <= std::min(most_keys, files.size() + 1 + longest_gap); ++number) {
    const auto image =
        medium.open_companion({.suffix = fmt::format(".{}", number), .takes_changes = true});
    if (!image) continue;
    AlternateFile file = open_alternate(image, records);
    if (!file.pages && files.size() + 1 < number) continue;
    while (files.size() + 1 < number) {
      files.push_back(
          {.why_absent = fmt::format("{}.{} is missing", medium.image->path(), files.size() + 1),
           .is_fault = true});
    }
    files.push_back(std::move(file));
  }
  return files;
}

void refuse_alternate_file(const Medium& medium, const Pages& pages) {
  const auto owner = medium.open_companion({.replaces_extension = true});
  const std::string& path = medium.image->path();
  const size_t stem = path.rfind('/') + 1;
  const std::vector<std::string> pieces = split(path.substr(stem), '.');
  const auto is_number = [](const std::string& piece) { return parse_number(piece).has_value(); };
  if (!owner || !is_btree(*owner) ||
      std::ranges::none_of(std::span(pieces).subspan(1), is_number) ||
      !is_index_of(pages, Pages(owner)))
    return;
  throw Error(
      ErrorKind::unsupported,
      "it has an alternate key of a GnuCOBOL indexed file, whose records are in " + owner->path())
      .with_advice("Try: legacyfs ls " + shell_word(owner->path()));
}

Volume open_indexed(std::span<const Medium> media, const Options& options) {
  const Medium& medium = media.front();
  const Pages records(medium.image);
  if (!options.has(option::format)) refuse_alternate_file(medium, records);
  require_keys_in_records(records);
  Volume volume =
      single_entry_volume(indexed_entry(medium.image, {records, open_alternates(medium, records)}));
  volume.labels = {{"btree_version", std::to_string(records.version())},
                   {"page_size", std::to_string(records.page_size())}};
  if (const auto cut = records.cut()) volume.damage.emplace_back(cut->what());
  return volume;
}

Bid bid_on_btree(const Medium& medium, const Options& options) {
  if (asks_for_bare_records(options)) return {Score::none, "options describe its records"};
  return is_btree(*medium.image) ? Bid{Score::certain, "it starts as a Berkeley DB btree does"}
                                 : Bid{Score::none, "it is no Berkeley DB btree"};
}

Bid bid_on_slots(const Medium& medium, const Options& options) {
  if (asks_for_bare_records(options)) return {Score::none, "with lrecl= it needs format="};
  if (medium.has_container()) return {Score::none, "it has a container"};
  const auto format = probe_relative_file(*medium.image);
  if (!format) return {Score::none, "no slots that start with their records' sizes"};
  return {Score::plausible,
          fmt::format("each slot is a size and room for {} bytes", format->longest_record())};
}

}  // namespace
}  // namespace legacyfs::gnucobol

namespace legacyfs {

const System gnucobol_relative_system{
    .name = "gnucobol-relative",
    .reads = "GnuCOBOL relative files",
    .writes = "insert, rewrite and delete records",
    .evidence = "GnuCOBOL",
    .bid = gnucobol::bid_on_slots,
    .open =
        [](std::span<const Medium> media, const Options&) {
          return single_entry_volume(gnucobol::relative_entry(media.front().image));
        },
};

const System gnucobol_indexed_system{
    .name = "gnucobol-indexed",
    .reads = "GnuCOBOL indexed files (Berkeley DB), with their alternate keys",
    .writes = "insert, rewrite and delete records",
    .evidence = "real files; GnuCOBOL and db_verify",
    .bid = gnucobol::bid_on_btree,
    .open = gnucobol::open_indexed,
};

}  // namespace legacyfs
