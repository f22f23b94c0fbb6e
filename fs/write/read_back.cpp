#include "fs/write/read_back.h"

#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

constexpr size_t bytes_read_back = 64 << 10;

bool is_whole_file(const std::vector<Bytes>& sample) {
  size_t total = 0;
  for (const Bytes& record : sample) total += record.size() + 1;
  return total < bytes_read_back;
}

std::string shown(const std::vector<Bytes>& records, const FileInfo& info, View view) {
  Buffer bytes;
  RenderState state;
  make_renderer(view, info)->render({.records = {records.begin(), records.end()}}, state, bytes);
  return std::string(as_text(bytes.view()));
}

std::shared_ptr<Entry> find_afresh(const Volume& volume, const Folder& folder,
                                   const std::string& stored_name, const Slot* place) {
  std::shared_ptr<Directory> directory = volume.root;
  if (const Name* own = folder.owner().stored_name())
    directory = find_afresh(volume, *own->folder, own->slot->stored_name, own->slot.get())
                    ->open_directory(own->file->options());
  size_t before = folder.count_before(stored_name, place);
  for (const auto& entry : directory ? directory->list().entries : Listing().entries) {
    if (entry->name() == stored_name && before-- == 0) return entry;
  }
  fail(ErrorKind::not_permitted, "the next mount would not find it");
}

}  // namespace

ReadBack::ReadBack(const RecordFile* kept, const RecordFile& added, View view)
    : info_(added.info()), view_(view == View::jsonl ? View::rdw : view) {
  if (kept != nullptr) start_ = sample_records(*kept, bytes_read_back);
  if (is_whole_file(start_))
    std::ranges::move(sample_records(added, bytes_read_back), std::back_inserter(start_));
}

void ReadBack::require_from(Entry& stored, const Options& options) const {
  if (stored.open_directory(options)) return;
  const auto file = stored.open_file(options);
  FileInfo info = file->info();
  info.charset = choose_charset(info.charset, options);
  const std::vector<Bytes> start = sample_records(*file, bytes_read_back);
  const std::string wanted = shown(start_, info_, view_);
  const std::string found = shown(start, info, view_);
  const bool is_alike =
      wanted.size() < found.size()
          ? !is_whole_file(start_) && found.starts_with(wanted)
          : wanted.starts_with(found) && (wanted.size() == found.size() || !is_whole_file(start));
  if (is_alike) return;
  const auto describe = [](const FileInfo& own) {
    return fmt::format("{} {} in {}", own.format.recfm(), own.format.lrecl, own.charset->name());
  };
  fail(ErrorKind::not_permitted,
       "it would not read back as it was written: it is {}, and the next mount would take it for "
       "{}; options such as lrecl= and codepage= say what the labels cannot",
       describe(info_), describe(info));
}

std::shared_ptr<Entry> changed_entry(ImageSet& images, const Target& target, const Change& done) {
  return done.entry ? done.entry
                    : find_afresh(images.changed_volume(), *target.folder, target.stored_name,
                                  target.place());
}

}  // namespace legacyfs
