#include <map>

#include "formats/systems/cyber/logical_record.h"

// NOS's dump of permanent files: a logical record for each, in which a control word leads each run
// of words.
namespace legacyfs::cyber {
namespace {

enum Kind : unsigned { label = 0, catalog_entry = 1, data = 3, end_of_dump = 7 };
enum Ending : unsigned {
  goes_on = 0,
  end_of_record = 1,
  end_of_file = 2,
  end_of_information = 3,
  system_sector = 4
};

// The catalog entry also has the file's password, which is left where it is.
struct DumpedFile {
  std::string name;
  uint64_t user_index = 0;
  std::optional<Timestamp> modified;
  Attributes attributes;
  std::vector<Partition> partitions = {{}};
};

void read_catalog_entry(ByteView entry, DumpedFile& file) {
  file.name = name_in(slice(entry, {0, 7}));
  file.user_index = bits_of(word_in(entry, 0), 17, 0);
  const ByteView time = slice(entry, {3 * word_size + 4, 6});
  if (const auto day = calendar_date(1970 + time[0], time[1], time[2]))
    file.modified = *day + time[3] * 3600 + time[4] * 60 + time[5];
  file.attributes = {{"category", std::to_string(byte_at(entry, 4 * word_size))},
                     {"mode", std::to_string(byte_at(entry, 4 * word_size + 1))}};
}

DumpedFile read_file(const LogicalRecord& record) {
  const auto image = characters_of(record);
  DumpedFile file;
  std::vector<Field> runs;
  const auto close_record = [&] {
    LogicalRecord closed{
        .start = runs.empty() ? Bytes()
                              : image->read(runs[0].offset,
                                            std::min(runs[0].size, LogicalRecord::start_size))};
    for (const Field& run : runs) closed.words += run.size / word_size;
    closed.characters = numbered_blocks(runs.size(), [image, runs](uint64_t index) {
      return NumberedBlock{image->read(runs[index].offset, runs[index].size)};
    });
    file.partitions.back().push_back(std::move(closed));
    runs.clear();
  };
  for (uint64_t at = 0; at < image->size();) {
    const uint64_t control = word_in(image->read(at, word_size), 0);
    const Field run{at + word_size, bits_of(control, 8, 0) * word_size};
    const uint64_t ending = bits_of(control, 11, 9);
    if (run.end() > image->size())
      throw damage("the control word {:020o} runs past its record", control);
    at = run.end();
    if (bits_of(control, 14, 12) == catalog_entry && file.name.empty())
      read_catalog_entry(image->read(run.offset, run.size), file);
    if (bits_of(control, 14, 12) != data || (ending & system_sector) != 0) continue;
    if (run.size > 0) runs.push_back(run);
    if (ending == end_of_record || (ending != goes_on && !runs.empty())) close_record();
    if (ending == end_of_file) file.partitions.emplace_back();
  }
  if (!runs.empty()) close_record();
  return file;
}

struct UserIndex final : Entry {
  explicit UserIndex(uint64_t own_index) : index(own_index) {}

  std::string name() const override { return fmt::format("{:o}", index); }
  std::shared_ptr<Directory> open_directory(const Options&) override {
    return std::make_shared<ListedDirectory>(files);
  }

  uint64_t index;
  Listing files;
};

}  // namespace

std::shared_ptr<Directory> open_pfdump(const std::vector<Partition>& partitions) {
  const ByteView start = partitions[0].empty() ? ByteView() : partitions[0][0].start;
  if (start.size() < 2 * word_size || bits_of(word_in(start, 0), 14, 12) != label ||
      name_in(slice(start, {word_size, 6})) != "PFDUMP")
    return nullptr;
  Listing listing;
  std::map<uint64_t, std::shared_ptr<UserIndex>> users;
  for (const Partition& partition : partitions) {
    for (const LogicalRecord& record : partition) {
      try {
        DumpedFile file = read_file(record);
        if (file.name.empty()) continue;
        auto& user = users[file.user_index];
        if (!user) listing.add(user = std::make_shared<UserIndex>(file.user_index));
        user->files.add(make_entry(file.name, Content(std::move(file.partitions)), file.attributes,
                                   file.modified));
      } catch (const Error& error) {
        if (!error.is_in_medium()) throw;
        if (!listing.damage)
          listing.damage = error.within(
              "the dump of " +
              name_in(ByteView(record.start).first(std::min<size_t>(7, record.start.size()))));
      }
    }
  }
  return std::make_shared<ListedDirectory>(std::move(listing));
}

}  // namespace legacyfs::cyber
