#include "formats/systems/cyber/control_words.h"
#include "formats/systems/cyber/record_reader.h"

// A word-addressable file grows by whole disk PRUs, and nothing says how much of the last is used.
namespace legacyfs::cyber {
namespace {

constexpr size_t disk_pru_size = disk_pru_words * word_size;

// Nothing unless `word` leads a whole record of at most `room` characters.
std::optional<ControlWord> whole_record_in(uint64_t word, uint64_t room) {
  const auto control = ControlWord::parse(word);
  return control && control->piece == ControlWord::Piece::whole && control->size <= room
             ? control
             : std::nullopt;
}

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
        const uint64_t word = word_in(take(word_size), 0);
        if (word == 0) continue;
        const auto control = whole_record_in(word, file_.end_ - at_);
        if (!control)
          throw damage("word {}: the control word {:020o} fails its check", at_ / word_size, word);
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

// A word of the last PRU that leads no record starts its unused rest. An earlier one is damage.
uint64_t end_of_counted(const ImageFile& image) {
  ImageWindow window(image);
  for (uint64_t at = 0; at + word_size <= image.size(); at += word_size) {
    const uint64_t word = word_in(window.at(at, word_size), 0);
    if (word == 0) continue;
    const auto control = whole_record_in(word, image.size() - at - word_size);
    if (!control) return at + disk_pru_size > image.size() ? at : image.size();
    at += control->words() * word_size;
  }
  return image.size();
}

}  // namespace

std::shared_ptr<RecordFile> open_word_addressable(const LogicalRecord& record, FileInfo info) {
  const auto image = record.image();
  const uint64_t end = info.format.is_fixed()
                           ? end_of_slots(*image, round_up(info.format.lrecl, word_size))
                           : end_of_counted(*image);
  if (image->size() - end >= disk_pru_size) {
    throw damage("its {} words are no whole records of {} characters", record.words,
                 info.format.lrecl);
  }
  if (end < image->size()) {
    info.note += fmt::format(
        "{}its last {} words are taken for the unused rest of a PRU; -o rt=u shows them",
        info.note.empty() ? "" : "; ", (image->size() - end) / word_size);
  }
  return std::make_shared<WordAddressableFile>(std::move(info), image, end);
}

}  // namespace legacyfs::cyber
