#include "formats/systems/level66/gfrc/control_words.h"

#include "devices/base/limits.h"

namespace legacyfs::level66 {
namespace {

struct BlockControl {
  uint64_t serial, words;
};

// The Page Printing System cuts its control words so that no byte needs more than seven bits.
BlockControl parse_block_control(uint64_t word, Recording recording) {
  if (recording != Recording::byte_mode) return {left_half(word), right_half(word)};
  return {bits_of(word, 33, 27) << 7 | bits_of(word, 24, 18),
          bits_of(word, 15, 9) << 7 | bits_of(word, 6, 0)};
}

// Where the data ends by the block control word; nothing if that does not fit the block. The manual
// counts the control word among the words, and real blocks do not; a tape block's length decides.
std::optional<size_t> end_by_block_control(const Words& words, const GfrcLayout& layout) {
  if (words.size() < 2) return std::nullopt;
  const uint64_t count = parse_block_control(words[0], layout.recording).words;
  if (!layout.is_on_disk && count == words.size()) return count;
  if (count >= words.size() || (!layout.is_on_disk && count + 2 < words.size()))
    return std::nullopt;
  return count + 1;
}

// Small numbers in fixed records look much like control words, so on tape each field must be right.
// A save has marks on records that are not empty.
bool could_be_on_tape(const RecordControl& control, const GfrcLayout& layout) {
  if (control.mark != 0)
    return control.mark == RecordControl::end_of_file && layout.has_block_control;
  return control.words > 0 &&
         (control.segment > RecordControl::first || control.media <= media::ascii_card ||
          control.media == media::ascii_report);
}

// Empty unless they add up to the block.
std::vector<RecordControl> record_controls_in(const Words& words, const GfrcLayout& layout) {
  size_t at = layout.has_block_control ? 1 : 0;
  const size_t end =
      layout.has_block_control ? end_by_block_control(words, layout).value_or(0) : words.size();
  std::vector<RecordControl> controls;
  for (; at < end; at += 1 + controls.back().words) {
    controls.push_back(RecordControl::parse(words[at], layout.recording));
    if (words[at] == 0 || (!layout.is_on_disk && !could_be_on_tape(controls.back(), layout)))
      return {};
  }
  return at == end ? controls : std::vector<RecordControl>();
}

// One damaged block does not make the control words of the others data.
GfrcLayout with_record_controls(std::span<const Bytes> blocks, GfrcLayout layout) {
  size_t fitting = 0;
  for (const Bytes& block : blocks) {
    auto controls = record_controls_in(Words(block, word_bits, layout.recording), layout);
    if (controls.empty() || fitting++ > 0) continue;
    std::erase_if(controls,
                  [](const RecordControl& control) { return control.media == media::information; });
    layout.has_one_kind = std::ranges::all_of(controls, [&](const RecordControl& control) {
      return control.media == controls.front().media && control.report == controls.front().report;
    });
  }
  layout.has_record_control =
      2 * fitting > blocks.size() ||
      (2 * fitting == blocks.size() && layout.has_block_control && layout.has_one_kind);
  return layout;
}

// The first block has the number 1, unless it is damaged or a later reel counts on.
bool has_block_controls(std::span<const Bytes> blocks, const GfrcLayout& layout) {
  std::optional<uint64_t> previous;
  for (const Bytes& block : blocks) {
    const Words words(block, word_bits, layout.recording);
    const auto serial = end_by_block_control(words, layout)
                            ? std::optional(parse_block_control(words[0], layout.recording).serial)
                            : std::nullopt;
    if (&block == blocks.data() ? serial == 1U : previous && serial == *previous + 1) return true;
    previous = serial;
  }
  return false;
}

}  // namespace

RecordControl RecordControl::parse(uint64_t word, Recording recording) {
  const auto field = [&](unsigned high, unsigned low) {
    return static_cast<unsigned>(bits_of(word, high, low));
  };
  if (recording == Recording::byte_mode)
    return {
        .words = field(31, 27) << 7 | field(24, 18), .media = field(12, 9), .report = field(5, 0)};
  return {field(35, 18), field(17, 16), field(15, 12), field(11, 10), field(9, 6), field(5, 0)};
}

uint64_t RecordControl::word() const {
  return uint64_t{words} << 18 | last_bytes << 16 | mark << 12 | segment << 10 | media << 6 |
         report;
}

bool starts_disk_file(ByteView first_llink) {
  const Words words(first_llink, word_bits);
  return words.size() > 0 && left_half(words[0]) == 1 &&
         !record_controls_in(words, {.is_on_disk = true}).empty();
}

GfrcLayout probe_tape_file(std::span<const Bytes> first_blocks, Recording recording) {
  if (first_blocks.empty()) return {recording};
  for (const Recording tried : {recording, Recording::byte_mode}) {
    if (!has_block_controls(first_blocks, {tried})) continue;
    const GfrcLayout layout = with_record_controls(first_blocks, {tried});
    if (tried == recording || layout.has_record_control) return layout;
  }
  return with_record_controls(first_blocks, {.recording = recording, .has_block_control = false});
}

ControlWalk::ControlWalk(const BlockSource& source, const GfrcLayout& layout, Bookmark from)
    : layout_(layout),
      has_ended_(std::exchange(from.offset, 0) != 0),
      blocks_(source.blocks(from)) {}

Bookmark ControlWalk::bookmark() const {
  Bookmark next = blocks_->bookmark();
  next.offset = has_ended_ ? 1 : 0;
  return next;
}

bool ControlWalk::next(const Visit& visit, std::optional<Error>& fault) {
  joined_.clear();
  do {
    const auto block = has_ended_ ? std::nullopt : blocks_->next();
    if (!block && !joined_.empty()) throw damage("the file ends inside a partitioned record");
    if (!block && !has_ended_ && layout_.is_on_disk)
      throw damage("it is cut off before its end-of-file mark");
    if (!block) return false;
    try {
      if (!block->fault.empty()) fault = damage("{}", block->fault);
      if (!block->data.empty()) take_block(Words(block->data, word_bits, layout_.recording), visit);
    } catch (const Error& error) {
      if (!fault) fault = error.within(blocks_->place());
    }
  } while (!joined_.empty() && !fault);
  return true;
}

void ControlWalk::take_block(const Words& words, const Visit& visit) {
  size_t at = layout_.has_block_control ? 1 : 0;
  const size_t end = layout_.has_block_control ? checked_end(words) : words.size();
  if (!layout_.has_record_control) return visit({.words = end - at}, words, {at, end - at});
  while (at < end && !has_ended_) {
    const RecordControl control = RecordControl::parse(words[at], layout_.recording);
    if (at + control.words >= end)
      throw damage("the record control word {:012o} at word {} runs past the block", words[at], at);
    const Field data{at + 1, control.words};
    at = data.end();
    if (control.segment != RecordControl::whole || !joined_.empty()) {
      join(control, words.part(data), visit);
    } else if (control.words > 0) {
      visit(control, words, data);
    } else if (control.mark == RecordControl::end_of_file) {
      has_ended_ = layout_.is_on_disk;  // only a tape mark ends a tape file
      return;
    } else if (control.mark == 0) {
      throw damage("word {} is a record control word of no length and no mark", at - 1);
    }
  }
}

size_t ControlWalk::checked_end(const Words& words) const {
  const BlockControl control = parse_block_control(words[0], layout_.recording);
  if (!blocks_->may_carry(control.serial,
                          layout_.recording == Recording::byte_mode ? 1 << 14 : 1 << 18))
    throw damage("its block control word has the serial number {}", control.serial);
  if (words.size() == 1 && control.words <= 1) return 1;
  const auto end = end_by_block_control(words, layout_);
  if (!end) {
    throw damage("its block control word counts {} words, and {} follow", control.words,
                 words.size() - 1);
  }
  return *end;
}

void ControlWalk::join(const RecordControl& control, const std::vector<uint64_t>& data,
                       const Visit& visit) {
  const bool is_first = control.segment == RecordControl::first;
  if (is_first != joined_.empty() || control.segment == RecordControl::whole || data.empty() ||
      joined_.size() > limits::record_size / 6) {
    throw damage("the segments of a partitioned record are out of order");
  }
  // What number the second segment has is unknown.
  const unsigned number = control.media << 6 | control.report;
  if (!is_first && last_segment_ && number != *last_segment_ + 1)
    throw damage("segment {} of a partitioned record follows segment {}", number, *last_segment_);
  last_segment_ = is_first ? std::nullopt : std::optional(number);
  if (is_first) first_ = control;
  joined_.insert(joined_.end(), data.begin(), data.end());
  if (control.segment != RecordControl::last) return;
  const Bytes frames = pack_words(joined_, word_bits);
  const size_t size = std::exchange(joined_, {}).size();
  visit({size, control.last_bytes, 0, RecordControl::whole, first_.media, first_.report},
        Words(frames, word_bits), {0, size});
}

}  // namespace legacyfs::level66
