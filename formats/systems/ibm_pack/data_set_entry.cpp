#include "formats/systems/ibm_pack/data_set_entry.h"

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/ibm_pack/library.h"
#include "formats/systems/ibm_pack/option_keys.h"
#include "formats/systems/ibm_pack/vsam.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm {

Attributes DataSetEntry::attributes() const {
  Attributes attributes = vtoc::describe(label());
  attributes.emplace_back("system", shown_text(label().text(format1::system)));
  if (const auto date = label().date(format1::referenced))
    attributes.emplace_back("referenced", format_date(*date));
  for (const auto& [name, field] :
       {std::pair("key_length", format1::key_length), {"key_position", format1::key_position}}) {
    if (label().number(format1::key_length) != 0)
      attributes.emplace_back(name, std::to_string(label().number(field)));
  }
  for (const auto& [name, field] : {std::pair("indicators", format1::indicators),
                                    {"secondary_space", format1::secondary_space},
                                    {"last_block", format1::last_block}}) {
    attributes.emplace_back(name, to_hex(slice(label().bytes, field)));
  }
  return attributes;
}

std::shared_ptr<Directory> DataSetEntry::open_directory(const Options& options) {
  if (organization_of(label()) != Organization::partitioned) return nullptr;
  return std::make_shared<Library>(parts_.front(), options);
}

std::vector<Stretch> DataSetEntry::stretches(Stretch::End end, bool heeds_last_block) const {
  std::vector<Stretch> stretches;
  const auto missing = [](uint64_t sequence) {
    return fmt::format("volume {} of the data set is missing; give all its packs", sequence);
  };
  uint64_t expected = 1;
  for (const Part& part : parts_) {
    if (part.sequence() > expected) stretches.push_back({.fault_if_unclosed = missing(expected)});
    expected = std::max<uint64_t>(part.sequence(), 1) + 1;
    Stretch stretch{.data_set = std::make_shared<DataSet>(part.data_set()), .end = end};
    const DataSet& data_set = *stretch.data_set;
    if (heeds_last_block) {
      stretch.last_block = data_set.last_block();
      if (stretch.last_block >> 8 > data_set.tracks.size()) {
        stretch.fault_if_unclosed =
            fmt::format("its last block is said to be on track {}, but it has {} tracks",
                        stretch.last_block >> 8, data_set.tracks.size());
      } else if (&part == &parts_.back() && may_go_on(data_set)) {
        stretch.last_block =
            UINT64_MAX;  // an end of file after it would show that nothing is missing
        stretch.fault_if_unclosed = missing(expected);
      }
    }
    stretches.push_back(std::move(stretch));
  }
  return stretches;
}

std::shared_ptr<RecordFile> DataSetEntry::open_file(const Options& options) {
  FileInfo info = parts_.front().data_set().info(options);
  const size_t key_length = label().number(format1::key_length);
  const bool with_keys = options.has(option::keys);
  if (info.organization == Organization::vsam && !options.has(option::blocks) &&
      !name().ends_with(".INDEX")) {
    return open_vsam_data(info,
                          std::make_shared<TrackBlocks>(
                              stretches(Stretch::End::last_track, /*heeds_last_block=*/false)),
                          name().starts_with("Z999999"));
  }
  const bool has_records =
      info.organization == Organization::sequential || info.organization == Organization::direct;
  if (!has_records) {
    info.note = fmt::format("organisation {} is not decoded: each record is one of its blocks",
                            info.dsorg());
  } else if (key_length > 0 && !with_keys) {
    info.note = fmt::format("its blocks have keys of {} bytes, which -o keys shows", key_length);
  }
  if (!has_records || (with_keys && key_length > 0)) info.format = {.blksize = info.format.blksize};
  const bool heeds_last_block =
      info.organization == Organization::sequential &&
      !(options.has(option::salvage) && label().number(format1::last_block) == 0);
  const auto end = has_records ? Stretch::End::last_block : Stretch::End::last_track;
  return std::make_shared<BlockedFile>(
      info, std::make_shared<TrackBlocks>(stretches(end, heeds_last_block), with_keys));
}

}  // namespace legacyfs::ibm
