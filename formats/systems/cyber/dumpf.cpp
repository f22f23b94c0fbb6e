#include "devices/base/strings.h"
#include "formats/systems/cyber/dumps.h"
#include "formats/text/six_bit.h"

// NOS/BE's dump of permanent files. Each is a tape file: a header, and then groups of a control
// word and a full disk PRU.
namespace legacyfs::cyber {
namespace {

constexpr size_t dumpf_header_size = 48 * word_size;
constexpr size_t group_size = (1 + disk_pru_words) * word_size;
constexpr size_t bytes_per_word = 5;  // of 12 bits

// The header's other words may hold passwords.
constexpr size_t name_length_at = 8 * word_size + 8;
constexpr Field owner_field{25 * word_size, 9};
constexpr Field name_field{26 * word_size, 40};
constexpr size_t cycle_word = 30;
constexpr std::pair<const char*, size_t> date_words[] = {
    {"created", 31}, {"attached", 32}, {"altered", 33}};

std::optional<Timestamp> dumpf_date(ByteView header, size_t word) {
  const uint64_t date = bits_of(word_in(header, word), 59, 42);
  return ordinal_date(static_cast<int>(1900 + (date >> 9)), static_cast<int>(bits_of(date, 8, 0)));
}

// Zeros may fill it out as blanks do.
std::string dumpf_text(ByteView characters) {
  Bytes own = to_bytes(characters);
  std::ranges::replace(own, 0, blank);
  return std::string(trim(vendor_page("cdc64")->to_latin1(own)));
}

std::string dumpf_name(ByteView header) {
  return dumpf_text(slice(header, {name_field.offset, header[name_length_at]}));
}

Bytes first_block_of(const LogicalRecord& record) {
  const std::vector<Bytes> sample = sample_blocks(*record.characters, 1);
  return sample.empty() ? Bytes() : sample[0];
}

DumpedFile read_dumpf_file(const LogicalRecord& record) {
  const auto image = record.image();
  const Bytes header = image->read(0, dumpf_header_size);
  DumpedFile file{
      .owner = dumpf_text(slice(header, owner_field)),
      .name = dumpf_name(header),
      .attributes = {{"cycle", std::to_string(bits_of(word_in(header, cycle_word), 59, 48))}}};
  for (const auto& [name, word] : date_words) {
    const auto date = dumpf_date(header, word);
    if (date) file.attributes.emplace_back(name, format_date(*date));
    if (date && std::string_view(name) != "attached") file.modified = date;
  }
  for (uint64_t at = dumpf_header_size; at < image->size(); at += group_size) {
    const uint64_t bytes = bits_of(word_in(image->read(at, word_size), 0), 8, 0);
    const Field run{at + word_size, divide_up(bytes, bytes_per_word) * word_size};
    if (run.size > disk_pru_words * word_size || run.end() > image->size())
      throw damage("the control word at word {} counts {} bytes", at / word_size, bytes);
    if (run.size > 0) file.runs.push_back(run);
    if (bytes < disk_pru_words * bytes_per_word) file.end_record(image);
  }
  if (!file.runs.empty()) file.end_record(image);
  return file;
}

}  // namespace

// It has no signature: it has a name of the length that it gives, an owner, and a date.
bool is_dumpf_header(ByteView characters) {
  if (characters.size() < dumpf_header_size) return false;
  const size_t length = characters[name_length_at];
  const auto is_name = [](const std::string& text) {
    return !text.empty() && std::ranges::all_of(text, [](char c) { return std::isalnum(c) != 0; });
  };
  const uint64_t cycle = bits_of(word_in(characters, cycle_word), 59, 48);
  const auto created = dumpf_date(characters, date_words[0].second);
  return length <= name_field.size && dumpf_name(characters).size() == length &&
         is_name(dumpf_name(characters)) && is_name(dumpf_text(slice(characters, owner_field))) &&
         cycle >= 1 && cycle <= 999 && created && to_civil(*created).year >= 1964 &&
         to_civil(*created).year <= 2038;
}

bool is_dumpf(std::span<const Partition> partitions) {
  const auto& records = partitions[0].records;
  return records.size() == 1 && !records[0].has_plain_blocks() &&
         (records[0].words % (1 + disk_pru_words) == dumpf_header_size / word_size ||
          partitions[0].ending == Partition::Ending::mark) &&
         is_dumpf_header(first_block_of(records[0]));
}

std::shared_ptr<Directory> open_dumpf(std::span<const Partition> partitions) {
  DumpListing listing;
  for (const Partition& partition : partitions) {
    for (const LogicalRecord& record : partition.records) {
      const Bytes first = first_block_of(record);
      if (is_dumpf_header(first)) {
        listing.attempt(dumpf_name(first), [&] { listing.add(read_dumpf_file(record)); });
      } else {
        listing.add_other(record);
      }
    }
  }
  return listing.finish();
}

}  // namespace legacyfs::cyber
