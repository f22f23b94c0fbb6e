#include <set>

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/burroughs/labeled_file.h"

namespace legacyfs::burroughs {
namespace {

constexpr size_t block_size = 448;
constexpr size_t number_size =
    8;  // of directory blocks in the first block; of the first record in a text block
constexpr size_t records_per_block = 5;
constexpr size_t record_size = 88;
constexpr size_t card_size = 80;

uint64_t number_in(ByteView characters) {
  uint64_t value = 0;
  for (const uint8_t character : characters) value = value << 6 | (character & 077);
  return value;
}

struct Text {
  std::shared_ptr<const Tape> tape;
  std::shared_ptr<const CodePage> code;
  std::vector<uint64_t> positions;

  Bytes card(uint64_t number) const {
    const uint64_t index = (number - 1) / records_per_block;
    if (index >= positions.size()) throw damage("the library ends before its record {}", number);
    const auto reader = tape->reader(positions[index]);
    const TapeItem item = reader->read();
    if (!item.fault.empty()) throw damage("{}", item.fault);
    if (number_in(slice(item.data, {0, number_size})) != index * records_per_block + 1) {
      throw damage("the block at image offset {} is not that of record {}", item.position, number);
    }
    return to_bytes(slice(
        item.data, {number_size + (number - 1) % records_per_block * record_size, card_size}));
  }
};

struct Module final : Entry {
  Module(std::shared_ptr<const Text> library, std::string own_name, Field own_cards)
      : text(std::move(library)), module_name(std::move(own_name)), cards(own_cards) {}

  std::string name() const override { return module_name; }

  std::shared_ptr<RecordFile> open_file(const Options&) override {
    const FileInfo info{.format = {.kind = RecordFormat::Kind::fixed, .lrecl = card_size},
                        .charset = text->code};
    return std::make_shared<BlockedFile>(info, numbered_blocks(cards.size, [*this](uint64_t index) {
                                           return NumberedBlock{text->card(cards.offset + index)};
                                         }));
  }

  std::shared_ptr<const Text> text;
  std::string module_name;
  Field cards;
};

}  // namespace

// An entry is the length of a name, the name, and a first record. Length 0 ends a block, and is
// followed in the last by the first record that is not in use.
std::shared_ptr<Directory> open_cast_library(const LabeledFile& file) {
  const std::vector<Bytes> first = sample_blocks(*file.blocks(), 1);
  if (!file.code->name().starts_with("bcl") || first.empty() || first[0].size() != block_size)
    return nullptr;
  const uint64_t directory_blocks = number_in(slice(first[0], {0, number_size}));
  if (directory_blocks == 0 || directory_blocks > 100 || directory_blocks >= file.data.blocks)
    return nullptr;
  const auto text = std::make_shared<Text>(Text{file.extents[0].tape, file.code});
  const auto reader = text->tape->reader(file.data.begin);
  std::vector<std::pair<std::string, uint64_t>> entries;
  std::set<uint64_t> starts;
  for (uint64_t index = 0; index < directory_blocks; ++index) {
    const ByteView block = reader->read().data;
    size_t at = index == 0 ? number_size : 0;
    for (; at < block.size() && block[at] != 0; at += block[at] + 4) {
      entries.emplace_back(file.code->to_latin1(slice(block, {at + 1, block[at]})),
                           number_in(slice(block, {at + 1 + block[at], 3})));
      starts.insert(entries.back().second);
    }
    if (at + 4 <= block.size()) starts.insert(number_in(slice(block, {at + 1, 3})));
  }
  while (reader->position() < file.data.end) text->positions.push_back(reader->skip().position);
  Listing listing;
  for (const auto& [name, start] : entries) {
    const auto next = starts.upper_bound(start);
    if (start == 0 || next == starts.end()) throw damage("the directory gives no end for {}", name);
    listing.add(std::make_shared<Module>(text, name, Field{start, *next - start}));
  }
  return std::make_shared<ListedDirectory>(std::move(listing));
}

}  // namespace legacyfs::burroughs
