// What the driver reads from the product, and holds against the model.
#include "devices/base/strings.h"
#include "tests/model/driver.h"

namespace legacyfs::test {
namespace {

std::string in_model_terms(std::string text) {
  constexpr std::string_view picture = "␁";
  for (size_t at = 0; (at = text.find(picture, at)) != std::string::npos;)
    text.replace(at, picture.size(), "^");
  return text;
}

std::string text_of(Node& node) {
  std::string text;
  node.stream([&](ByteView bytes) { text += as_text(bytes); });
  return node.status().size == text.size() ? in_model_terms(text)
                                           : "not of the size that stat gave";
}

// Only the blocks of a Series 2000 file, or of a Burroughs file without HDR2, tell their size, and
// an empty one has none.
model::Format format_of(const Opened& opened, const std::string& path) {
  const bool is_unstated =
      opened.system() == "series2000-tape" ||
      (opened.system() == "burroughs-tape" && opened.attribute(path, "block_length").empty());
  return {opened.attribute(path, "recfm"),
          parse_number(opened.attribute(path, "lrecl")).value_or(0),
          is_unstated ? "" : opened.attribute(path, "blksize"),
          opened.attribute(path, "key").starts_with("0:")};
}

std::string label_of(const Opened& opened, const std::string& path) {
  return opened.attribute(path, "system") + opened.attribute(path, "ispf.created");
}

Names files_in(const Opened& opened, const std::string& directory) {
  Names names = opened.names(directory);
  std::erase_if(names, [&](const std::string& name) {
    return opened.tree().resolve(directory + name)->type() != NodeType::file;
  });
  return names;
}

}  // namespace

void Driver::require(bool holds, const std::string& what) const {
  if (!holds) throw std::logic_error(events_ + what);
}

void Driver::adopt_volume() {
  model_ = {};
  for (const std::string& prefix : subject_.directories) {
    model::Directory& directory = model_.directories[prefix];
    if (!prefix.empty() && !format_of(opened_, prefix).recfm.empty())
      directory.member_format = format_of(opened_, prefix);
    std::map<uint64_t, std::shared_ptr<model::File>> by_inode;
    for (const std::string& name : files_in(opened_, prefix)) {
      const std::string path = ".views/text/" + prefix + name;
      const NodePtr node = opened_.tree().resolve(path);
      auto& file = by_inode[node->inode()];
      if (!file) file = std::make_shared<model::File>();
      file->version = model::Version::of_text(node->needs_direct_reads() ? "" : text_of(*node),
                                              format_of(opened_, path));
      file->version->is_damaged = node->needs_direct_reads();
      directory.names[name] = {
          file, &directory.slots.emplace_back(model::Slot{name, file, label_of(opened_, path)})};
    }
  }
}

// The medium may lack a parked or a new name, but the tree has them all. An open file follows its
// identity.
void Driver::compare_tree() {
  const auto compare = [&](Node& node, const model::File& file, const std::string& what) {
    const bool shows_damage =
        file.version && file.version->is_damaged &&
        !(file.draft && file.draft->has_changes && file.draft->view == "text");
    require(node.needs_direct_reads() == shows_damage, what + " differs in being damaged");
    if (!shows_damage)
      require(text_of(node) == file.text(),
              fmt::format("{} reads [{}], not [{}]", what, text_of(node), file.text()));
  };
  for (auto& [prefix, directory] : model_.directories) {
    const Names listed = files_in(opened_, prefix);
    require(listed.size() == directory.names.size(),
            fmt::format("/{} lists {}", prefix, join(listed, " ")));
    for (const auto& [name, own] : directory.names) {
      const NodePtr node = directory_of({prefix, name})->lookup(name);
      require(node != nullptr,
              fmt::format("/{} lists {}, without {}", prefix, join(listed, " "), name));
      compare(*node, *own.file, prefix + name);
      require(node->status().links == model_.paths_of(*own.file).size(),
              prefix + name + " has another number of names");
    }
  }
  for (const Opening& opening : openings_) {
    if (opening.view == "text" && (opening.file->version || opening.file->draft))
      compare(*opening.node, *opening.file, fmt::format("handle {}", opening.id));
  }
  require(opened_.rescue().saved.size() == rescues_seen_, "something was rescued needlessly");
}

// What the product was free to choose, it must keep to from then on.
void Driver::compare_slot(const Opened& fresh, const std::string& path, model::Slot& slot) {
  model::Version& version = *slot.file->version;
  const model::Format format = format_of(fresh, path);
  if (version.format.recfm.empty()) version = model::Version::of_text(version.text(), format);
  if (!slot.label) slot.label = label_of(fresh, path);
  require(format == version.format, fmt::format("{} is {} {} {}, not {} {} {}", path, format.recfm,
                                                format.lrecl, format.blksize, version.format.recfm,
                                                version.format.lrecl, version.format.blksize));
  require(label_of(fresh, path) == slot.label,
          fmt::format("{} has the label {}, not {}", path, label_of(fresh, path), *slot.label));
  const NodePtr node = fresh.tree().resolve(".views/text/" + path);
  require(node->needs_direct_reads() == version.is_damaged,
          path + " differs in being damaged on the medium");
  if (!version.is_damaged)
    require(text_of(*node) == version.text(), fmt::format("the medium has [{}] for {}, not [{}]",
                                                          text_of(*node), path, version.text()));
}

void Driver::compare_medium() {
  const Opened fresh(opened_.image(), subject_.options);
  bool has_damage = false;
  for (auto& [prefix, directory] : model_.directories) {
    const Names stored = files_in(fresh, prefix);
    const std::string listing = fmt::format("the medium has {} in /{}", join(stored, " "), prefix);
    std::map<const model::File*, uint64_t> inodes;
    std::set<uint64_t> distinct;
    size_t position = 0;
    for (model::Slot& slot : directory.slots) {
      if (!slot.file) continue;
      require(position < stored.size(), listing);
      const std::string& name = subject_.keeps_order ? stored[position] : slot.name;
      require(
          std::ranges::count(stored, name) == 1 && (name == slot.name || name.starts_with("FILE")),
          listing);
      compare_slot(fresh, prefix + name, slot);
      const uint64_t inode = fresh.tree().resolve(prefix + name)->inode();
      require(inodes.try_emplace(slot.file.get(), inode).first->second == inode,
              name + " is no alias");
      distinct.insert(inode);
      // Medium Systems have 0001 for every file.
      if (!fresh.attribute(prefix + name, "sequence").empty() &&
          fresh.attribute(prefix + name, "system") != "MCPV-1")
        require(parse_number(fresh.attribute(prefix + name, "sequence")) == position + 1,
                name + " has a wrong sequence number");
      has_damage |= slot.file->version->is_damaged;
      ++position;
    }
    require(position == stored.size(), listing);
    require(distinct.size() == inodes.size(), "two files are aliases");
  }
  require(has_damage || fresh.problems().empty(), fresh.problems());
}

// Of an append, only the new bytes need be rescued.
void Driver::expect_rescue(const std::string& text) {
  expects_report_ = true;
  if (text.empty()) return;
  const auto& saved = opened_.rescue().saved;
  require(std::any_of(saved.begin() + static_cast<ptrdiff_t>(rescues_seen_), saved.end(),
                      [&](const auto& own) {
                        return !own.second.empty() && text.ends_with(in_model_terms(own.second));
                      }),
          fmt::format("[{}] was not rescued", text));
}

}  // namespace legacyfs::test
