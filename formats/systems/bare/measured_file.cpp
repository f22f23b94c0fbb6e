#include "formats/systems/bare/measured_file.h"

#include "formats/copybook/record_walk.h"
#include "formats/model/new_file.h"
#include "formats/text/catalog.h"

namespace legacyfs::bare {
namespace {

struct Measurer : cobol::IdleVisitor {
  ByteView start;

  ByteView bytes(Field place) const {
    if (place.end() > start.size()) throw damage("the file ends inside it");
    return start.subspan(place.offset, place.size);
  }
};

// Of the record that `start` begins with.
size_t measure(const cobol::Layout& layout, ByteView start) {
  Measurer measurer{.start = start};
  const size_t length = cobol::RecordWalk(layout, measurer).walk(layout.type_of(start));
  if (length == 0) throw damage("it would be empty");
  return measurer.bytes({0, length}).size();
}

FileInfo as_shown(FileInfo info, const Options& options) {
  info.charset = choose_charset(info.charset, options);
  return info;
}

class MeasuredFile final : public RecordFile {
 public:
  MeasuredFile(std::shared_ptr<const ImageFile> image, FileInfo info, const Options& options)
      : RecordFile(std::move(info)),
        image_(std::move(image)),
        layout_(options, as_shown(this->info(), options)),
        skip_(options.number(option::skip).value_or(0)),
        prefix_(options.number(option::prefix).value_or(0)) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from);
  }

 private:
  class Cursor final : public RecordCursor {
   public:
    Cursor(const MeasuredFile& file, const Bookmark& from)
        : file_(file), window_(*file.image_), next_(from) {}

    Bookmark bookmark() const override { return next_; }

   private:
    // Damage ends the file, since the next record cannot be found.
    bool fill(RecordBatch& batch) override {
      constexpr size_t usual_batch_size = 32 << 10;
      ByteView rest =
          window_.at(offset(), usual_batch_size + file_.prefix_ + file_.layout_.largest_size());
      for (size_t taken = 0; taken < usual_batch_size && !rest.empty(); ++next_.ordinal) {
        const ByteView start = rest.subspan(std::min(file_.prefix_, rest.size()));
        try {
          batch.records.push_back(start.first(measure(file_.layout_, start)));
        } catch (const Error& error) {
          if (!batch.records.empty()) break;
          throw error.within(fmt::format("record {} at offset {}", next_.ordinal + 1, offset()));
        }
        const size_t size = file_.prefix_ + batch.records.back().size();
        rest = rest.subspan(size);
        taken += size;
        next_.position += size;
      }
      return !batch.records.empty();
    }

    uint64_t offset() const { return file_.skip_ + next_.position; }

    const MeasuredFile& file_;
    ImageWindow window_;
    Bookmark next_;
  };

  std::shared_ptr<const ImageFile> image_;
  cobol::Layout layout_;
  uint64_t skip_;
  size_t prefix_;
};

}  // namespace

std::shared_ptr<RecordFile> open_measured_file(std::shared_ptr<const ImageFile> image,
                                               FileInfo info, const Options& options) {
  return std::make_shared<MeasuredFile>(std::move(image), std::move(info), options);
}

void require_measurable(const RecordFile& records, const FileInfo& info, const Options& options) {
  const cobol::Layout layout(options, as_shown(info, options));
  uint64_t number = 0;
  for_each_record(records, [&](ByteView record) {
    ++number;
    try {
      if (const size_t length = measure(layout, record); length != record.size())
        throw damage("its fields take {}", length);
    } catch (const Error& error) {
      fail(ErrorKind::bad_record, "record {} has {} bytes, and would not be read so: {}", number,
           record.size(), error.what());
    }
  });
}

}  // namespace legacyfs::bare
