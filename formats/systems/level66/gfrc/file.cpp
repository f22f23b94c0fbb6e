#include "formats/systems/level66/gfrc/file.h"

#include "formats/systems/level66/gfrc/looks.h"
#include "formats/systems/level66/gfrc/print_line.h"
#include "formats/systems/level66/gfrc/slews.h"
#include "formats/text/six_bit.h"

namespace legacyfs::level66 {
namespace {

class GfrcCursor final : public RecordCursor {
 public:
  GfrcCursor(const BlockSource& source, const GfrcLayout& layout, const Traits& traits,
             GfrcFile::Purpose purpose, const Bookmark& from)
      : has_record_control_(layout.has_record_control),
        is_printing_(purpose == GfrcFile::Purpose::printing),
        traits_(traits),
        walk_(source, layout, from) {}

  Bookmark bookmark() const override { return walk_.bookmark(); }

 private:
  bool fill(RecordBatch& batch) override {
    bytes_.clear();
    records_.clear();
    const auto visit = [this](const RecordControl& control, const Words& words, Field data) {
      add(control, words, data);
    };
    if (!walk_.next(visit, batch.damage)) return false;
    for (const Field record : records_) batch.records.push_back(slice(bytes_.view(), record));
    return true;
  }

  void add(const RecordControl& control, const Words& words, Field data) {
    if (traits_.report && control.report != traits_.report) return;
    if (control.media == media::information && traits_.form != Form::words) return;
    const size_t start = bytes_.size();
    if (traits_.form == Form::words) {
      std::vector<uint64_t> all = words.part(data);
      if (has_record_control_) all.insert(all.begin(), control.word());
      bytes_.append(pack_words(all, word_bits));
    } else {
      add_text(control, words, data);
    }
    const Field record{start, bytes_.size() - start};
    traits_.fixed ? cut_fixed(record) : records_.push_back(record);
  }

  void add_text(const RecordControl& control, const Words& words, Field data) {
    const bool is_ascii = traits_.is_ascii(control) || looks_like_ascii(control, words, data);
    if (is_ascii && traits_.form != Form::bytes)
      throw damage("an ASCII record follows BCD ones; -o codepage=ascii shows every record");
    if (is_printing_)
      bytes_.append(is_ascii && media::is_open(control.media) ? media::ascii_line : control.media);
    const size_t start = bytes_.size();
    is_ascii ? add_ascii(control, words, data) : add_bcd(words, data);
    if (is_printing_) return;
    if (traits_.shows_lines) replace_with_line(start, is_ascii);
    if (!is_ascii && traits_.form == Form::bytes)
      std::ranges::copy(gbcd_->to_latin1(bytes_.view().subspan(start)),
                        bytes_.span().subspan(start).begin());
  }

  bool looks_like_ascii(const RecordControl& control, const Words& words, Field data) const {
    constexpr size_t telling_words = 3;
    if (!traits_.judges_each_record || !media::is_open(control.media)) return false;
    Looks looks;
    looks.add_bytes(words, data);
    return looks.is_ascii_text() && (traits_.form == Form::bytes || data.size >= telling_words);
  }

  void add_bcd(const Words& words, Field data) {
    const size_t start = bytes_.size();
    words.append_characters(data, bytes_);
    if (traits_.has_cards() && data.size * 6 <= card_characters) {
      bytes_.append(bcd_blank, start + card_characters - bytes_.size());
    } else if (has_record_control_) {
      drop_last(bcd_blank, bytes_.size() - start);
    }
  }

  void add_ascii(const RecordControl& control, const Words& words, Field data) {
    const size_t start = bytes_.size();
    if (!words.append_bytes(data, bytes_))
      throw damage("a record has a byte with its ninth bit set; -o words shows it");
    if (!has_record_control_ || media::is_print(control.media)) return;
    if (control.last_bytes != 0) {
      bytes_.shrink_to(bytes_.size() - 4 + control.last_bytes);
    } else if (control.media != media::ascii_line) {
      drop_last(media::is_open(control.media) ? traits_.fill : filler, 4);
    }
    // An empty line is stored as one filler.
    if (bytes_.size() == start + 1) drop_last(filler, 1);
  }

  void drop_last(uint8_t fill, size_t most) {
    for (; most > 0 && bytes_.view().back() == fill; --most) bytes_.shrink_to(bytes_.size() - 1);
  }

  void replace_with_line(size_t start, bool is_ascii) {
    const auto line = line_in(bytes_.view().subspan(start), is_ascii);
    if (!line) throw damage("a print record is more than a plain line; without media= it is shown");
    bytes_.shrink_to(start);
    bytes_.append(*line);
  }

  void cut_fixed(Field block) {
    const auto [size, stride] = *traits_.fixed;
    const size_t count = block.size / stride;
    for (size_t i = 0; i < count; ++i) records_.push_back({block.offset + i * stride, size});
    if (block.size == 0 || fits_block(*traits_.fixed, traits_.word_size(), block.size)) return;
    records_.push_back({block.offset + count * stride, block.size % stride});
    throw damage("its {} characters are no whole number of records of {}", block.size, size);
  }

  bool has_record_control_;
  bool is_printing_;
  const Traits& traits_;
  ControlWalk walk_;
  std::shared_ptr<const CodePage> gbcd_ = vendor_page("gbcd");
  Buffer bytes_;
  std::vector<Field> records_;  // in `bytes_`
};

}  // namespace

std::shared_ptr<GfrcFile> GfrcFile::open(std::shared_ptr<const BlockSource> blocks,
                                         GfrcLayout layout, const Options& options) {
  Traits traits = find_traits(*blocks, layout, options);
  FileInfo info = traits.info();
  if (traits.usual && traits.usual->words > 0 && traits.form != Form::words &&
      layout.has_record_control) {
    info.details = {{"media", fmt::format("{:o}", traits.usual->media)},
                    {"report", fmt::format("{:o}", traits.usual->report)}};
  }
  if (traits.fixed) info.format = *RecordFormat::from_options(options);
  return std::make_shared<GfrcFile>(std::move(info), std::move(blocks), layout, std::move(traits),
                                    Purpose::records);
}

std::unique_ptr<RecordCursor> GfrcFile::scan(const Bookmark& from) const {
  return std::make_unique<GfrcCursor>(*blocks_, layout_, traits_, purpose_, from);
}

std::shared_ptr<RecordFile> GfrcFile::for_printing() const {
  if (!layout_.has_record_control || traits_.form == Form::words) return nullptr;
  FileInfo printed = info();
  printed.carriage = mixed_slew_carriage(traits_.form == Form::bytes);
  return std::make_shared<GfrcFile>(std::move(printed), blocks_, layout_, traits_,
                                    Purpose::printing);
}

const Traits& GfrcFile::traits_for_rewriting() const {
  require_uniform(*blocks_, layout_, traits_);
  return traits_;
}

}  // namespace legacyfs::level66
