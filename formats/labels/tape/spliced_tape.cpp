#include "formats/labels/tape/spliced_tape.h"

namespace legacyfs {

void SplicedEntry::set_data(const std::shared_ptr<Tape>& tape, const TapeSection& section,
                            std::optional<uint64_t> stated, bool continues) {
  std::string fault;
  if (!stated) {
    fault =
        fmt::format("it is cut off after block {} (image offset {})", section.blocks, section.end);
  } else if (*stated != 0 && *stated != section.blocks) {
    fault = fmt::format("its trailer gives a block count of {}, but {} blocks are there", *stated,
                        section.blocks);
  }
  data = section;
  extents.push_back({tape, section.begin, section.end, fault});
  if (continues) extents.push_back({.fault_after = "it goes on to another reel, which is missing"});
}

void SplicedEntry::adopt(const std::shared_ptr<Tape>& tape, const ReelFile& file) {
  file_name = file.file_label().text(labels::hdr1::file_name);
  created = file.file_label().date(labels::hdr1::created);
  expires = file.file_label().date(labels::hdr1::expires);
  labels::describe(file.header, true, labels);
  data = file.data;
  extents = {
      {tape, data.begin, data.end, file.continues() ? "it goes on to another reel" : file.fault()}};
}

void SplicedTape::require_sound_framing() const {
  for (const auto& entry : listing.entries) {
    const auto* file = dynamic_cast<const SplicedEntry*>(entry.get());
    if (file != nullptr && file->data.has_unreadable && file->data.is_closed)
      fail(ErrorKind::not_permitted,
           "the framing after image offset {} is broken, so it is not sure where files begin and "
           "end",
           file->data.begin);
  }
}

void SplicedTape::require_changeable(Entry& entry, const Options& options) const {
  const auto* own = dynamic_cast<SplicedEntry*>(&entry);
  if (own == nullptr || own->extents.size() != 1 || own->end == 0) {
    fail(ErrorKind::not_permitted,
         "only a file that is whole on this reel, and has labels, is changed");
  }
  own->require_unprotected(options);
  require_sound_framing();
}

void SplicedTape::carry_over(TapeWriter& writer, Field range,
                             const std::function<void(Bytes&)>& edit) const {
  for (const auto reader = tape->old_reader(range.offset); reader->position() < range.end();) {
    const TapeItem item = reader->read();
    if (item.kind == TapeItem::Kind::end) break;
    Bytes label = to_bytes(item.data);
    if (!label.empty()) edit(label);
    same_bytes(label, item.data) ? writer.keep(item.position, reader->position())
                                 : writer.block(label);
  }
}

Change SplicedTape::store(const NewFile& file, Entry* replaced) {
  auto* old = static_cast<SplicedEntry*>(replaced);
  if (old == nullptr && !vacancy)
    fail(ErrorKind::not_permitted,
         "the tape has no labels or no proper end, so no file can be added");
  require_sound_framing();
  const auto writer = tape->writer(old != nullptr ? old->data.begin : vacancy->offset);
  if (old == nullptr) {
    write_new_file(*writer, file);
  } else {
    const Counts counts = write_data(*writer, file, old);
    carry_over(*writer, {old->data.end, old->end - old->data.end},
               [&](Bytes& label) { set_counts(label, counts); });
  }
  writer->keep_rest(old != nullptr ? old->end : vacancy->end());
  return {.moves_others = true};
}

Change SplicedTape::remove(Entry& entry) {
  const auto& old = static_cast<SplicedEntry&>(entry);
  const auto writer = tape->writer(old.begin);
  if (listing.entries.size() == 1) write_no_files(*writer);
  writer->keep_rest(old.end);
  return {.moves_others = true};
}

Change SplicedTape::rename(Entry& entry, const std::string& name, Entry* replaced) {
  const auto& own = static_cast<SplicedEntry&>(entry);
  const auto* gone = static_cast<SplicedEntry*>(replaced);
  const bool is_gone_first = gone != nullptr && gone->begin < own.begin;
  const auto writer = tape->writer(is_gone_first ? gone->begin : own.begin);
  if (is_gone_first) writer->keep(gone->end, own.begin);
  const auto edit = [&](Bytes& label) { set_name(label, name); };
  carry_over(*writer, {own.begin, own.data.begin - own.begin}, edit);
  writer->keep(own.data.begin, own.data.end);
  carry_over(*writer, {own.data.end, own.end - own.data.end}, edit);
  if (gone != nullptr && !is_gone_first) writer->keep(own.end, gone->begin);
  writer->keep_rest(gone != nullptr && !is_gone_first ? gone->end : own.end);
  return {.moves_others = true};
}

}  // namespace legacyfs
