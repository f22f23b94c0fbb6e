#include "formats/systems/c_isam/c_isam.h"

#include "devices/base/strings.h"
#include "formats/model/whole_image.h"
#include "formats/records/access/slot_file.h"
#include "formats/records/indexed/usual_code_page.h"
#include "formats/systems/c_isam/dictionary.h"

namespace legacyfs::c_isam {
namespace {

constexpr uint8_t live_flag = 0x0A;
constexpr uint8_t deleted_flag = 0;

struct Pair {
  std::shared_ptr<const ImageFile> data;
  Dictionary dictionary;

  uint64_t stored_slots() const { return data->size() / dictionary.slot_size(); }
  uint8_t flag_of(uint64_t slot) const {
    return data->read((slot - 1) * dictionary.slot_size() + dictionary.fixed_size, 1).front();
  }

  // The data file is padded, so only a live slot shows that it has outgrown its index.
  bool has_uncounted_records() const {
    constexpr uint64_t most_looked_at = 4096;
    for (uint64_t slot = std::min(dictionary.slots, stored_slots()) + 1;
         slot <= stored_slots() && slot - dictionary.slots <= most_looked_at; ++slot) {
      if (flag_of(slot) == live_flag) return true;
    }
    return false;
  }

  std::string describe_uncounted() const {
    return fmt::format("{} counts {}, and there are records after those; -o salvage shows them",
                       dictionary.index.file->path(), counted(dictionary.slots, "slot"));
  }
};

class DataFile final : public SlotFile, public std::enable_shared_from_this<DataFile> {
 public:
  DataFile(FileInfo info, std::shared_ptr<const Pair> pair, bool salvage)
      : SlotFile(std::move(info)), pair_(std::move(pair)), salvage_(salvage) {}

  PlacedRecords placed() const {
    return {shared_from_this(), [this](uint64_t slot) { return get(id_of_number(slot)); }};
  }

  std::vector<Error> verify() const override {
    if (pair_->dictionary.why_no_keys) return {*pair_->dictionary.why_no_keys};
    if (pair_->has_uncounted_records()) return {damage("{}", pair_->describe_uncounted())};
    return isam::compare_with_records(pair_->dictionary.index, placed());
  }

 private:
  // The first slot that is missing stands for them all.
  uint64_t slots() const override {
    const uint64_t counted_slots = std::min(pair_->dictionary.slots, pair_->stored_slots() + 1);
    return salvage_ ? std::max(counted_slots, pair_->stored_slots()) : counted_slots;
  }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    const Dictionary& dictionary = pair_->dictionary;
    if (number > pair_->stored_slots()) {
      throw damage("the file is cut off at offset {}, and its index counts {}", pair_->data->size(),
                   counted(dictionary.slots, "slot"));
    }
    const uint64_t offset = (number - 1) * dictionary.slot_size();
    Bytes record = pair_->data->read(offset, dictionary.slot_size());
    const uint8_t flag = byte_at(record, dictionary.fixed_size);
    if (flag == deleted_flag) return std::nullopt;
    // VBISAM may write any flag for a varying record whose slot spans two blocks.
    if (flag != live_flag && !dictionary.varies()) {
      throw damage("offset {} has {:02X}, where a slot ends in 0A or 00",
                   offset + dictionary.fixed_size, flag);
    }
    const Bytes rest =
        dictionary.varies()
            ? read_remainder(dictionary, slice_from(record, dictionary.fixed_size + 1))
            : Bytes();
    record.resize(dictionary.fixed_size);
    append(record, rest);
    return record;
  }

  std::shared_ptr<const Pair> pair_;
  bool salvage_;
};

class PairEntry final : public WholeImageEntry {
 public:
  PairEntry(std::shared_ptr<ImageFile> data, Dictionary dictionary)
      : WholeImageEntry(data),
        pair_(std::make_shared<Pair>(Pair{std::move(data), std::move(dictionary)})) {}

