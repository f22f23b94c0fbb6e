#include "fs/backup/extract.h"

#include <fcntl.h>
#include <sys/file.h>

#include <fstream>
#include <unordered_map>

#include "devices/base/log.h"
#include "devices/base/sha256.h"
#include "formats/text/code_page.h"
#include "fs/backup/manifest.h"
#include "fs/backup/output_directory.h"
#include "fs/tree/attributes.h"
#include "fs/tree/tree.h"

namespace legacyfs {
namespace {

const std::string progress_path = ".legacyfs/progress";
const std::string unfinished_path = ".legacyfs/unfinished";

std::string source_of(const ImageSet& images, const Options& options) {
  std::string source;
  for (const HostStatus& image : images.statuses())
    source += fmt::format("{} {}\n", image.size, image.modified_ns);
  for (const auto& [name, value] : options.values()) {
    if (name != option::nocache.name && name != option::cache_size.name)
      source += fmt::format("{}={}\n", name, value);
  }
  return sha256_of(as_bytes(source + images.volume().serial));
}

// Whether the records follow from the bytes that were shown.
bool is_reversible(View view, const FileInfo& info) {
  if (view == View::raw) return info.format.is_fixed();
  return view == View::rdw ||
         (view == View::text && info.text_of == nullptr && info.charset->single_bytes() != nullptr);
}

Setting::Beside beside_of(Node& node) {
  const auto file = node.file();
  return file ? file->setting()->beside : Setting::Beside::no;
}

class Extractor {
 public:
  Extractor(const std::vector<std::string>& images, const Options& options,
            const ExtractTarget& target, ProgressSink progress)
      : tree_(images, options),
        flat_tree_(tree_.with_whole_archives()),
        out_(target.directory, target.inner,
             (tree_.images().statuses().front().mode & 0044) | 0600),
        progress_(std::move(progress)),
        takes_members_(target.takes_members) {
    const Volume& volume = tree_.images().volume();
    manifest_ = {.source = source_of(tree_.images(), options),
                 .system = std::string(volume.whole_system.empty() ? tree_.images().system().name
                                                                   : volume.whole_system),
                 .container = tree_.images().media().front().container_kind,
                 .serial = volume.serial,
                 .labels = volume.labels,
                 .damage = volume.damage};
    for (const OptionSpec& spec : tree_.images().system().options) {
      if (spec.scope == OptionSpec::Scope::volume && options.has(spec.key))
        manifest_.options.emplace_back(spec.name(), options.text(spec.key));
    }
  }

  Outcome run() {
    resume();
    for (const std::string& fault : manifest_.damage)
      outcome_.problems.push_back(damage("{}: {}", tree_.path(), fault));
    const bool is_one_archive = tree_.images().volume().whole_root != nullptr;
    if (is_one_archive) add_whole_volume();
    if (const std::string fault = add_children(*tree_.root(), "", !is_one_archive, {0, 1});
        !fault.empty())
      manifest_.damage.push_back(fault);
    if (!has_all_attributes_)
      log::warning(out_.path() +
                   " did not take every extended attribute; the manifest has them all");

    const FileDescriptor file = out_.open_own(unfinished_path, O_WRONLY | O_TRUNC);
    write_manifest(manifest_, [&](ByteView bytes) { out_.write(file, bytes); });
    out_.sync();
    out_.remove(std::string(manifest_path));
    out_.rename(unfinished_path, std::string(manifest_path));
    out_.remove(progress_path);
    return std::move(outcome_);
  }

 private:
  struct Span {
    double start;
    double size;
  };

  // The progress file names each file before it appears, so whatever else is there is not ours.
  void resume() {
    lock_ = out_.directory(std::string(own_directory));
    if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      fail(ErrorKind::busy, "another extract is writing to {}", out_.path());
    const auto require_same = [&](const std::string& source) {
      if (source != manifest_.source)
        fail(ErrorKind::exists, "{} was extracted from another image, or with other options",
             out_.path());
    };
    if (out_.status(std::string(manifest_path))) {
      Manifest earlier = read_manifest(out_.path());
      require_same(earlier.source);
      for (ManifestEntry& entry : earlier.entries) done_[entry.path] = std::move(entry);
    }
    std::ifstream lines(out_.path() + "/" + progress_path);
    std::string line;
    const bool has_begun = std::getline(lines, line) && !lines.eof();
    if (has_begun) require_same(line);
    while (std::getline(lines, line)) {
      try {
        const ManifestEntry entry = parse_manifest_entry(line);
        done_[entry.path] = entry;
      } catch (const Error&) {
        log::debug("an entry of the interrupted run was cut off");
      }
    }
    progress_file_ = out_.open_own(progress_path, O_WRONLY | (has_begun ? O_APPEND : O_TRUNC));
    out_.write(progress_file_, as_bytes(has_begun ? "\n" : manifest_.source + "\n"));
  }

