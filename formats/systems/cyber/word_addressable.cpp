#include "formats/systems/cyber/control_words.h"
#include "formats/systems/cyber/record_reader.h"

// A word-addressable file grows by whole disk PRUs, and nothing says how much of the last is used.
namespace legacyfs::cyber {
namespace {

constexpr size_t disk_pru_size = disk_pru_words * word_size;

class WordAddressableFile final : public RecordFile {
 public:
  WordAddressableFile(FileInfo info, std::shared_ptr<ImageFile> image, uint64_t end)
      : RecordFile(std::move(info)), image_(std::move(image)), end_(end) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from.position);
  }

 private:
  class Cursor final : public RecordCursor {
   public:
    Cursor(const WordAddressableFile& file, uint64_t at)
        : file_(file), window_(*file.image_), at_(at) {}
    Bookmark bookmark() const override { return {.position = at_}; }

   private:
    bool fill(RecordBatch& batch) override {
      const size_t length = file_.info().format.is_fixed() ? file_.info().format.lrecl : 0;
      const auto record = length > 0 ? next_fixed(length) : next_counted();
      if (record) batch.records.push_back(*record);
      return record.has_value();
    }

    ByteView take(size_t size) {
      const uint64_t at = std::exchange(at_, at_ + round_up(size, word_size));
      return slice(window_.at(at, size), {0, size});
    }

    std::optional<ByteView> next_fixed(size_t length) {
      return at_ < file_.end_ ? std::optional(take(length)) : std::nullopt;
    }

    // Words of zeros were never written.
    std::optional<ByteView> next_counted() {
      while (at_ + word_size <= file_.end_) {
        const bool is_in_last_pru = at_ + disk_pru_size > file_.end_;
        const uint64_t word = word_in(take(word_size), 0);
        if (word == 0) continue;
        const auto control = ControlWord::parse(word);
        if (!control || control->piece != ControlWord::Piece::whole ||
            at_ + control->size > file_.end_) {
          if (is_in_last_pru) break;
          throw damage("word {}: the control word {:020o} fails its check", at_ / word_size, word);
        }
        const ByteView record = take(control->size);
        if (control->kind == ControlWord::Kind::record) return record;
      }
      at_ = file_.end_;
      return std::nullopt;
    }

    const WordAddressableFile& file_;
    ImageWindow window_;
    uint64_t at_;
  };

  std::shared_ptr<ImageFile> image_;
  uint64_t end_;
};

// Slots of zeros that begin within the last PRU are its unused rest.
uint64_t end_of_slots(const ImageFile& image, size_t slot) {
  uint64_t end = image.size() - image.size() % slot;
  while (end >= slot && end - slot + disk_pru_size > image.size() &&
         is_filled_with(image.read(end - slot, slot), 0))
    end -= slot;
  return end;
}

}  // namespace

std::shared_ptr<RecordFile> open_word_addressable(const LogicalRecord& record, RecordRules rules) {
  const auto image = record.image();
  uint64_t end = image->size();
  if (rules.type == 'F') {
    end = end_of_slots(*image, round_up(rules.length, word_size));
    if (image->size() - end >= disk_pru_size)
      throw damage("its {} words are no whole records of {} characters", record.words,
                   rules.length);
    if (end < image->size()) {
      rules.notes.push_back(fmt::format(
          "its last {} words are taken for the unused rest of a PRU; -o rt=u shows them",
          (image->size() - end) / word_size));
    }
  }
  return std::make_shared<WordAddressableFile>(rules.file_info(/*has_plain_blocks=*/false), image,
                                               end);
}

}  // namespace legacyfs::cyber
