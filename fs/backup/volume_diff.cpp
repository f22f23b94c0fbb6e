#include "fs/backup/volume_diff.h"

#include <set>

#include "devices/base/sha256.h"
#include "formats/records/blocking/descriptors.h"
#include "fs/tree/folder.h"

namespace legacyfs {
namespace {

class Differ {
 public:
  explicit Differ(const ProgressSink& progress) : progress_(progress) {}

  VolumeDiff run(const Folder& before, const Folder& after) {
    const Name* left = only_host_name(before);
    const Name* right = only_host_name(after);
    if (left != nullptr && right != nullptr) {
      compare(left->file.get(), right->file.get(), right->key);
    } else {
      compare(&before, &after, "");
    }
    return std::move(diff_);
  }

 private:
  using Kind = FileDifference::Kind;

  // An image that is one file lends it its own name. Null for any other.
  static const Name* only_host_name(const Folder& folder) {
    const Name* only = folder.names().size() == 1 ? &folder.names().begin()->second : nullptr;
    return only != nullptr && only->slot->entry->has_host_name() ? only : nullptr;
  }

  // The size of blocks is left out, as it goes with the medium.
  static std::string format_of(File& file) {
    const auto& info = file.version()->info();
    return info ? fmt::format("{} {}", info->format.recfm(), info->format.lrecl) : "";
  }

  static File* file_named(const Folder* folder, const std::string& key) {
    const Name* name = folder != nullptr ? folder->find(key) : nullptr;
    return name != nullptr && name->key == key ? name->file.get() : nullptr;
  }

  // A folder that only one side has is null on the other.
  void compare(const Folder* before, const Folder* after, const std::string& prefix) {
    std::vector<std::string> keys;
    for (const Folder* folder : {before, after}) {
      if (folder == nullptr) continue;
      if (folder->damage()) note_damage(*folder->damage(), folder->owner());
      for (const auto& [cookie, name] : folder->names()) {
        if (folder == before || file_named(before, name.key) == nullptr) keys.push_back(name.key);
      }
    }
    for (size_t i = 0; i < keys.size(); ++i) {
      if (prefix.empty()) share_ = static_cast<double>(i) / static_cast<double>(keys.size());
      compare(file_named(before, keys[i]), file_named(after, keys[i]), prefix + keys[i]);
    }
  }

  void compare(File* before, File* after, const std::string& path) {
    if (before != nullptr && after != nullptr && before->is_directory() != after->is_directory()) {
      compare(before, nullptr, path);
      return compare(nullptr, after, path);
    }
    const bool is_directory = (before != nullptr ? before : after)->is_directory();
    if (before == nullptr || after == nullptr) {
      diff_.differences.push_back(
          {before == nullptr ? Kind::added : Kind::removed, path, is_directory});
    } else if (format_of(*before) != format_of(*after) ||
               (!is_directory && digest_of(*before) != digest_of(*after))) {
      diff_.differences.push_back({Kind::changed, path, is_directory});
    }
    const auto folder_of = [](File* file) { return file != nullptr ? &file->folder() : nullptr; };
    if (is_directory) compare(folder_of(before), folder_of(after), path + "/");
    diff_.outcome.files += is_directory ? 0 : 1;
  }

  std::string digest_of(File& file) {
    const auto records = file.version()->stored_records();
    Sha256 digest;
    Buffer bytes;
    bool is_damaged = false;
    const auto cursor = records->scan();
    for (RecordBatch batch; cursor->next(batch); bytes.clear()) {
      if (batch.damage && !std::exchange(is_damaged, true)) note_damage(*batch.damage, file);
      for (size_t i = 0; i < batch.records.size(); ++i) {
        if (i < batch.numbers.size()) bytes.append(as_bytes(std::to_string(batch.numbers[i])));
        append_described_record(bytes, batch.records[i]);
      }
      digest.add(bytes.view());
      diff_.outcome.bytes += bytes.size();
      progress_(share_, diff_.outcome);
    }
    return digest.finish() + (is_damaged ? " damaged" : "");
  }

  // Both sides mostly have the same.
  void note_damage(const Error& cause, const File& file) {
    if (!damaged_.insert(file.setting()->title()).second) return;
    diff_.outcome.add_problem(
        damage("{}: only what can be read is compared: {}", file.setting()->title(), cause.what()));
  }

  const ProgressSink& progress_;
  double share_ = 0;
  std::set<std::string> damaged_;
  VolumeDiff diff_;
};

}  // namespace

VolumeDiff diff_volumes(const VolumeTree& before, const VolumeTree& after,
                        const ProgressSink& progress) {
  return Differ(progress).run(before.root_file().folder(), after.root_file().folder());
}

}  // namespace legacyfs
