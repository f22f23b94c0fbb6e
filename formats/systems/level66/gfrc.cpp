#include "formats/systems/level66/gfrc.h"

#include <set>

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs::level66 {
namespace {

using Traits = GfrcFile::Traits;

constexpr size_t card_characters = 84;

// The Page Printing System cuts its control words so that no byte needs more than seven bits.
std::pair<uint64_t, uint64_t> parse_block_control(uint64_t word, Recording recording) {
  if (recording != Recording::byte_mode) return {left_half(word), right_half(word)};
  return {bits_of(word, 33, 27) << 7 | bits_of(word, 24, 18),
          bits_of(word, 15, 9) << 7 | bits_of(word, 6, 0)};
}

// A batch is a block, or the blocks of one partitioned record. The bookmark's offset is 1 at the
// end.
class GfrcCursor final : public RecordCursor {
 public:
  GfrcCursor(const BlockSource& source, const GfrcLayout& layout, const Traits& traits,
             Bookmark from)
      : layout_(layout),
        traits_(traits),
        has_ended_(std::exchange(from.offset, 0) != 0),
        blocks_(source.blocks(from)) {}

  Bookmark bookmark() const override {
    Bookmark next = blocks_->bookmark();
    next.offset = has_ended_ ? 1 : 0;
    return next;
  }

  std::vector<RecordControl> seen;  // in the last batch
  bool has_ninth_bit = false;

 private:
  bool fill(RecordBatch& batch) override {
    bytes_.clear();
    ends_.clear();
    seen.clear();
    joined_.clear();
    do {
      const auto block = has_ended_ ? std::nullopt : blocks_->next();
      if (!block && !joined_.empty()) throw damage("the file ends inside a partitioned record");
      if (!block && !has_ended_ && layout_.is_on_disk)
        throw damage("it is cut off before its end-of-file mark");
      if (!block) return false;
      try {
        if (!block->fault.empty()) batch.damage = damage("{}", block->fault);
        if (!block->data.empty()) take_block(Words(block->data, word_bits, layout_.recording));
      } catch (const Error& error) {
        if (!batch.damage) batch.damage = error.within(blocks_->place());
      }
    } while (!joined_.empty() && !batch.damage);
    size_t start = 0;
    for (const size_t end : ends_)
      batch.records.push_back(bytes_.view().first(end).subspan(std::exchange(start, end)));
    return true;
  }

  void take_block(const Words& words) {
    size_t at = layout_.has_block_control ? 1 : 0;
    const size_t end = layout_.has_block_control ? checked_end(words) : words.size();
    if (!layout_.has_record_control) return add({.words = end - at}, words, {at, end - at});
    while (at < end && !has_ended_) {
      const RecordControl control = RecordControl::parse(words[at], layout_.recording);
      if (at + control.words >= end)
        throw damage("the record control word {:012o} at word {} runs past the block", words[at],
                     at);
      const Field data{at + 1, control.words};
      at = data.end();
      if (control.segment != RecordControl::whole || !joined_.empty()) {
        join(control, words.part(data));
      } else if (control.words > 0) {
        add(control, words, data);
      } else if (control.mark == 017) {
        has_ended_ = true;
      } else if (control.mark == 0) {
        throw damage("word {} is a record control word of no length and no mark", at - 1);
      }
    }
  }

  // The manual counts the control word among the words, and real blocks do not; a tape block's
  // length decides.
  size_t checked_end(const Words& words) const {
    const auto [serial, count] = parse_block_control(words[0], layout_.recording);
    const uint64_t expected =
        layout_.is_on_disk ? blocks_->bookmark().position : blocks_->bookmark().ordinal;
    const bool may_count_on = blocks_->bookmark().part > 0;
    if (serial != expected % (layout_.recording == Recording::byte_mode ? 1 << 14 : 1 << 18) &&
        !may_count_on) {
      throw damage("its block control word has the serial number {}", serial);
    }
    if (!layout_.is_on_disk && count == words.size()) return count;
    if (count >= words.size() || (!layout_.is_on_disk && count + 2 < words.size())) {
      throw damage("its block control word counts {} words, and {} follow", count,
                   words.size() - 1);
    }
    return count + 1;
  }

  void join(const RecordControl& control, const std::vector<uint64_t>& data) {
    const bool is_first = control.segment == RecordControl::first;
    if (is_first != joined_.empty() || control.segment == RecordControl::whole || data.empty() ||
        joined_.size() > limits::record_size / 6) {
      throw damage("the segments of a partitioned record are out of order");
    }
    if (is_first) first_ = control;
    joined_.insert(joined_.end(), data.begin(), data.end());
    if (control.segment != RecordControl::last) return;
    const Bytes frames = pack_words(joined_, word_bits);
    const size_t size = std::exchange(joined_, {}).size();
    add({size, control.last_bytes, 0, RecordControl::whole, first_.media, first_.report},
        Words(frames, word_bits), {0, size});
  }

  void add(const RecordControl& control, const Words& words, Field data) {
    seen.push_back(control);
    if (traits_.report && control.report != traits_.report) return;
    if (control.media == media::information && traits_.form != Form::words) return;
    const size_t start = bytes_.size();
    if (traits_.form == Form::words) {
      std::vector<uint64_t> all = words.part(data);
      if (layout_.has_record_control) all.insert(all.begin(), control.word());
      bytes_.append(pack_words(all, word_bits));
    } else if (control.is_ascii() && traits_.form == Form::bytes) {
      add_ascii(control, words, data);
    } else {
      if (control.is_ascii())
        throw damage("an ASCII record follows BCD ones; -o words shows every record");
      words.append_characters(data, bytes_);
      const bool is_card = traits_.usual && traits_.usual->media == media::bcd_card &&
                           data.size * 6 <= card_characters;
      if (is_card) bytes_.append(bcd_blank, start + card_characters - bytes_.size());
      while (!is_card && layout_.has_record_control && bytes_.size() > start &&
             bytes_.view().back() == bcd_blank)
        bytes_.shrink_to(bytes_.size() - 1);
      if (traits_.form == Form::bytes)
        std::ranges::copy(gbcd_->to_latin1(bytes_.view().subspan(start)),
                          bytes_.span().subspan(start).begin());
    }
    ends_.push_back(bytes_.size());
  }

  void add_ascii(const RecordControl& control, const Words& words, Field data) {
    const size_t start = bytes_.size();
    if (!words.append_bytes(data, bytes_)) {
      has_ninth_bit = true;
      bytes_.shrink_to(start);
      throw damage("a record has a byte with its ninth bit set; -o words shows it");
    }
    if (control.media == media::ascii_line && control.last_bytes != 0)
      bytes_.shrink_to(bytes_.size() - 4 + control.last_bytes);
    // An empty line is stored as one filler.
    if (bytes_.size() == start + 1 && bytes_.view().back() == filler) bytes_.shrink_to(start);
  }

  const GfrcLayout& layout_;
  const Traits& traits_;
  bool has_ended_;
  std::unique_ptr<BlockCursor> blocks_;
  std::shared_ptr<const CodePage> gbcd_ = vendor_page("gbcd");
  Buffer bytes_;
  std::vector<size_t> ends_;
  std::vector<uint64_t> joined_;
  RecordControl first_;
};

struct Sample {
  std::vector<RecordControl> records;
  bool has_ninth_bit = false;
  bool has_information = false;
  size_t blanks = 0;
  size_t zeros = 0;
  size_t rare_signs = 0;
  size_t bytes = 0;
};

Sample sample_of(const BlockSource& blocks, const GfrcLayout& layout, size_t batches) {
  const Traits traits{.form = Form::bytes};
  GfrcCursor cursor(blocks, layout, traits, {});
  Sample sample;
  std::set<std::pair<unsigned, unsigned>> kinds;
  for (RecordBatch batch; batches-- > 0 && cursor.next(batch);) {
    for (const RecordControl& control : cursor.seen) {
      sample.has_information = sample.has_information || control.media == media::information;
      if (control.media != media::information &&
          kinds.emplace(control.media, control.report).second)
        sample.records.push_back(control);
    }
    for (const ByteView record : batch.records) {
      sample.blanks += std::ranges::count(record, ' ') + 1;
      sample.zeros += std::ranges::count(record, '0');
      sample.rare_signs += std::ranges::count_if(record, [](char c) {
        return std::string_view("[]#@>?&<\\^_%!").find(c) != std::string_view::npos;
      });
      sample.bytes += record.size();
    }
  }
  sample.has_ninth_bit = cursor.has_ninth_bit;
  return sample;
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

std::optional<GfrcLayout> probe_gfrc(ByteView first_block, bool is_on_disk) {
  for (const Recording recording :
       {Recording::seven_track, Recording::nine_track, Recording::byte_mode}) {
    const Words words(first_block, word_bits, recording);
    if (words.size() < 2 ||
        (recording == Recording::seven_track && guess_recording(first_block) != recording))
      continue;
    const auto [serial, count] = parse_block_control(words[0], recording);
    const size_t end = !is_on_disk && count == words.size() ? count : count + 1;
    if (serial != 1 || end < 2 || end > words.size() || (!is_on_disk && end + 1 < words.size()))
      continue;
    size_t at = 1;
    while (at < end && words[at] != 0) at += 1 + RecordControl::parse(words[at], recording).words;
    if (at == end || (!is_on_disk && recording != Recording::byte_mode))
      return GfrcLayout{recording, is_on_disk, true, at == end};
  }
  return std::nullopt;
}

std::shared_ptr<GfrcFile> GfrcFile::open(std::shared_ptr<const BlockSource> blocks,
                                         GfrcLayout layout, const Options& options) {
  constexpr size_t blocks_to_judge_by = 32;
  const Sample sample = sample_of(*blocks, layout, blocks_to_judge_by);
  Traits traits{.report = parse_number(options.text(option::report), 8),
                .has_information = sample.has_information};
  if (sample.records.size() == 1) traits.usual = sample.records.front();
  if (sample.records.empty()) traits.usual = {.media = media::ascii_line};
  const auto has = [&](std::initializer_list<unsigned> codes) {
    return std::ranges::any_of(sample.records, [&](const RecordControl& control) {
      return std::ranges::count(codes, control.media) > 0;
    });
  };
  const bool is_ascii =
      sample.records.empty() || std::ranges::any_of(sample.records, &RecordControl::is_ascii);
  // Media 0 may be BCD text or anything else; text has blanks, or few zeros and no odd signs.
  const bool is_text = is_ascii || has({media::bcd_card, media::bcd_print, media::bcd_report}) ||
                       sample.blanks * 16 > sample.bytes ||
                       (sample.rare_signs == 0 && sample.zeros * 2 < sample.bytes) ||
                       options.has(option::codepage);
  traits.form = options.has(option::words) || sample.has_ninth_bit || !is_text ? Form::words
                : is_ascii                                                     ? Form::bytes
                                                                               : Form::characters;

  FileInfo info{.format = {.kind = RecordFormat::Kind::variable, .spanned = true},
                .charset = traits.form == Form::characters ? vendor_page("gbcd") : ascii()};
  std::vector<std::string> kinds;
  for (const RecordControl& control : sample.records)
    kinds.push_back(fmt::format("media {:o} report {:o}", control.media, control.report));
  if (kinds.size() > 1)
    info.note = "its records are of several kinds, which report= and words tell apart: " +
                join(kinds, ", ");
  if (traits.form == Form::words) {
    info.is_text = false;
    info.note = "each record is its 36-bit words, packed as on a 9-track tape";
  } else if (has({media::bcd_print, media::bcd_report, media::ascii_print, media::ascii_report})) {
    info.is_text = true;
    info.carriage = slew_carriage(is_ascii, has({media::bcd_report, media::ascii_report}));
  } else if (traits.usual && traits.usual->media == media::bcd_card) {
    info.format = {.kind = RecordFormat::Kind::fixed, .blocked = true, .lrecl = card_characters};
  }
  return std::make_shared<GfrcFile>(std::move(info), std::move(blocks), layout, traits);
}

std::unique_ptr<RecordCursor> GfrcFile::scan(const Bookmark& from) const {
  return std::make_unique<GfrcCursor>(*blocks_, layout_, traits_, from);
}

void GfrcFile::require_uniform() const {
  if (!layout_.has_record_control || layout_.recording == Recording::byte_mode || traits_.report) {
    fail(ErrorKind::not_permitted,
         "only whole files with ordinary record control words are written");
  }
  const Sample whole = sample_of(*blocks_, layout_, SIZE_MAX);
  if (traits_.form != Form::words && (whole.has_ninth_bit || whole.records.size() > 1)) {
    fail(ErrorKind::not_permitted,
         "it has ninth bits or several kinds of record, which text would lose; write it with -o "
         "words");
  }
}

}  // namespace legacyfs::level66
