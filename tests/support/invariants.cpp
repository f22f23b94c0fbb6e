#include "tests/support/invariants.h"

#include <set>

#include "fs/reports/volume_report.h"
#include "fs/tree/survey.h"
#include "tests/support/opened.h"

namespace legacyfs::test {

namespace {

void read_file(Node& file) {
  const uint64_t size = file.status().size;
  uint64_t count = 0;
  for (uint64_t before = UINT64_MAX; std::exchange(before, count) != count;) {
    for (const ByteView part : file.read(count, 1 << 20).views) count += part.size();
  }
  if (count != size) throw std::logic_error(fmt::format("{} bytes were read of {}", count, size));
}

void visit(Node& node, size_t& budget) {
  if (budget == 0) return;
  --budget;
  try {
    node.attributes();
    if (node.type() == NodeType::file) return read_file(node);
    if (node.type() == NodeType::link) return;
    node.list(0, [&](const ListedName& listed) {
      if (listed.name.empty() || listed.name.starts_with('.') ||
          listed.name.find('/') != std::string::npos)
        throw std::logic_error(fmt::format("the name '{}' is not safe", listed.name));
      if (const NodePtr child = node.lookup(listed.name)) visit(*child, budget);
      return budget > 0;
    });
  } catch (const Error&) {
    return;
  }
}

struct SoundFile {
  std::string path;
  uint64_t inode;
  std::string records;
};

void add_sound_files(const Opened& opened, const std::string& path, std::vector<SoundFile>& files) {
  constexpr size_t most_files = 40;
  try {
    const NodePtr node = opened.tree().resolve(".views/rdw/" + path);
    if (node->type() == NodeType::file)
      return files.push_back({path, node->inode(), opened.read(".views/rdw/" + path)});
    node->list(0, [&](const ListedName& listed) {
      add_sound_files(opened, fmt::format("{}/{}", path, listed.name), files);
      return files.size() < most_files;
    });
  } catch (const Error&) {
    return;
  }
}

// Those that read without error.
std::vector<SoundFile> sound_files(const Bytes& image, const std::string& options) {
  std::vector<SoundFile> files;
  try {
    add_sound_files(Opened(image, options), "", files);
  } catch (const Error&) {
    return {};
  }
  return files;
}

// Files without names are known by their place, which may change, so only the records count.
bool has_records_of(const std::vector<SoundFile>& files, const SoundFile& wanted) {
  return std::ranges::count(files, wanted.records, &SoundFile::records) > 0;
}

// The image after `change`.
Bytes changed(const Bytes& image, const std::string& options,
              const std::function<void(const Opened&)>& change) {
  std::optional<Opened> opened;
  try {
    change(opened.emplace(image, options + ",rw,force"));
  } catch (const Error& error) {
    if (!opened || opened->image() == image) return image;
    throw std::logic_error(fmt::format("the image changed, though: {}", error.what()));
  }
  return opened->image();
}

}  // namespace

void read_everything(const Bytes& image, const std::string& options) {
  read_everything(MemoryHost(image), options);
}

void read_everything(MemoryHost host, const std::string& options) {
  try {
    const Opened opened(std::move(host), options);
    opened.read(".views/volume.json");
    survey_tree(opened.tree());
    for (const char* path : {"", ".views/rdw", ".views/print", ".views/records"}) {
      size_t budget = 40;
      visit(*opened.tree().resolve(path), budget);
    }
  } catch (const Error&) {
    return;
  }
}

void change_files(const Bytes& image, const std::string& options) {
  const std::vector<SoundFile> before = sound_files(image, options);
  if (before.empty()) return;
  const SoundFile& chosen = before[std::hash<std::string_view>()(as_text(image)) % before.size()];
  const auto attempt = [&](const char* action, uint64_t touched,
                           const std::function<void(const Opened&)>& change) {
    const Bytes result = changed(image, options, change);
    if (result == image) return;
    const std::vector<SoundFile> after = sound_files(result, options);
    const std::vector<SoundFile> salvaged = sound_files(result, options + ",salvage");
    for (const SoundFile& file : before) {
      const bool is_touched =
          file.inode == touched || (touched != 0 && file.path.starts_with(chosen.path + ".d/"));
      if (!is_touched && !has_records_of(after, file) && !has_records_of(salvaged, file))
        throw std::logic_error(fmt::format("{} was lost by {} {}", file.path, action, chosen.path));
    }
  };
  attempt("mending the volume of", 0, [](const Opened& opened) { opened.tree().mend(); });
  attempt("adding a file beside", 0, [&](const Opened& opened) {
    opened.write(chosen.path.substr(0, chosen.path.rfind('/')) + "/ADDED", "TEXT\n");
  });
  attempt("doubling", chosen.inode, [&](const Opened& opened) {
    opened.write(".views/rdw" + chosen.path, chosen.records + chosen.records);
  });
  attempt("removing a record of", chosen.inode, [&](const Opened& opened) {
    const std::string records = ".views/records" + chosen.path;
    if (const Names ids = opened.names(records); !ids.empty())
      opened.remove(records + "/" + ids[0]);
  });
  attempt("removing", chosen.inode, [&](const Opened& opened) { opened.remove(chosen.path); });
}

void require_loud_cut(const Bytes& whole, const Bytes& cut, const std::string& options) {
  try {
    const Opened opened(cut, options);
    const std::set<std::string_view> without_end_mark = {"records", "cards", "gnucobol-relative",
                                                         "uff-file", "microfocus-relative"};
    // Of Micro Focus files, only an indexed one says where it ends.
    if (without_end_mark.contains(opened.system()) ||
        (opened.system() == "microfocus" && opened.attribute("image", "dsorg") != "IS") ||
        opened.system() != Opened(whole, options).system())
      return;
    const Survey survey = survey_tree(opened.tree());
    if (!survey.problems.empty() || !survey.oddities.empty()) return;
  } catch (const Error&) {
    return;
  }
  const std::vector<SoundFile> left = sound_files(cut, options);
  for (const SoundFile& file : sound_files(whole, options)) {
    if (!has_records_of(left, file))
      throw std::logic_error(fmt::format("{} is silently lost in {} of {} bytes", file.path,
                                         cut.size(), whole.size()));
  }
}

}  // namespace legacyfs::test
