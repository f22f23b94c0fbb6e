#include "formats/systems/cyber/actual_key.h"

#include <set>

#include "formats/model/new_file.h"
#include "formats/systems/cyber/aam.h"
#include "formats/systems/cyber/option_keys.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {
namespace {

struct RecordHeader {
  uint64_t slot;
  Field words;
  size_t unused;  // characters of the last word
  bool is_guest;  // it has overflowed from another block, and has a pointer back to its key
  bool has_user_header;
};

// Nothing unless the word at `at` describes a record that lies between `used` and itself.
std::optional<RecordHeader> record_header(ByteView block, size_t at, size_t used) {
  const uint64_t word = word_in(block, at);
  const RecordHeader header{bits_of(word, 11, 0),
                            {bits_of(word, 27, 12), bits_of(word, 41, 28)},
                            bits_of(word, 45, 42),
                            bits_of(word, 58, 58) != 0,
                            bits_of(word, 57, 57) != 0};
  const bool is_sound = bits_of(word, 59, 59) == 0 && bits_of(word, 56, 46) == 0 &&
                        header.unused < word_size && header.words.size > 0 &&
                        header.words.offset >= used && header.words.end() <= at;
  return is_sound ? std::optional(header) : std::nullopt;
}

struct BlockHeaders {
  std::vector<RecordHeader> records;
  bool has_moved_record = false;
  bool ends_in_header = false;
  bool ends_in_checksum = false;
  bool is_sound = true;
};

// Headers run backwards from the end of the block, or from before its checksum, in the order of
// their slots and of their records. The space of a deleted record stays until it is needed. The
// block's own header would count them, but its layout is unknown; so the search ends after as many
// words that are no header as there are slots.
BlockHeaders read_headers(ByteView block, uint64_t slots) {
  BlockHeaders found;
  const size_t last = block.size() / word_size - 1;
  size_t used = 1;
  bool follows_junk = false;
  for (size_t at = last, others = 0; at >= used && others <= slots; --at) {
    const uint64_t word = word_in(block, at);
    if (const auto header = record_header(block, at, used)) {
      found.is_sound = found.is_sound && !follows_junk &&
                       (found.records.empty() || header->slot > found.records.back().slot);
      if (!found.is_sound) break;
      found.ends_in_header = found.ends_in_header || at == last;
      found.records.push_back(*header);
      used = header->words.end();
      continue;
    }
    const bool has_moved = bits_of(word, 59, 59) != 0;
    if (has_moved && !follows_junk) {
      found.has_moved_record = true;
      continue;
    }
    ++others;
    if (word != 0 && !has_moved) (at == last ? found.ends_in_checksum : follows_junk) = true;
  }
  const uint64_t before_last = word_in(block, last - 1);
  if (found.records.empty() && before_last != 0 && bits_of(before_last, 59, 59) == 0)
    found.is_sound = false;
  return found;
}

class Surveyor {
 public:
  Surveyor(std::span<const LogicalRecord> records, uint64_t slots) {
    survey_.slots_per_block = std::bit_ceil(slots);
    bool has_last_header = false;
    for (size_t number = 1; number < records.size(); ++number) {
      try {
        const Bytes block = aam_block(records[number]);
        const BlockHeaders headers = read_headers(block, slots);
        has_last_header = has_last_header || headers.ends_in_header;
        survey_.has_checksums = survey_.has_checksums || headers.ends_in_checksum;
        if (headers.has_moved_record) homes_.insert(number);
        for (const RecordHeader& header : headers.records) add(number, block, header);
        if (!headers.is_sound)
          throw damage("its record headers fail their checks; -o blocks shows it");
      } catch (const Error& error) {
        if (!error.is_in_medium()) throw;
        survey_.damage.emplace(number, error.within(fmt::format("block {}", number)));
      }
    }
    survey_.has_checksums = survey_.has_checksums || !has_last_header;
    for (const Guest& guest : guests_) bring_home(guest);
    std::ranges::sort(survey_.slots, {}, &ActualKeyFile::Slot::key);
  }

  std::string note() const {
    std::string text = fmt::format(
        "its keys are taken to start at block 1, with {} slots to a block; slots= gives another "
        "number",
        survey_.slots_per_block);
    if (has_user_headers_) text += "; records keep their user headers";
    if (strays_ > 0) {
      text += fmt::format(
          "; {} records overflowed from no home that can be found, so they keep their back "
          "pointers "
          "and are numbered by where they lie",
          strays_);
    }
    return text;
  }

  ActualKeyFile::Survey take() { return std::move(survey_); }

 private:
  struct Guest {
    size_t index;
    uint64_t first_word, last_word;
  };

  void add(size_t number, ByteView block, const RecordHeader& header) {
    if (header.slot >= survey_.slots_per_block)
      throw damage("it has a slot {}; slots= gives how many a block has", header.slot);
    const uint64_t key = number * survey_.slots_per_block + header.slot;
    if (header.is_guest) {
      guests_.push_back({survey_.slots.size(), word_in(block, header.words.offset),
                         word_in(block, header.words.end() - 1)});
    }
    taken_.insert(key);
    has_user_headers_ = has_user_headers_ || header.has_user_header;
    survey_.slots.push_back(
        {key,
         number,
         {header.words.offset * word_size, header.words.size * word_size - header.unused}});
  }

