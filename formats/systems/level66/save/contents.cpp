#include "formats/systems/level66/save/contents.h"

#include "devices/base/limits.h"

namespace legacyfs::level66 {
namespace {

// By word of a content block.
constexpr size_t record_code = 2;  // bits 0-3; bits 4-7 count the files, and are always 1
constexpr size_t saving_user = 3;
constexpr size_t description_sector = 5;  // bits 0-17, and then flags
constexpr size_t content_created = 6;
constexpr size_t block_facts = 8;  // bit 0 continuation, 1-4 llinks here, 6-17 defective ones
constexpr size_t file_llinks = 9;  // bits 12-35; bit 0 is set for a part of a file
constexpr size_t content_name = 12;
constexpr size_t name_by_manual = 10;  // Multics found tapes to differ

constexpr uint64_t comes_later = 2;
constexpr uint64_t not_saved = 4;

uint64_t llinks_in(const Words& block) { return manual_bits(block[block_facts], 1, 4); }

std::vector<std::string> warnings_in(const Words& block) {
  const auto has = [&](size_t word, unsigned bit) {
    return manual_bits(block[word], bit, bit) != 0;
  };
  std::vector<std::string> notes;
  if (has(description_sector, 19)) notes.emplace_back("a job that was writing it had aborted");
  if (has(description_sector, 35)) notes.emplace_back("it was saved while it was being written");
  if (has(description_sector, 27) || manual_bits(block[block_facts], 6, 17) != 0)
    notes.emplace_back("it lay on defective space");
  if (has(file_llinks, 0)) notes.emplace_back("the save marks it as part of a file");
  return notes;
}

class SavedImage final : public ImageFile {
 public:
  SavedImage(std::shared_ptr<const SaveBlocks> blocks, std::shared_ptr<const SavedContent> content)
      : blocks_(std::move(blocks)), content_(std::move(content)) {}

  const std::string& path() const override { return content_->name; }
  uint64_t size() const override { return content_->llinks * llink_frames; }

  size_t read_some(uint64_t offset, ByteSpan out) const override {
    size_t done = 0;
    while (done < out.size() && offset + done < size()) {
      const auto& run = *std::prev(std::ranges::upper_bound(
          content_->runs, (offset + done) / llink_frames, {}, &SavedContent::Run::first_llink));
      done += blocks_->read(run.block, offset + done - run.first_llink * llink_frames,
                            out.subspan(done));
    }
    return done;
  }

 private:
  std::shared_ptr<const SaveBlocks> blocks_;
  std::shared_ptr<const SavedContent> content_;
};

}  // namespace

bool is_content_block(const Words& block) {
  return block.size() >= content_header_words && manual_bits(block[record_code], 4, 7) == 1 &&
         block.size() == content_header_words + llinks_in(block) * llink;
}

void ContentGatherer::add(const Words& block, const Bookmark& place) {
  if (block.size() < content_header_words ||
      block.size() < content_header_words + llinks_in(block) * llink)
    throw damage("it has {} words, too few for the content that it counts", block.size());
  const bool goes_on = manual_bits(block[block_facts], 0, 0) != 0;
  if (!goes_on || (open_ && files_[*open_].sector != left_half(block[description_sector])))
    interrupt("another file follows");
  SavedContent& file = open_ ? files_[*open_] : start_file(block);
  if (goes_on && !open_) {
    if (file.llinks == 0 && file.fault.empty())
      file.fault = "its first llinks are missing from the save";
    return;
  }
  if (llinks_in(block) > 0) file.runs.push_back({place, file.llinks});
  file.llinks += llinks_in(block);
  open_ = file.llinks > 0 ? std::optional<size_t>(&file - files_.data()) : std::nullopt;
}

// A file that was busy has a block without content, and comes again later.
SavedContent& ContentGatherer::start_file(const Words& block) {
  const uint64_t code = manual_bits(block[record_code], 0, 3);
  SavedContent fresh{
      .sector = left_half(block[description_sector]),
      .user = saved_name(block, saving_user),
      .name = saved_name(block, block[content_name] != 0 ? content_name : name_by_manual),
      .created = saved_date(block, content_created),
      .stated_llinks = manual_bits(block[file_llinks], 12, 35),
      .is_awaited = code == comes_later,
      .notes = warnings_in(block)};
  const bool goes_on = manual_bits(block[block_facts], 0, 0) != 0;
  if (code == not_saved || (llinks_in(block) == 0 && fresh.stated_llinks > 0 && !fresh.is_awaited))
    fresh.notes.emplace_back("the save has no content for it");
  const auto [known, is_new] =
      known_.try_emplace({fresh.sector, fresh.user, fresh.name}, files_.size());
  if (!is_new && goes_on) return files_[known->second];
  if (!is_new && files_[known->second].is_awaited) return files_[known->second] = std::move(fresh);
  known->second = files_.size();
  limits::require_entries(files_.size() + 1);
  return files_.emplace_back(std::move(fresh));
}

void ContentGatherer::interrupt(const std::string& cause) {
  if (!open_) return;
  SavedContent& file = files_[*std::exchange(open_, std::nullopt)];
  if (file.llinks < file.stated_llinks)
    file.fault =
        fmt::format("the save has {} of its {} llinks: {}", file.llinks, file.stated_llinks, cause);
}

std::vector<SavedContent> ContentGatherer::finish() {
  interrupt("the save ends there");
  for (SavedContent& file : files_) {
    if (file.is_awaited && file.llinks == 0)
      file.fault = "its content was to come later in the save, and is not there";
  }
  return std::move(files_);
}

size_t SaveBlocks::read(const Bookmark& block, size_t offset, ByteSpan out) const {
  const std::scoped_lock lock(mutex_);
  if (llinks_.empty() || block.part != last_.part || block.position != last_.position) {
    const auto cursor = source_->blocks(block);
    const Words words(cursor->next().value_or(Block()).data, word_bits, recording_);
    llinks_ = pack_words(words.part({content_header_words, llinks_in(words) * llink}), word_bits);
    last_ = block;
  }
  const ByteView wanted = slice_from(llinks_, offset);
  if (wanted.empty()) throw damage("a block of the save has changed since it was listed");
  const size_t count = std::min(wanted.size(), out.size());
  std::copy_n(wanted.begin(), count, out.begin());
  return count;
}

std::shared_ptr<ImageFile> saved_image(std::shared_ptr<const SaveBlocks> blocks,
                                       std::shared_ptr<const SavedContent> content) {
  return std::make_shared<SavedImage>(std::move(blocks), std::move(content));
}

}  // namespace legacyfs::level66
