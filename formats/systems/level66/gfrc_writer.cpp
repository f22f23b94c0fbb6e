#include "formats/model/new_file.h"
#include "formats/systems/level66/gfrc.h"

namespace legacyfs::level66 {
namespace {

// The control word and the data of one record.
std::pair<RecordControl, std::vector<uint64_t>> to_record(ByteView record,
                                                          const GfrcFile::Traits& traits) {
  if (traits.form == Form::words) {
    const Words words(record, word_bits);
    if (words.size() < 2 ||
        pack_words(words.part({0, words.size()}), word_bits) != to_bytes(record) ||
        RecordControl::parse(words[0], Recording::nine_track).words != words.size() - 1) {
      fail(ErrorKind::bad_record, "a record must be a control word and the words that it counts");
    }
    return {RecordControl::parse(words[0], Recording::nine_track),
            words.part({1, words.size() - 1})};
  }
  RecordControl control = *traits.usual;
  const bool is_ascii = traits.form == Form::bytes;
  if (is_ascii && same_bytes(record, {&filler, 1}))
    fail(ErrorKind::bad_record, "a line of one DEL would be an empty line");
  if (record.empty()) record = {is_ascii ? &filler : &bcd_blank, 1};
  control.last_bytes = control.media == media::ascii_line ? record.size() % 4 : 0;
  return {control, is_ascii ? to_words(record, 9, word_bits, filler)
                            : to_words(record, 6, word_bits, bcd_blank)};
}

}  // namespace

void write_gfrc(const RecordFile& records, const GfrcFile::Traits& traits, Recording recording,
                const std::function<void(ByteView)>& sink) {
  std::vector<uint64_t> block = {0};
  uint64_t serial = 0;
  const auto flush = [&] {
    if (block.size() == 1) return;
    block[0] = right_half(++serial) << 18 | (block.size() - 1);
    sink(pack_words(block, word_bits, recording));
    block.resize(1);
  };
  const auto add = [&](RecordControl control, std::span<const uint64_t> data) {
    if (block.size() + 1 + data.size() > llink) flush();
    control.words = data.size();
    block.push_back(control.word());
    block.insert(block.end(), data.begin(), data.end());
  };
  if (traits.has_information && traits.form != Form::words)
    add({.media = media::information}, std::vector<uint64_t>(20));
  for_each_record(records, [&](ByteView record) {
    constexpr size_t longest = llink - 2;
    const auto [control, data] = to_record(record, traits);
    if (data.size() <= longest) return add(control, data);
    // A partitioned record begins a block, and its last segment ends one.
    for (unsigned number = 0; number * longest < data.size(); ++number) {
      const bool is_last = (number + 1) * longest >= data.size();
      if (number > 01777) fail(ErrorKind::too_long, "a record has at most 1024 segments");
      flush();
      add(number == 0 ? RecordControl{.segment = RecordControl::first,
                                      .media = control.media,
                                      .report = control.report}
                      : RecordControl{0, is_last ? control.last_bytes : 0, 0,
                                      is_last ? RecordControl::last : RecordControl::middle,
                                      number >> 6, number & 077},
          std::span(data).subspan(number * longest,
                                  is_last ? data.size() - number * longest : longest));
    }
    flush();
  });
  flush();
}

}  // namespace legacyfs::level66