  // Returns what went wrong, if anything.
  std::string attempt(const std::function<void()>& work) {
    try {
      work();
      return "";
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::io || error.kind() == ErrorKind::no_space) throw;
      outcome_.add_problem(error);
      return error.what();
    }
  }

  // Files inside an archive are not `on_medium`: a restore stores the archive, and not them.
  std::string add_children(Node& directory, const std::string& prefix, bool on_medium, Span span) {
    std::vector<std::string> names;
    std::string fault = attempt([&] {
      directory.list(0, [&](const ListedName& listed) {
        if (takes_members_ || listed.type != NodeType::directory ||
            beside_of(*directory.lookup(listed.name)) != Setting::Beside::archive) {
          names.emplace_back(listed.name);
        } else {
          log::warning(
              fmt::format("{}{} is left out, since its file holds it; --members writes it too",
                          prefix, listed.name));
        }
        return true;
      });
    });
    span.size /= static_cast<double>(std::max<size_t>(names.size(), 1));
    for (const std::string& name : names) {
      const size_t index = manifest_.entries.size();
      manifest_.entries.push_back({.path = prefix + name, .type = "file"});
      const std::string own_fault = attempt([&] {
        const NodePtr node = directory.lookup(name);
        node->type() == NodeType::directory
            ? add_directory(*node, index, on_medium, span)
            : add_file(*node, manifest_.entries[index], on_medium, span);
      });
      if (!own_fault.empty()) manifest_.entries[index].damage = own_fault;
      span.start += span.size;
    }
    return fault;
  }

  void add_whole_volume() {
    for_each_child(*flat_tree_->resolve(".views/rdw"), [&](const std::string& name, Node& records) {
      ManifestEntry entry{.path = name, .type = "volume", .attributes = records.attributes()};
      entry.damage = attempt([&] { keep_records(records, entry); });
      manifest_.entries.push_back(std::move(entry));
    });
  }

  void add_directory(Node& node, size_t index, bool on_medium, Span span) {
    ManifestEntry entry = manifest_.entries[index];
    const bool is_beside = beside_of(node) != Setting::Beside::no;
    on_medium = on_medium && !is_beside;
    const NodePtr records = on_medium ? flat_tree_->resolve(".views/rdw/" + entry.path) : nullptr;
    const bool is_archive = records && records->type() == NodeType::file;
    entry.type = is_archive ? "archive" : is_beside ? "members" : "directory";
    entry.modified = node.status().modified.tv_sec;
    entry.attributes = (is_archive ? *records : node).attributes();
    if (is_archive) entry.damage = attempt([&] { keep_records(*records, entry); });
    manifest_.entries[index] = entry;
    const FileDescriptor directory = out_.directory(entry.path);
    const std::string fault = add_children(node, entry.path + "/", on_medium && !is_archive, span);
    if (!fault.empty()) manifest_.entries[index].damage = fault;
    has_all_attributes_ &= OutputDirectory::describe(directory, entry.modified, node.attributes());
  }

  void add_file(Node& node, ManifestEntry& entry, bool on_medium, Span span) {
    if (!is_done(entry)) write_file(node, entry, on_medium, span);
    if (entry.attribute(xattr::damage).empty()) {
      first_names_.emplace(node.inode(), entry.path);
    } else {
      outcome_.problems.push_back(
          damage("{}: {}: {}; it is salvaged", tree_.path(), entry.path, entry.damage));
    }
    ++outcome_.files;
  }

  // A file that was edited since has another time, and stays. A crash may have cut one short.
  bool is_done(ManifestEntry& entry) {
    const auto earlier = done_.extract(entry.path);
    const auto status = out_.status(entry.path);
    if (!earlier || !earlier.mapped().is_extracted() || !status) return false;
    if (status->st_mtim.tv_sec == earlier.mapped().modified &&
        static_cast<uint64_t>(status->st_size) < earlier.mapped().size) {
      out_.remove(entry.path);
      return false;
    }
    entry = earlier.mapped();
    outcome_.bytes += entry.size;
    return true;
  }

