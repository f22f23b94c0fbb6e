#include "formats/systems/cyber/part_directory.h"

#include "devices/base/strings.h"
#include "formats/systems/cyber/part_writer.h"
#include "formats/systems/cyber/program_library.h"
#include "formats/systems/cyber/record_writer.h"
#include "formats/systems/cyber/whole_form.h"

namespace legacyfs::cyber {
namespace {

using Boundary = ControlWord::Kind;

// So that a copy of a partition becomes one, even as the first thing in its directory.
constexpr const char* partition_attribute = "logical_records";

class PartDirectory final : public WritableDirectory {
 public:
  PartDirectory(Part part, Part::Kind kind) : part_(std::move(part)), kind_(kind) {}

  Listing list() override {
    Listing listing;
    if (kind_ == Part::Kind::partitions) {
      for (size_t index = 0; index < size(); ++index) listing.add(partition_entry(index));
    } else if (kind_ == Part::Kind::records) {
      for (size_t index = 0; index < size(); ++index) listing.add(record_entry(index));
    } else {
      listing.add(std::make_shared<PartEntry>(part_, ""));
    }
    return listing;
  }

  DirectoryWriter* writer() override { return part_.home ? this : nullptr; }
  bool takes_repeated_names() const override { return true; }
  bool reads_by_guessing() const override { return true; }

  std::string stored_name(const std::string& name) const override {
    const std::string next = fmt::format("FILE{:04}", size() + 1);
    if (to_upper(name) == next) return "";
    if (!part_.home->takes_own_labels())
      fail(ErrorKind::bad_name, "a tape without labels has no names; its next file is {}", next);
    return checked_name(
        name, labels::hdr1::file_name.size, "a name here has up to 17 characters, and no blank",
        [](std::string_view own) { return own.find(' ') == std::string_view::npos; });
  }

  std::string copied_name(const std::string& name) const override {
    return name.starts_with("FILE") || !part_.home->takes_own_labels() ? stored_name(name) : name;
  }

  void require_changeable(Entry&, const Options& options) const override { require_open(options); }
  void require_rewritable(Entry& entry) const override { require_writable_part(part_of(entry)); }

  FileInfo new_file(const Options& options, const Shape& shape) const override {
    require_open(options);
    return new_file_info(options, shape, part_.home->format());
  }

  Change store(const NewFile& file, Entry* replaced) override {
    if (replaced != nullptr) return replace_part(part_of(*replaced), file, std::nullopt);
    const size_t index = file.successor != nullptr ? index_of(*file.successor) : size();
    if (kind_ == Part::Kind::partitions || (may_become_partitions() && is_partition(file)))
      return add_partition(file, index, /*is_directory=*/false);
    return add_record(file, index);
  }

  std::optional<Change> change_record(Entry& entry, uint64_t number, std::optional<ByteView> record,
                                      const Options& options) override {
    return change_record_of(part_of(entry), number, record, options);
  }

  bool makes_directories() const override {
    return (kind_ == Part::Kind::partitions || may_become_partitions()) &&
           part_.home->takes_own_labels();
  }

  Change make_directory(const NewFile& description) override {
    if (kind_ != Part::Kind::partitions && !may_become_partitions()) {
      fail(ErrorKind::not_permitted,
           "a directory would be a partition, and this one holds logical records");
    }
    if (!part_.home->takes_own_labels())
      fail(ErrorKind::not_permitted, "an S or L tape without labels has no place for a directory");
    return add_partition(description, size(), /*is_directory=*/true);
  }

  Change remove(Entry& entry) override {
    Layout after = kept_layout();
    return apply(std::array{take_out(index_of(entry), after)}, after, part_.home->format());
  }

  Change rename(Entry& entry, const std::string& name, Entry* replaced) override {
    if (name.empty() && replaced == nullptr)
      fail(ErrorKind::bad_name, "that name would stand for a place after the last");
    Layout after = kept_layout();
    const size_t index = index_of(entry);
    const size_t place = replaced != nullptr ? index_of(*replaced) : index;
    std::vector<Edit> edits;
    if (replaced != nullptr) edits.push_back(copy_over(index, place, after));
    if (kind_ == Part::Kind::partitions) {
      after.partitions[place].given_name = name;
    } else {
      own_partition(after).records[place].given_name = name;
    }
    if (replaced != nullptr)
      edits.insert(index < place ? edits.begin() : edits.end(), take_out(index, after));
    return apply(edits, after, part_.home->format());
  }

