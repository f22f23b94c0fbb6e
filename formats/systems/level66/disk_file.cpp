#include "devices/base/strings.h"
#include "formats/model/whole_image.h"
#include "formats/records/access/spooled_records.h"
#include "formats/systems/level66/gfrc/file.h"
#include "formats/systems/level66/gfrc/writer.h"
#include "formats/systems/level66/level66.h"
#include "formats/systems/level66/llinks.h"
#include "formats/text/catalog.h"

// GFRC disk files in host files: bare, or as the University of Waterloo's archiver wrapped them.
namespace legacyfs {
namespace {

using namespace level66;

// By word of each block of the wrapper.
constexpr size_t payload_offset = 1;  // in the right half; the left is 1
constexpr size_t tape_and_file = 2;
constexpr size_t time_archived = 3;  // these two in seconds since 1900
constexpr size_t time_of_file = 4;
constexpr Field owner{7, 4};
constexpr size_t path_start = 11;

void write_disk_file(ImageFile& image, const RecordFile& records, const Traits& traits) {
  uint64_t size = 0;
  write_gfrc(records, traits, {.is_on_disk = true},
             [&](ByteView block) { image.write(std::exchange(size, size + block.size()), block); });
  image.resize(size);
}

class BareEntry final : public WholeImageEntry {
 public:
  using WholeImageEntry::WholeImageEntry;

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return open_llinks(llinks_of(image()), options);
  }

  bool is_writable() const override { return true; }
  bool reads_by_guessing() const override { return true; }

  void write(const NewFile& file) override {
    const auto old = std::dynamic_pointer_cast<GfrcFile>(open_file(file.options));
    if (!old) fail(ErrorKind::not_permitted, "it is no GFRC file");
    require_one_file();
    write_disk_file(*image(), file.records, old->traits_for_rewriting());
  }

 private:
  // What follows the end-of-file mark is mostly stale, but may be another file.
  void require_one_file() const {
    const auto llinks = llinks_of(image());
    const auto cursor = llinks->blocks({.position = 1});
    while (const auto block = cursor->next()) {
      if (starts_disk_file(block->data))
        fail(ErrorKind::not_permitted, "another file starts in {}, and would be lost",
             cursor->place());
    }
  }
};

// Empty unless the block with that serial number starts there. It may be cut off.
Bytes wrapper_block(const ImageFile& image, uint64_t offset, uint64_t serial) {
  if (offset + 9 > image.size()) return {};
  const Bytes start = image.read(offset, 9);
  const Words words(start, word_bits);
  const uint64_t payload = right_half(words[payload_offset]);
  if (left_half(words[0]) != serial || left_half(words[payload_offset]) != 1 ||
      payload <= path_start || payload > right_half(words[0]) + 1)
    return {};
  return image.read(offset, std::min(divide_up((right_half(words[0]) + 1) * word_bits, 8),
                                     image.size() - offset));
}

// Some files were copied off the tape with their trailer label.
bool is_end_of_file(const ImageFile& image, uint64_t offset) {
  constexpr uint8_t trailer_start[] = {0x41, 0x59, 0x96};  // " EOF" in GBCD
  const Bytes next = image.read(offset, std::min(sizeof trailer_start, image.size() - offset));
  return next.empty() || same_bytes(next, trailer_start);
}

std::string text_in(const Words& words, Field field) {
  Buffer bytes;
  words.append_bytes(field, bytes);
  return std::string(as_text(bytes.view()).substr(0, as_text(bytes.view()).find('\0')));
}

// A directory on the archived path, or at its end the file.
class ArchivedEntry final : public Entry {
 public:
  ArchivedEntry(std::shared_ptr<const ImageFile> image, size_t depth)
      : image_(std::move(image)), depth_(depth), first_(wrapper_block(*image_, 0, 1)) {
    const Words words(first_, word_bits);
    const std::string rest =
        text_in(words, {path_start, right_half(words[payload_offset]) - path_start});
    path_ = split(text_in(words, owner) + "/" + rest.substr(0, rest.find(' ')), '/');
    std::erase(path_, "");
    if (path_.empty() || path_.size() > 32)
      throw damage("the archiver's block gives no usable path");
    comment_ = rest.substr(std::min(rest.size(), rest.find(' ')));
  }