  bool may_hold_archive() const override { return false; }
  bool is_known_damaged() const override { return pair_->stored_slots() < pair_->dictionary.slots; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const Dictionary& dictionary = pair_->dictionary;
    const std::vector<isam::Key>& keys = dictionary.index.keys;
    const bool salvage = options.has(option::salvage);
    FileInfo info{.format = dictionary.varies() ? RecordFormat::variable(dictionary.longest)
                                                : unblocked_fixed(dictionary.longest),
                  .organization = Organization::indexed};
    info.charset =
        usual_code_page(sample_records(DataFile(info, pair_, salvage), code_page_sample_size));
    if (!keys.empty()) isam::add_keys(info, keys);
    if (dictionary.why_no_keys) {
      add_note(info, fmt::format("its records are in stored order, unless key= gives a key ({})",
                                 dictionary.why_no_keys->what()));
    }
    if (!salvage && pair_->has_uncounted_records()) add_note(info, pair_->describe_uncounted());
    const auto stored = std::make_shared<DataFile>(info, pair_, salvage);
    if (keys.empty() || keys.front().layout.parts.empty() || options.has(option::key))
      return stored;
    return open_in_key_order(stored->placed(), info, keys.front().layout, options);
  }

 private:
  std::shared_ptr<const Pair> pair_;
};

bool has_flags_of_slots(const Pair& pair) {
  constexpr uint64_t most_looked_at = 64;
  bool has_record = false;
  for (uint64_t slot = 1;
       slot <= std::min({pair.dictionary.slots, pair.stored_slots(), most_looked_at}); ++slot) {
    if (pair.flag_of(slot) != live_flag && pair.flag_of(slot) != deleted_flag) return false;
    has_record |= pair.flag_of(slot) == live_flag;
  }
  return has_record;
}

// A copybook or a program may have the same stem, so any name but NAME.dat must show its slots.
std::optional<Dictionary> find_dictionary(const Medium& medium, bool is_named_by_option) {
  const std::string path = to_lower(medium.image->path());
  for (const bool replaces_extension : {true, false}) {
    const auto index = medium.open_companion({".idx", replaces_extension});
    if (!index || !is_index(*index)) continue;
    try {
      const Pair pair{medium.image, read_dictionary(index)};
      if (is_named_by_option || path.ends_with(".dat") || has_flags_of_slots(pair))
        return pair.dictionary;
    } catch (const Error& error) {
      throw error.within(index->path());
    }
  }
  return std::nullopt;
}

Bid bid(const Medium& medium, const Options& options) {
  if (asks_for_bare_records(options)) return {Score::none, "options describe its records"};
  if (is_index(*medium.image)) return {Score::certain, "it starts as an index does"};
  if (medium.tracks || medium.sectors) return {Score::none, "it is a disk"};
  try {
    if (const auto dictionary = find_dictionary(medium, /*is_named_by_option=*/false))
      return {Score::certain, dictionary->index.file->path() + " is its index"};
  } catch (const Error& error) {
    // `open` says what is wrong. A neighbour that cannot be read must not stop other formats.
    const bool is_cut = error.kind() == ErrorKind::damaged && !medium.has_container();
    return {is_cut ? Score::plausible : Score::none, error.what()};
  }
  return {Score::none, "no index NAME.idx is beside it"};
}

Volume open(std::span<const Medium> media, const Options& options) {
  const Medium& medium = media.front();
  if (is_index(*medium.image)) {
    const auto data = medium.open_companion({".dat", /*replaces_extension=*/true});
    throw Error(ErrorKind::unsupported,
                fmt::format("it is the index of a C-ISAM file, whose records are in {}",
                            data ? data->path() : "a data file NAME.dat, which is not beside it"))
        .with_advice(data ? "Try: legacyfs ls " + shell_word(data->path()) : "");
  }
  auto dictionary = find_dictionary(medium, options.has(option::format));
  if (!dictionary) {
    fail(ErrorKind::unsupported,
         "no C-ISAM index NAME.idx is beside it, and only that has the length of its records");
  }
  const Attributes labels = {{"index", dictionary->is_vbisam() ? "VBISAM" : "C-ISAM"},
                             {"slots", std::to_string(dictionary->slots)}};
  Volume volume =
      single_entry_volume(std::make_shared<PairEntry>(medium.image, *std::move(dictionary)));
  volume.labels = labels;
  return volume;
}

}  // namespace
}  // namespace legacyfs::c_isam

namespace legacyfs {

const System c_isam_system{
    .name = "c-isam",
    .reads = "C-ISAM and VBISAM files, each a pair NAME.dat and NAME.idx",
    .evidence = "real files; VBISAM",
    .bid = c_isam::bid,
    .open = c_isam::open,
};

}  // namespace legacyfs