 private:
  static const Part& part_of(const Entry& entry) {
    return static_cast<const PartEntry&>(entry).part;
  }

  size_t index_of(const Entry& entry) const {
    const Part& own = part_of(entry);
    const auto index = kind_ == Part::Kind::partitions ? own.partition : own.record;
    if (!index) fail(ErrorKind::not_permitted, "it is all that the tape holds, and stays");
    return *index;
  }

  size_t size() const {
    if (kind_ != Part::Kind::partitions) return part_.records().size();
    return is_empty_tape() ? 0 : part_.partitions().size();
  }

  // Without labels, nothing can stand for an empty partition.
  bool is_empty_tape() const {
    return part_.home && !part_.home->takes_own_labels() && part_.partitions().size() == 1 &&
           part_.records().empty();
  }

  std::shared_ptr<Entry> partition_entry(size_t index) const {
    const Partition& own = part_.partitions()[index];
    return std::make_shared<PartEntry>(
        Part{part_.layout, part_.home, index}, own.given_name,
        Attributes{{partition_attribute, std::to_string(own.records.size())}});
  }

  std::shared_ptr<Entry> record_entry(size_t index) const {
    const LogicalRecord& own = part_.records()[index];
    Attributes attributes = {{"level", fmt::format("{:o}", own.level)},
                             {"words", std::to_string(own.words)}};
    if (const std::string deck = update_deck_name(own); !deck.empty())
      attributes.emplace_back("deck", deck);
    return std::make_shared<PartEntry>(
        Part{part_.layout, part_.home, part_.partition.value_or(0), index},
        own.given_name.value_or(own.own_name()), attributes);
  }

  void require_open(const Options& options) const {
    part_.home->require_changeable(options);
    if (const auto own = part_.kind({}); own == Part::Kind::pfdump || own == Part::Kind::dumpf)
      require_writable_part(part_);
  }

  bool may_become_partitions() const {
    return kind_ == Part::Kind::records && !part_.partition && size() == 0;
  }

  // On an S or L tape only W records have sections.
  bool is_partition(const NewFile& file) const {
    const TapeFormat format = part_.home->format();
    return file.label(partition_attribute) ||
           (format.has_plain_blocks() && rules_for_writing(file, format).type != 'W');
  }

  // A directory stays one, however few things are left in it.
  Layout kept_layout() const {
    Layout after = *part_.layout;
    if (after.partitions.size() > 1) after.shows = Layout::Shows::partitions;
    if (kind_ != Part::Kind::records) return after;
    if (part_.partition) own_partition(after).is_directory = true;
    if (!part_.partition) after.shows = Layout::Shows::records;
    return after;
  }

  Partition& own_partition(Layout& layout) const {
    return layout.partitions[part_.partition.value_or(0)];
  }

  Change apply(std::span<const Edit> edits, const Layout& after, TapeFormat format) const {
    part_.home->change(edits, after, format);
    return {.moves_others = true};
  }

  Change add_record(const NewFile& file, size_t index) const {
    const TapeFormat format = format_for(file, part_.home->format());
    const auto records = part_.records();
    if (kind_ != Part::Kind::records)
      fail(ErrorKind::not_permitted, "the tape holds one file, and has no place for another");
    if (index > 0 && own_ending(records[index - 1]) == Boundary::end_of_partition)
      fail(ErrorKind::not_permitted, "the logical record before it ends its partition");
    if (format.has_plain_blocks() &&
        (rules_for_writing(file, format).type != 'W' ||
         (index > 0 && boundary_of(records[index - 1]) != Boundary::end_of_section))) {
      fail(ErrorKind::not_permitted,
           "on an S or L tape a section is W records, after those that end with a section word");
    }
    Layout after = kept_layout();
    const Spot spot =
        index < records.size() ? records[index].begin : own_partition(after).records_end;
    const auto write = [&](BlockWriter& writer) {
      std::vector<Partition> written = write_content(writer, file, Boundary::end_of_section);
      // The whole of a tape without labels.
      if (is_whole_form(file) && !file.label("words") && records.empty()) {
        after = {std::move(written)};
        return;
      }
      auto& own = own_partition(after).records;
      own.insert(own.begin() + static_cast<ptrdiff_t>(index), written[0].records.at(0))
          ->given_name = file.name;
    };
    return apply(std::array{Edit{spot, spot, write}}, after, format);
  }