  void write_file(Node& node, ManifestEntry& entry, bool on_medium, Span span) {
    if (out_.status(entry.path))
      fail(ErrorKind::exists, "{}/{} is in the way, and is left as it is", out_.path(), entry.path);
    const NodeStatus status = node.status();
    entry.modified = status.modified.tv_sec;
    entry.attributes = node.attributes();
    entry.damage = entry.attribute(xattr::damage);
    const FileDescriptor file = out_.open_own(unfinished_path, O_WRONLY | O_TRUNC);
    Sha256 digest;
    uint64_t size = 0;
    const ContentSummary summary = node.stream([&](ByteView bytes) {
      out_.write(file, bytes);
      digest.add(bytes);
      size += bytes.size();
      outcome_.bytes += bytes.size();
      progress_(
          span.start + span.size * static_cast<double>(size) / static_cast<double>(status.size),
          outcome_);
    });
    has_all_attributes_ &= OutputDirectory::describe(file, entry.modified, entry.attributes);
    if (on_medium) describe_records(*node.file(), entry);
    if (status.links > 1 && first_names_.contains(node.inode()))
      entry.alias_of = first_names_[node.inode()];
    ManifestEntry whole = entry;
    whole.size = size;
    whole.records = summary.records;
    whole.longest_record = summary.longest_record;
    whole.sha256 = digest.finish();
    out_.write(progress_file_, as_bytes(to_json_line(whole) + "\n"));
    entry.alias_of.empty() ? out_.rename(unfinished_path, entry.path)
                           : out_.link(entry.alias_of, entry.path);
    entry = std::move(whole);
  }

  void describe_records(File& file, ManifestEntry& entry) {
    if (file.version()->info()->is_excerpt) {
      const NodePtr whole = flat_tree_->resolve(".views/rdw/" + entry.path);
      entry.type = "archive";
      entry.attributes = whole->attributes();
      return keep_records(*whole, entry);
    }
    for (const OptionKey key :
         {option::codepage, option::newline, option::copybook, option::cobol, option::select,
          option::when, option::copypath, option::record, option::odo, option::comp5,
          option::floating, option::national, option::edited, option::trim}) {
      if (file.options().has(key)) entry.options.emplace_back(key.name, file.options().text(key));
    }
    const NodePtr records = tree_.resolve(".views/rdw/" + entry.path);
    Version& version = *file.version();
    const View view = version.resolve(file.setting()->view_in(std::nullopt));
    // Lines that are not the file's records have a format of their own, which is not the one to
    // restore.
    const bool has_other_lines = version.lines_in(view) != nullptr;
    if (has_other_lines) {
      for (const auto& [name, value] : format_attributes(*version.info()))
        set_value(entry.attributes, name, value);
      set_value(entry.attributes, xattr::blksize,
                std::to_string(version.content(View::rdw)->summary().longest_record));
    }
    if (!has_other_lines && is_reversible(view, *version.info())) {
      entry.records_sha256 = sha256_of(*records);
    } else {
      keep_records(*records, entry);
    }
  }

  void keep_records(Node& records, ManifestEntry& entry) {
    const FileDescriptor file = out_.open_own(entry.kept_path(), O_WRONLY | O_TRUNC);
    Sha256 digest;
    records.stream([&](ByteView bytes) {
      out_.write(file, bytes);
      digest.add(bytes);
    });
    entry.records_sha256 = digest.finish();
    entry.has_kept_records = true;
  }

  VolumeTree tree_;
  std::unique_ptr<VolumeTree> flat_tree_;
  OutputDirectory out_;
  ProgressSink progress_;
  bool takes_members_;
  Manifest manifest_;
  Outcome outcome_;
  FileDescriptor lock_;
  FileDescriptor progress_file_;
  std::unordered_map<std::string, ManifestEntry> done_;
  std::unordered_map<uint64_t, std::string> first_names_;
  bool has_all_attributes_ = true;
};
}  // namespace

Outcome extract_volume(const std::vector<std::string>& images, const Options& options,
                       const ExtractTarget& target, const ProgressSink& progress) {
  return Extractor(images, options, target, progress).run();
}

}  // namespace legacyfs