  std::string name() const override { return path_[depth_]; }
  std::optional<Timestamp> modified() const override { return time_in(time_of_file); }

  Attributes attributes() const override {
    const uint64_t place = Words(first_, word_bits)[tape_and_file];
    return {{"archived", format_time(time_in(time_archived))},
            {"tape", std::to_string(left_half(place))},
            {"sequence", std::to_string(right_half(place))},
            {"comment", ascii()->to_utf8(as_bytes(trim(comment_)))}};
  }

  std::shared_ptr<Directory> open_directory(const Options&) override {
    if (depth_ + 1 == path_.size()) return nullptr;
    return std::make_shared<ListedDirectory>(
        Listing{.entries = {std::make_shared<ArchivedEntry>(image_, depth_ + 1)}});
  }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    struct Llink {
      uint64_t block_offset, serial;
      Field words;
    };
    std::vector<Llink> llinks;
    uint64_t offset = 0;
    uint64_t serial = 1;
    for (Bytes block; !(block = wrapper_block(*image_, offset, serial)).empty(); ++serial) {
      const Words words(block, word_bits);
      const size_t end = right_half(words[0]) + 1;
      // The last block may have one stray word.
      for (size_t at = right_half(words[payload_offset]); at + 1 < end; at += llink)
        llinks.push_back({offset, serial, {at, std::min(llink, end - at)}});
      offset += block.size();
    }
    const std::string fault =
        is_end_of_file(*image_, offset)
            ? ""
            : fmt::format("block {} of the archiver (image offset {}) has a bad control word",
                          serial, offset);
    const size_t count = llinks.size() + (fault.empty() ? 0 : 1);
    const auto read = [image = image_, llinks = std::move(llinks), fault](uint64_t index) {
      if (index == llinks.size()) return NumberedBlock{.fault = fault};
      const Bytes block = wrapper_block(*image, llinks[index].block_offset, llinks[index].serial);
      return NumberedBlock{
          pack_words(Words(block, word_bits).part(llinks[index].words), word_bits)};
    };
    return open_llinks(numbered_blocks(count, read), options);
  }

 private:
  Timestamp time_in(size_t word) const {
    return static_cast<Timestamp>(Words(first_, word_bits)[word]) + *calendar_date(1900, 1, 1);
  }

  std::shared_ptr<const ImageFile> image_;
  size_t depth_;
  Bytes first_;
  std::vector<std::string> path_;
  std::string comment_;
};

Bid bid_for_file(const Medium& medium, const Options&) {
  if (medium.has_container()) return {Score::none, "it has a container"};
  if (!wrapper_block(*medium.image, 0, 1).empty())
    return {Score::certain, "it starts with a block of Waterloo's archiver"};
  if (is_gfrc_file(*medium.image))
    return {Score::plausible, "the control words of the first block add up"};
  return {Score::none, "no GFRC control words"};
}

Volume open_bare_file(std::span<const Medium> media, const Options&) {
  const auto& image = media.front().image;
  if (wrapper_block(*image, 0, 1).empty())
    return single_entry_volume(std::make_shared<BareEntry>(image));
  return {.root = std::make_shared<ListedDirectory>(
              Listing{.entries = {std::make_shared<ArchivedEntry>(image, 0)}})};
}

void create_bare_file(const BlankMedium& blank, const NewVolume&) {
  write_disk_file(*blank.image, SpooledRecords(FileInfo()), {});
}

}  // namespace

const System gfrc_file_system{
    .name = "gfrc-file",
    .reads = "a GFRC disk file, bare or in the wrapper of the Waterloo archive",
    .writes = "a bare file, whole",
    .evidence =
        "real media; partitioned records and BCD print lines from the manual and Multics's source",
    .bid = bid_for_file,
    .open = open_bare_file,
    .create = create_bare_file,
    .is_one_file = true,
    .borrowed_options = "report media words",
};

}  // namespace legacyfs
