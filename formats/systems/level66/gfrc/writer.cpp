#include "formats/systems/level66/gfrc/writer.h"

#include "formats/systems/level66/gfrc/print_line.h"
#include "formats/text/six_bit.h"

namespace legacyfs::level66 {
namespace {

struct WordRecord {
  RecordControl control;
  std::vector<uint64_t> data;
};

bool is_packed_words(ByteView record) {
  const Words words(record, word_bits);
  return words.size() >= 2 &&
         RecordControl::parse(words[0], Recording::nine_track).words == words.size() - 1 &&
         same_bytes(pack_words(words.part({0, words.size()}), word_bits), record);
}

WordRecord from_packed_words(ByteView record) {
  if (!is_packed_words(record))
    fail(ErrorKind::bad_record, "a record must be a control word and the words that it counts");
  const Words words(record, word_bits);
  return {RecordControl::parse(words[0], Recording::nine_track), words.part({1, words.size() - 1})};
}

// Only media 6 counts bytes. In the others, the fill of the last word shows where a record ends.
WordRecord from_ascii(Bytes record, const Traits& traits) {
  RecordControl control = *traits.usual;
  const bool counts_bytes = control.media == media::ascii_line;
  const uint8_t fill = media::is_open(control.media) ? traits.fill : filler;
  if (traits.shows_lines) {
    record = print_record_for(record, /*is_ascii=*/true);
  } else if (media::is_print(control.media)) {
    if (record.empty() || record.size() % 4 != 0) {
      fail(ErrorKind::bad_record,
           "a print record is whole words of 4 bytes, filled with DEL; media=7 takes plain lines");
    }
  } else if (!record.empty() && record.back() == fill && (!counts_bytes || record.size() == 1)) {
    fail(ErrorKind::bad_record, "its last byte would be taken for fill");
  }
  if (record.empty()) record = {fill};
  control.last_bytes = counts_bytes ? record.size() % 4 : 0;
  return {control, to_words(record, 9, word_bits, fill)};
}

WordRecord from_bcd(Bytes record, const Traits& traits) {
  if (traits.form == Form::bytes) record = vendor_page("gbcd")->from_latin1(as_text(record));
  if (traits.shows_lines) record = print_record_for(record, /*is_ascii=*/false);
  if (!traits.has_cards() && !record.empty() && record.back() == bcd_blank)
    fail(ErrorKind::bad_record, "a BCD record does not keep the blanks at its end");
  if (record.empty()) record = {bcd_blank};
  RecordControl control = *traits.usual;
  control.last_bytes = 0;
  return {control, to_words(record, 6, word_bits, bcd_blank)};
}

class GfrcWriter {
 public:
  GfrcWriter(const GfrcLayout& layout, const std::function<void(ByteView)>& sink)
      : layout_(layout), sink_(sink) {}

  // Only media 0 and 6 may be partitioned. Other long records get a tape block of their own.
  void add(const WordRecord& record) {
    constexpr size_t longest_on_tape = 4093;
    const unsigned code = record.control.media;
    if (layout_.is_unblocked) flush();
    if (record.data.size() > longest && !layout_.is_unblocked &&
        (code == media::plain || code == media::ascii_line))
      return add_partitioned(record);
    const size_t most = layout_.is_on_disk ? longest : longest_on_tape;
    if (record.data.size() > most)
      fail(ErrorKind::too_long, "a record of media {:o} has at most {} words here", code, most);
    add_segment(record.control, record.data);
  }

  void finish() {
    if (layout_.is_on_disk) add_segment({.mark = RecordControl::end_of_file}, {});
    flush();
  }

 private:
  static constexpr size_t longest = llink - 2;

  // A partitioned record begins a block, and its last segment ends one.
  void add_partitioned(const WordRecord& record) {
    const std::span<const uint64_t> data = record.data;
    for (unsigned number = 0; number * longest < data.size(); ++number) {
      if (number > 01777) fail(ErrorKind::too_long, "a record has at most 1024 segments");
      const bool is_last = (number + 1) * longest >= data.size();
      const RecordControl first{.segment = RecordControl::first,
                                .media = record.control.media,
                                .report = record.control.report};
      const RecordControl later{.last_bytes = is_last ? record.control.last_bytes : 0,
                                .segment = is_last ? RecordControl::last : RecordControl::middle,
                                .media = number >> 6,
                                .report = number & 077};
      flush();
      add_segment(
          number == 0 ? first : later,
          data.subspan(number * longest, std::min(longest, data.size() - number * longest)));
    }
    flush();
  }

  void add_segment(RecordControl control, std::span<const uint64_t> data) {
    if (block_.size() + 1 + data.size() >= llink) flush();
    control.words = data.size();
    block_.push_back(control.word());
    block_.insert(block_.end(), data.begin(), data.end());
  }

  void flush() {
    if (block_.empty()) return;
    if (layout_.has_block_control)
      block_.insert(block_.begin(), right_half(++serial_) << 18 | block_.size());
    if (layout_.is_on_disk) block_.resize(llink);
    sink_(pack_words(std::exchange(block_, {}), word_bits, layout_.recording));
  }

  GfrcLayout layout_;
  const std::function<void(ByteView)>& sink_;
  std::vector<uint64_t> block_;  // without its control word
  uint64_t serial_ = 0;
};

}  // namespace

bool holds_packed_words(const RecordFile& records) {
  const std::vector<Bytes> first = sample_records(records, 1);
  if (first.empty() || !is_packed_words(first[0])) return false;
  bool holds = true;
  for_each_record(records, [&](ByteView record) { holds = holds && is_packed_words(record); });
  return holds;
}

void write_gfrc(const RecordFile& records, const Traits& traits, const GfrcLayout& layout,
                const std::function<void(ByteView)>& sink) {
  constexpr size_t information_words = 20;
  GfrcWriter writer(layout, sink);
  if (traits.has_information && traits.form != Form::words)
    writer.add({{.media = media::information}, std::vector<uint64_t>(information_words)});
  uint64_t number = 0;
  for_each_record(records, [&](ByteView record) {
    try {
      ++number;
      writer.add(traits.form == Form::words       ? from_packed_words(record)
                 : traits.is_ascii(*traits.usual) ? from_ascii(to_bytes(record), traits)
                                                  : from_bcd(to_bytes(record), traits));
    } catch (const Error& error) {
      throw error.within(fmt::format("record {}", number));
    }
  });
  writer.finish();
}

}  // namespace legacyfs::level66
