#include "formats/systems/cyber/control_words.h"

namespace legacyfs::cyber {
namespace {

bool has_odd_parity(uint64_t word) { return std::popcount(word) % 2 == 1; }
uint64_t with_odd_parity(uint64_t word) {
  return has_odd_parity(word) ? word : word | uint64_t{1} << 59;
}

// For a guess, the reserved bits must be clear too.
std::optional<ControlWord> parse_strictly(std::optional<uint64_t> word) {
  return word && bits_of(*word, 56, 44) == 0 ? ControlWord::parse(*word) : std::nullopt;
}

std::optional<uint64_t> word_at(const BlockSource& characters, uint64_t index) {
  const auto cursor = characters.blocks();
  for (auto block = cursor->next(); block && block->fault.empty(); block = cursor->next()) {
    if (index < block->data.size() / word_size) return word_in(block->data, index);
    index -= block->data.size() / word_size;
  }
  return std::nullopt;
}

bool starts_i_block(ByteView block) {
  if (block.size() < 2 * word_size || bits_of(word_in(block, 0), 58, 54) != 0) return false;
  const auto word = BlockWord::parse(word_in(block, 0));
  if (!word || word->offset != 1 || word->ordinal == 0 || word->record == 0) return false;
  // The numbers of a later section may run on from those before it.
  return (word->ordinal == 1 && word->record == 1) || parse_strictly(word_in(block, 1));
}

bool starts_w_records(const LogicalRecord& record, ByteView block) {
  const auto first = block.size() < word_size ? std::nullopt : parse_strictly(word_in(block, 0));
  if (!first || !first->begins()) return false;
  if (first->is_boundary()) return first->size == 0 && block.size() < 2 * word_size;
  // A later section may count what ended the one before it, and then needs more proof.
  const bool has_data =
      first->kind == ControlWord::Kind::record && first->size > 0 && block.size() >= 2 * word_size;
  const bool is_usual =
      first->previous == 0 && first->words() < std::max(block.size() / word_size, pru_words);
  if (has_data && (is_usual || first->words() + 1 == record.words)) return true;
  const auto second = parse_strictly(word_at(*record.characters, first->words() + 1));
  return second && second->begins() == first->ends() && second->previous == first->words() + 1;
}

}  // namespace

std::optional<ControlWord> ControlWord::parse(uint64_t word) {
  const uint64_t room = bits_of(word, 17, 0) * word_size;
  const uint64_t unused = bits_of(word, 23, 18) / 6;
  if (!has_odd_parity(word) || unused >= word_size || unused > room) return std::nullopt;
  return ControlWord{static_cast<Kind>(bits_of(word, 58, 57)),
                     static_cast<Piece>(bits_of(word, 43, 42)), bits_of(word, 41, 24),
                     room - unused};
}

uint64_t ControlWord::pack() const {
  return with_odd_parity(static_cast<uint64_t>(kind) << 57 | static_cast<uint64_t>(piece) << 42 |
                         previous << 24 | (words() * word_size - size) * 6 << 18 | words());
}

std::optional<BlockWord> BlockWord::parse(uint64_t word) {
  if (!has_odd_parity(word)) return std::nullopt;
  return BlockWord{bits_of(word, 53, 42), bits_of(word, 41, 18), bits_of(word, 17, 0)};
}

uint64_t BlockWord::pack() const {
  return with_odd_parity(bits_of(ordinal, 11, 0) << 42 | bits_of(record, 23, 0) << 18 | offset);
}

std::optional<Cut> cut_w_record(ByteView rest, std::vector<Bytes>& joined) {
  std::vector<ByteView> pieces;
  bool is_record = true;
  for (size_t at = 0; at + word_size <= rest.size();) {
    const uint64_t word = word_in(rest.subspan(at), 0);
    const auto control = ControlWord::parse(word);
    if (!control || (at == 0) != control->begins())
      throw damage("the control word {:020o} fails its check", word);
    if (at == 0) is_record = control->kind == ControlWord::Kind::record;
    const size_t data = at + word_size;
    at = data + control->words() * word_size;
    if (at > rest.size()) break;
    pieces.push_back(rest.subspan(data, control->size));
    if (!control->ends()) continue;
    if (!is_record) return Cut{at, std::nullopt};
    if (pieces.size() == 1) return Cut{at, pieces[0]};
    Bytes& record = joined.emplace_back();
    for (const ByteView piece : pieces) append(record, piece);
    return Cut{at, record};
  }
  return std::nullopt;
}

std::optional<char> guess_w_blocking(const LogicalRecord& record, ByteView first_block) {
  if (starts_i_block(first_block)) return 'I';
  return starts_w_records(record, first_block) ? std::optional('C') : std::nullopt;
}

std::optional<ControlWord::Kind> boundary_of(const LogicalRecord& record) {
  const auto last = parse_strictly(record.last_word);
  return last && last->is_boundary() && last->size == 0 ? std::optional(last->kind) : std::nullopt;
}

}  // namespace legacyfs::cyber
