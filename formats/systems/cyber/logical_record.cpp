#include "formats/systems/cyber/logical_record.h"

#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/joined_records.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {

LogicalRecord LogicalRecord::of_blocks(std::vector<Bytes> blocks, Device device) {
  LogicalRecord record{.device = device};
  for (const Bytes& block : blocks) record.take(block);
  const size_t count = blocks.size();
  record.characters = numbered_blocks(
      count, [own = std::move(blocks)](uint64_t index) { return NumberedBlock{own[index]}; });
  return record;
}

void LogicalRecord::take(ByteView more) {
  append(start, more.first(std::min(more.size(), start_size - start.size())));
  const size_t count = more.size() / word_size;
  words += count;
  if (count > 0) last_word = word_in(more, count - 1);
}

// A record may open with a table that has its name; otherwise its first characters are one.
std::string LogicalRecord::own_name() const {
  if (has_plain_blocks()) return "";
  if (start.size() >= 2 * word_size && bits_of(word_in(start, 0), 59, 48) == 07700)
    return name_in(slice(start, {word_size, 7}));
  std::string text = name_in(start);
  if (text.starts_with(".PROC,")) text.erase(0, 6);
  return text.substr(
      0, std::min<size_t>(7, text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")));
}

std::shared_ptr<ImageFile> LogicalRecord::image() const {
  auto joined =
      std::make_shared<JoinedRecords>(std::make_shared<BlockedFile>(FileInfo{}, characters));
  if (joined->first_damage()) throw Error(joined->first_damage()->second);
  return joined;
}

std::string name_in(ByteView characters) {
  return std::string(trim_end(vendor_page("cdc64")->to_latin1(
      characters.first(std::min(characters.size(), as_text(characters).find('\0'))))));
}

LogicalRecord gather_runs(const std::shared_ptr<ImageFile>& image, std::vector<Field> runs,
                          const std::string& fault) {
  LogicalRecord record{.device = Device::dump};
  for (const Field& run : runs) {
    if (record.start.size() < LogicalRecord::start_size || &run == &runs.back()) {
      record.take(image->read(run.offset, run.size));
    } else {
      record.words += run.size / word_size;
    }
  }
  const size_t count = runs.size() + (fault.empty() ? 0 : 1);
  record.characters = numbered_blocks(count, [image, own = std::move(runs), fault](uint64_t index) {
    if (index == own.size()) return NumberedBlock{.fault = fault};
    return NumberedBlock{image->read(own[index].offset, own[index].size)};
  });
  return record;
}

}  // namespace legacyfs::cyber
