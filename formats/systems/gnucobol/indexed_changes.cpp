#include "formats/systems/gnucobol/indexed_changes.h"

#include "formats/model/new_file.h"
#include "formats/systems/gnucobol/btree_writer.h"
#include "formats/text/charset.h"

namespace legacyfs::gnucobol {
namespace {

// Nothing where the index has no entry for the record.
std::optional<Bytes> entry_key(const KeyLayout& layout, std::optional<ByteView> record) {
  if (!record) return std::nullopt;
  Bytes key = layout.key_of(*record);
  return layout.omits(key) ? std::nullopt : std::optional(std::move(key));
}

void require_room_for_key(const Pages& pages, const FoundKey& key) {
  if (key.layout.size() > pages.longest_in_page()) {
    fail(ErrorKind::not_permitted,
         "it is only read, since keys of {} bytes overflow the pages of {}", key.layout.size(),
         pages.image().path());
  }
}

}  // namespace

// The comparison also proves that each alternate key was found in its right place.
void IndexedChanges::require_sound() {
  if (is_known_sound_) return;
  if (!layout_.why_only_read.empty())
    fail(ErrorKind::not_permitted, "it is only read, since {}", layout_.why_only_read);
  if (const std::vector<Error> faults = compare_alternates(files_, layout_); !faults.empty())
    fail(ErrorKind::not_permitted, "it is only read, for a fault of {}", faults.front().what());
  require_room_for_key(files_.records, *layout_.prime);
  for (size_t i = 0; i < layout_.alternates.size(); ++i)
    require_room_for_key(*files_.alternates[i].pages, *layout_.alternates[i]);
  is_known_sound_ = true;
}

void IndexedChanges::require_certain_keys(ByteView record) const {
  const auto require = [&](const FoundKey& key, const std::string& name, OptionKey option) {
    if (record.size() < key.layout.reach())
      fail(ErrorKind::bad_record, "the record is too short for {}", name);
    if (key.is_certain_in(record)) return;
    fail(ErrorKind::not_permitted, "{} fits several places, and the record differs among them{}",
         name, key.offsets.empty() ? "" : fmt::format("; {}= says which it is", option.name));
  };
  require(*layout_.prime, "its prime key", option::key);
  for (size_t i = 0; i < layout_.alternates.size(); ++i)
    require(*layout_.alternates[i], fmt::format("alternate key {}", i + 1), option::altkey);
}

void IndexedChanges::in_bulk(const std::function<void()>& changes) {
  if (is_in_bulk_) return changes();
  const auto end_with = [&](void (GatheringImage::*ending)()) {
    is_in_bulk_ = false;
    (files_.records.gathered().*ending)();
    for (const AlternateFile& file : files_.alternates) {
      if (file.pages) (file.pages->gathered().*ending)();
    }
  };
  is_in_bulk_ = true;
  try {
    changes();
    end_with(&GatheringImage::flush);
  } catch (...) {
    end_with(&GatheringImage::discard);
    throw;
  }
}

void IndexedChanges::change(ByteView prime, std::optional<ByteView> record) {
  in_bulk([&] { change_trees(prime, record); });
}

void IndexedChanges::change_trees(ByteView prime, std::optional<ByteView> record) {
  require_sound();
  const std::optional<Bytes> old = look_up(files_.records, prime);
  if (record) require_certain_keys(*record);
  for (size_t i = 0; i < layout_.alternates.size(); ++i) {
    const KeyLayout& key = layout_.alternates[i]->layout;
    change_alternate(i, prime, entry_key(key, old), entry_key(key, record));
  }
  BtreeWriter writer(files_.records);
  if (record) return writer.put(prime, *record);
  if (!writer.remove(prime)) fail(ErrorKind::not_found, "no record has that key");
}

void IndexedChanges::change_alternate(size_t number, ByteView prime,
                                      const std::optional<Bytes>& old_key,
                                      const std::optional<Bytes>& new_key) const {
  if (old_key == new_key) return;
  const Pages& index = *files_.alternates[number].pages;
  if (options_.has(option::overlay)) {
    fail(ErrorKind::not_permitted,
         "the change would leave {} stale, as an overlay keeps the changes of one file only",
         index.image().path());
  }
  BtreeWriter writer(index);
  if (old_key && !writer.remove(*old_key, prime))
    throw damage("{} has no entry for the record", index.image().path());
  if (!new_key) return;
  if (!index.allows_duplicates()) {
    if (look_up(index, *new_key)) {
      fail(ErrorKind::exists,
           "another record has '{}' for alternate key {}, which allows no duplicates",
           layout_.info.charset->to_utf8(*new_key, /*trim=*/true), number + 1);
    }
    // An entry that the program would have left out keeps it from writing any other such record.
    const auto fills = [&](uint8_t byte) { return is_filled_with(*new_key, byte); };
    if (!layout_.alternates[number]->layout.suppressed && (fills(' ') || fills('0') || fills(0))) {
      require_force(options_, fmt::format("alternate key {} is blank or zero, and no record shows "
                                          "whether the program suppresses that",
                                          number + 1));
    }
    return writer.put(*new_key, prime);
  }
  const Field sequence_number{prime.size(), sequence_number_size};
  const Bytes last = writer.last_value(*new_key);
  Bytes value = to_bytes(prime);
  value.resize(sequence_number.end());
  index.put_number(value, sequence_number,
                   last.empty() ? 1 : index.number_in(last, sequence_number) + 1);
  writer.add_value(*new_key, value);
}

}  // namespace legacyfs::gnucobol