  Change add_partition(const NewFile& file, size_t index, bool is_directory) const {
    Layout after = kept_layout();
    after.shows = Layout::Shows::partitions;
    const bool is_first = size() == 0;
    const bool has_no_record =
        file.label(partition_attribute) == "0" && sample_records(file.records, 1).empty();
    const Partition last = after.partitions.back();
    if (is_first) after.partitions.clear();
    const bool is_at_end = index == after.partitions.size();
    const Spot spot = is_first ? last.begin : is_at_end ? last.end : after.partitions[index].begin;
    const bool follows_open_one = is_at_end && !is_first && last.ending == Partition::Ending::none;
    const bool is_last_on_tape = is_at_end && last.ending == Partition::Ending::none;
    const auto write = [&](BlockWriter& writer) {
      if (follows_open_one) writer.end_partition();
      Partition added;
      if (!is_directory && !has_no_record)
        added = write_content(writer, file, Boundary::end_of_partition).at(0);
      if (added.records.empty() && !part_.home->takes_own_labels())
        fail(ErrorKind::not_permitted, "an empty file would end a tape without labels");
      const bool ends_itself = own_ending(added) == Boundary::end_of_partition;
      if (!is_last_on_tape && !is_first && !ends_itself) writer.end_partition();
      added.given_name = file.name;
      added.is_directory = is_directory;
      after.partitions.insert(after.partitions.begin() + static_cast<ptrdiff_t>(index), added);
    };
    return apply(std::array{Edit{spot, spot, write}}, after,
                 format_for(file, part_.home->format()));
  }

  // Whether it ends its partition or section itself, where no PRU or mark of their own does.
  static std::optional<Boundary> own_ending(const LogicalRecord& record) {
    if (record.has_plain_blocks()) return boundary_of(record);
    const bool ends_file = record.level == end_of_file_level && record.words % pru_words == 0;
    return ends_file ? std::optional(Boundary::end_of_partition) : std::nullopt;
  }
  static std::optional<Boundary> own_ending(const Partition& partition) {
    return partition.records.empty() ? std::nullopt : own_ending(partition.records.back());
  }

  // Puts the data of one child in the place of another's.
  Edit copy_over(size_t from, size_t to, Layout& after) const {
    const auto edit = [&](auto& children, auto data_end) {
      const auto source = children[from];
      const auto old = std::exchange(children[to], source);
      if (own_ending(source) != own_ending(old))
        fail(ErrorKind::not_permitted, "the two end in different ways; copy it instead");
      return Edit{old.begin, old.*data_end,
                  [home = part_.home, source, data_end](BlockWriter& writer) {
                    writer.carry(home->tape(), source.begin, source.*data_end);
                  }};
    };
    return kind_ == Part::Kind::partitions
               ? edit(after.partitions, &Partition::records_end)
               : edit(own_partition(after).records, &LogicalRecord::end);
  }

  Edit take_out(size_t index, Layout& after) const {
    return kind_ == Part::Kind::partitions ? take_out_partition(index, after)
                                           : take_out_record(index, after);
  }

  Edit take_out_record(size_t index, Layout& after) const {
    const LogicalRecord& old = part_.records()[index];
    const bool is_in_last = part_.partition.value_or(0) + 1 == part_.layout->partitions.size();
    if (own_ending(old) == Boundary::end_of_partition && !is_in_last)
      fail(ErrorKind::not_permitted, "it also ends its partition, which would join the next");
    auto& records = own_partition(after).records;
    records.erase(records.begin() + static_cast<ptrdiff_t>(index));
    return {old.begin, old.end};
  }

  // The last partition has no end of its own, and takes that of the one before it along.
  Edit take_out_partition(size_t index, Layout& after) const {
    const auto old = part_.partitions();
    const bool takes_end_before = old[index].ending == Partition::Ending::none && index > 0;
    after.partitions.erase(after.partitions.begin() + static_cast<ptrdiff_t>(index));
    if (after.partitions.empty()) after = {{Partition{}}, Layout::Shows::records};
    return {takes_end_before ? old[index - 1].records_end : old[index].begin, old[index].end};
  }

  Part part_;
  Part::Kind kind_;
};

}  // namespace

std::shared_ptr<Directory> open_part_directory(const Part& part, Part::Kind kind) {
  return std::make_shared<PartDirectory>(part, kind);
}

}  // namespace legacyfs::cyber
