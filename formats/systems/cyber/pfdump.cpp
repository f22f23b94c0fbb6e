#include "formats/systems/cyber/dumps.h"

// NOS's dump of permanent files. A control word leads each run of words, and each catalog entry
// starts a file.
namespace legacyfs::cyber {
namespace {

struct RunWord {
  enum Kind : unsigned { label = 0, catalog_entry = 1, data = 3, end_of_dump = 7 };
  enum Ending : unsigned { goes_on, end_of_record, end_of_file, end_of_information, system_sector };

  explicit RunWord(uint64_t word)
      : has_spare_bits(bits_of(word, 17, 15) != 0),
        kind(bits_of(word, 14, 12)),
        ending(bits_of(word, 11, 9)),
        words(bits_of(word, 8, 0)) {}

  bool has_spare_bits;
  unsigned kind;
  unsigned ending;
  size_t words;
};

bool is_dump_label(const LogicalRecord& record) {
  return record.start.size() >= 2 * word_size &&
         RunWord(word_in(record.start, 0)).kind == RunWord::label &&
         name_in(slice(record.start, {word_size, 6})) == "PFDUMP" &&
         RunWord(word_in(record.start, 0)).words < record.words &&
         RunWord(word_in(record.start, 0)).words > 0;
}

// The control word and the catalog entry start with the same name.
bool starts_dumped_file(const LogicalRecord& record) {
  if (record.start.size() < 2 * word_size) return false;
  const RunWord word(word_in(record.start, 0));
  return !word.has_spare_bits && word.kind == RunWord::catalog_entry &&
         word.ending == RunWord::end_of_record && word.words >= 2 && word.words < record.words &&
         record.start[0] != 0 &&
         same_bytes(slice(record.start, {0, 7}), slice(record.start, {word_size, 7}));
}

// The entry also has the file's password, which is left where it is.
DumpedFile file_of_catalog_entry(Bytes entry) {
  DumpedFile file{.owner = fmt::format("{:o}", bits_of(word_in(entry, 0), 17, 0)),
                  .name = name_in(slice(entry, {0, 7}))};
  if (entry.size() >= 5 * word_size) {
    file.attributes = {{"category", std::to_string(entry[4 * word_size])},
                       {"mode", std::to_string(entry[4 * word_size + 1])}};
  }
  entry.resize(4 * word_size);
  const ByteView time = slice(entry, {3 * word_size + 4, 6});
  if (const auto day = calendar_date(1970 + time[0], time[1], time[2]))
    file.modified = *day + time[3] * 3600 + time[4] * 60 + time[5];
  return file;
}

class PfdumpReader {
 public:
  // The first control word has no bits to spare in any record of the dump.
  void read(const LogicalRecord& record) {
    const ByteView start = record.start;
    if (!start.empty() && RunWord(word_in(start, 0)).has_spare_bits && !is_dump_label(record))
      return listing_.add_other(record);
    listing_.attempt(name_in(start.first(std::min<size_t>(7, start.size()))),
                     [&] { read_runs(record.image()); });
  }

  std::shared_ptr<Directory> finish() { return listing_.finish(); }

 private:
  void read_runs(const std::shared_ptr<ImageFile>& image) {
    std::optional<DumpedFile> file;
    const auto end_file = [&] {
      if (!file) return;
      if (!file->runs.empty())
        file->end_record(image,
                         "its dump breaks off within a logical record, as at the end of a reel");
      listing_.add(*std::exchange(file, std::nullopt));
    };
    for (uint64_t at = 0; at < image->size();) {
      const uint64_t bits = word_in(image->read(at, word_size), 0);
      const RunWord word(bits);
      const Field run{at + word_size, word.words * word_size};
      if (run.end() > image->size())
        throw damage("the control word {:020o} runs past its record", bits);
      at = run.end();
      if (word.kind == RunWord::catalog_entry) {
        end_file();
        file = file_of_catalog_entry(image->read(run.offset, run.size));
      }
      if (word.kind != RunWord::data || (word.ending & RunWord::system_sector) != 0) continue;
      if (!file)
        throw damage("it has data without a catalog entry, as if it began on another reel");
      if (run.size > 0) file->runs.push_back(run);
      if (word.ending == RunWord::end_of_record ||
          (word.ending != RunWord::goes_on && !file->runs.empty()))
        file->end_record(image);
      if (word.ending == RunWord::end_of_file) file->partitions.emplace_back();
    }
    end_file();
  }

  DumpListing listing_;
};

}  // namespace

bool is_pfdump(std::span<const Partition> partitions) {
  const auto& records = partitions[0].records;
  const auto is_of_dump = [](const LogicalRecord& record) {
    return !record.has_plain_blocks() && (is_dump_label(record) || starts_dumped_file(record));
  };
  if (partitions.size() > 1) return !records.empty() && is_of_dump(records[0]);
  return std::ranges::any_of(records, is_of_dump);
}

std::shared_ptr<Directory> open_pfdump(std::span<const Partition> partitions) {
  PfdumpReader reader;
  for (const Partition& partition : partitions) {
    for (const LogicalRecord& record : partition.records) reader.read(record);
  }
  return reader.finish();
}

}  // namespace legacyfs::cyber