  // The manual's figure of where the back pointer lies is lost. It is the word at either end that
  // is a free key of another block, which has the header of a record that has moved.
  void bring_home(const Guest& guest) {
    ActualKeyFile::Slot& slot = survey_.slots[guest.index];
    const auto is_home = [&](uint64_t key) {
      const uint64_t block = key / survey_.slots_per_block;
      return block != slot.block && homes_.contains(block) && !taken_.contains(key);
    };
    const bool is_first = is_home(guest.first_word);
    if (slot.place.size <= word_size || is_first == is_home(guest.last_word)) {
      ++strays_;
      return;
    }
    slot.key = is_first ? guest.first_word : guest.last_word;
    slot.place = {slot.place.offset + (is_first ? word_size : 0), slot.place.size - word_size};
    taken_.insert(slot.key);
  }

  ActualKeyFile::Survey survey_;
  std::vector<Guest> guests_;
  std::set<uint64_t> taken_;
  std::set<size_t> homes_;
  size_t strays_ = 0;
  bool has_user_headers_ = false;
};

}  // namespace

// A batch is the records whose keys belong to one block.
class ActualKeyFile::Cursor final : public RecordCursor {
 public:
  Cursor(const ActualKeyFile& file, uint64_t done) : file_(file), done_(done) {}
  Bookmark bookmark() const override { return {.position = done_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (done_ + 1 >= file_.blocks_.size()) return false;
    const Survey& survey = file_.survey_;
    blocks_.clear();
    if (const auto found = survey.damage.find(++done_); found != survey.damage.end())
      batch.damage = found->second;
    for (const Slot& slot : std::span(file_.first_from(done_ * survey.slots_per_block),
                                      file_.first_from((done_ + 1) * survey.slots_per_block))) {
      Bytes& block = blocks_[slot.block];
      if (block.empty()) block = aam_block(file_.blocks_[slot.block]);
      batch.records.push_back(slice(block, slot.place));
      batch.numbers.push_back(slot.key);
    }
    return true;
  }

  const ActualKeyFile& file_;
  uint64_t done_;
  std::map<size_t, Bytes> blocks_;
};

std::shared_ptr<ActualKeyFile> ActualKeyFile::open(std::span<const LogicalRecord> records,
                                                   const Options& options) {
  const uint64_t slots = std::clamp<uint64_t>(options.number(option::slots).value_or(8), 1, 4096);
  const auto blocks = records.subspan(1);
  const auto has_first_size = [&](const LogicalRecord& block) {
    return block.words == blocks[0].words;
  };
  if (options.has(option::blocks) || blocks[0].words % disk_pru_words != disk_pru_words - 1 ||
      !std::ranges::all_of(blocks, has_first_size))
    return nullptr;
  // The records of the first blocks may all have been deleted.
  const auto has_records = [&](const LogicalRecord& block) {
    const BlockHeaders headers = read_headers(aam_block(block), slots);
    return !headers.records.empty() && headers.is_sound;
  };
  if (std::ranges::none_of(blocks.first(std::min<size_t>(blocks.size(), 8)), has_records))
    return nullptr;
  Surveyor surveyor(records, slots);
  const FileInfo info{.format = {.kind = RecordFormat::Kind::variable},
                      .organization = Organization::other,
                      .other_organization = "AK",
                      .charset = vendor_page("cdc64"),
                      .note = surveyor.note(),
                      .is_excerpt = true,
                      .collation = KeyOrder::cobol6};
  return std::make_shared<ActualKeyFile>(info, records, surveyor.take());
}

std::unique_ptr<RecordCursor> ActualKeyFile::scan(const Bookmark& from) const {
  return std::make_unique<Cursor>(*this, from.position);
}

std::vector<ActualKeyFile::Slot>::const_iterator ActualKeyFile::first_from(uint64_t key) const {
  return std::ranges::lower_bound(survey_.slots, key, {}, &Slot::key);
}

void ActualKeyFile::require_rewritable() const {
  if (survey_.has_checksums)
    fail(ErrorKind::not_permitted, "its blocks have checksums, whose rule is unknown");
  if (!survey_.damage.empty())
    fail(ErrorKind::not_permitted, "it is damaged: {}", survey_.damage.begin()->second.what());
}

void ActualKeyFile::rewrite(uint64_t key, ByteView record, std::map<size_t, Bytes>& changed) const {
  const auto slot = first_from(key);
  if (slot == survey_.slots.end() || slot->key != key || slot->place.size != record.size())
    refuse_actual_key_change();
  Bytes& block = changed[slot->block];
  if (block.empty()) block = aam_block(blocks_[slot->block]);
  write_bytes(block, slot->place, record);
}

void ActualKeyFile::rewrite(const RecordFile& wanted, std::map<size_t, Bytes>& changed) const {
  auto next = survey_.slots.begin();
  std::pair<size_t, Bytes> old;
  for_each_record(wanted, [&](ByteView record) {
    if (next == survey_.slots.end()) refuse_actual_key_change();
    const Slot& slot = *next++;
    if (old.first != slot.block) old = {slot.block, aam_block(blocks_[slot.block])};
    if (!same_bytes(slice(old.second, slot.place), record)) rewrite(slot.key, record, changed);
  });
  if (next != survey_.slots.end()) refuse_actual_key_change();
}

void refuse_actual_key_change() {
  fail(ErrorKind::not_permitted,
       "a record of an actual-key file is only rewritten at its own length, since the layouts of "
       "the block header and of the statistics table are unknown");
}

}  // namespace legacyfs::cyber
