#include "formats/systems/level66/gfrc_entry.h"

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/systems/level66/save/save.h"

namespace legacyfs::level66 {

// A save stays packed words, since characters would show its passwords.
std::shared_ptr<GfrcFile> GfrcEntry::open_gfrc(Options options) const {
  constexpr size_t blocks_to_probe = 4;
  const std::vector<Bytes> first = sample_blocks(*blocks(), blocks_to_probe);
  const bool has_wide_frames = std::ranges::any_of(
      first, [](const Bytes& block) { return guess_recording(block) == Recording::nine_track; });
  GfrcLayout layout = probe_tape_file(first, has_wide_frames ? Recording::nine_track : recording);
  const auto format = RecordFormat::from_options(options);
  // recfm=F may be meant for new files, so control words that leave no doubt outweigh it.
  const bool is_beyond_doubt = layout.has_block_control && layout.has_one_kind;
  if (format && format->kind == RecordFormat::Kind::variable) layout.has_record_control = true;
  if (format && format->is_fixed() && options.has(option::recfm) && !is_beyond_doubt)
    layout.has_record_control = false;
  if (save) options.set(option::words, "");
  return GfrcFile::open(blocks(), layout, options);
}

std::shared_ptr<RecordFile> GfrcEntry::open_file(const Options& options) {
  auto file = open_gfrc(options);
  const auto format = RecordFormat::from_options(options);
  if (file->layout().has_record_control || !format || format->is_fixed()) return file;
  return std::make_shared<BlockedFile>(FileInfo{.format = *format, .charset = file->info().charset},
                                       records_as_blocks(file));
}

std::shared_ptr<Directory> GfrcEntry::open_beside() {
  return save ? open_save(blocks(), *save) : nullptr;
}

std::shared_ptr<GfrcEntry> read_labeled_file(TapeReader& reader, const std::shared_ptr<Tape>& reel,
                                             const GfrcLabel& header) {
  auto file = std::make_shared<GfrcEntry>();
  survey_section(reader);
  const TapeSection data = survey_section(reader);
  const uint64_t after_data = reader.position();
  const GfrcLabel last(reader.read().data);
  last.is_trailer() ? void(survey_section(reader)) : reader.seek(after_data);
  file->labels = header.describe();
  std::optional<uint64_t> count;
  if (last.is_trailer()) {
    // A short label of a BCD file has digits there.
    const bool has_digits = last.number(trailer::block_count) == data.blocks;
    count = has_digits ? data.blocks : last.binary(trailer::block_count);
    for (auto& field : last.describe()) file->labels.push_back(std::move(field));
    file->end = reader.position();
  }
  file->part = {.section = header.ordinal(btl::reel_number),
                .first_reel = header.trimmed(btl::first_serial),
                .continues = last.ends_reel(),
                .next_reel = last.ends_reel() ? last.trimmed(trailer::next_serial) : "",
                .follows_any_reel = header.field(btl::previous_error) == "PRVERR"};
  file->set_data(reel, data, count);
  file->file_name = header.text(btl::file_name);
  file->created = header.date(btl::created);
  file->recording = header.recording();
  file->set_retention(header.number(btl::retention).value_or(0));
  return file;
}

std::shared_ptr<GfrcEntry> read_unlabeled_file(TapeReader& reader,
                                               const std::shared_ptr<Tape>& reel) {
  auto file = std::make_shared<GfrcEntry>();
  const TapeSection data = survey_section(reader);
  file->part.section = FilePart::unlabeled;
  file->set_data(reel, data, data.is_closed ? std::optional(0) : std::nullopt);
  return file;
}

}  // namespace legacyfs::level66
