#include "tests/support/opened.h"

#include "devices/base/strings.h"
#include "formats/registry.h"
#include "fs/options/option_table.h"
#include "fs/tree/survey.h"

namespace legacyfs::test {

Options options_of(std::string_view text) {
  Options options;
  for (const auto& [name, value] : split_options(text)) set_option(options, name, value);
  return options;
}

std::string MemoryRescue::save(const std::string& path_in_tree, const ByteSource& bytes) {
  std::string text;
  bytes([&](ByteView piece) { text += as_text(piece); });
  saved.emplace_back(path_in_tree, text);
  return "memory";
}

Opened::Opened(const Bytes& image, std::string_view options) : Opened(MemoryHost(image), options) {}

Opened::Opened(const std::vector<Bytes>& images, std::string_view options) : host_(images.front()) {
  for (size_t i = 1; i < images.size(); ++i)
    host_.create(paths_.emplace_back(fmt::format("image{}", i)), {})->write(0, images[i]);
  reopen(options);
}

Opened::Opened(MemoryHost host, std::string_view options, std::function<void()> before_step)
    : host_(std::move(host)) {
  host_.before_step = std::move(before_step);
  reopen(options);
}

void Opened::reopen(std::string_view options) {
  editor_.reset();
  tree_.reset();
  tree_ = std::make_unique<VolumeTree>(paths_, options_of(options), host_);
  editor_ = std::make_unique<Editor>(*tree_, rescue_);
}

Names Opened::names(const std::string& path) const {
  Names names;
  tree_->resolve(path)->list(0, [&](const ListedName& listed) {
    names.emplace_back(listed.name);
    return true;
  });
  return names;
}

std::string Opened::read(const std::string& path) const {
  const NodePtr node = tree_->resolve(path);
  const uint64_t size = node->status().size;
  std::string text;
  for (size_t before = SIZE_MAX; before != text.size();) {
    before = text.size();
    const Slices slices = node->read(before, 100'000);
    for (const ByteView bytes : slices.views) text += as_text(bytes);
  }
  if (text.size() != size) throw std::logic_error(path + " does not have the size that stat gave");
  return text;
}

std::string Opened::attribute(const std::string& path, const std::string& name) const {
  for (const auto& [known, value] : tree_->resolve(path)->attributes()) {
    if (known == "user." + name || known == "user.legacyfs." + name) return value;
  }
  return "";
}

std::string Opened::problems() const { return join(survey_tree(*tree_).problems, "\n"); }

std::string Opened::everything(const std::string& path) const {
  if (tree_->resolve(path)->type() == NodeType::file) return path + "=" + read(path);
  Names sorted = names(path);
  std::ranges::sort(sorted);
  std::string all = path;
  for (const std::string& name : sorted) all += everything(path + "/" + name);
  return all;
}

std::pair<NodePtr, std::string> Opened::split_path(const std::string& path) const {
  const size_t start = path.rfind('/') + 1;
  return {tree_->resolve(path.substr(0, start)), path.substr(start)};
}

void Opened::write_to(Node& file, Editor::Opening opening, std::string_view bytes,
                      const Attributes& attributes) const {
  Editor& editor = *editor_;
  const auto handle = editor.open(file, opening, last_process_);
  try {
    // In odd pieces, so that lines and characters are split.
    for (size_t at = 0, size = 0; at < bytes.size(); at += size) {
      size = at == 0 ? 1001 : 50'001;
      editor.write(*handle, std::nullopt, as_bytes(bytes.substr(at, size)));
    }
    for (const auto& [name, value] : attributes) editor.set_attribute(file, name, value);
    editor.sync(*handle);
  } catch (const Error&) {
    editor.release(*handle);
    throw;
  }
  editor.release(*handle);
}

void Opened::write(const std::string& path, std::string_view bytes,
                   const Attributes& attributes) const {
  const auto [directory, name] = split_path(path);
  if (!directory->lookup(name))
    editor_->create(*directory, name,
                    attributes.empty() ? Editor::Creation::plain : Editor::Creation::exclusive,
                    ++last_process_);
  write_to(*directory->lookup(name), Editor::Opening::truncates, bytes, attributes);
}

void Opened::append(const std::string& path, std::string_view bytes) const {
  const auto [directory, name] = split_path(path);
  if (!directory->lookup(name)) return write(path, bytes);
  write_to(*directory->lookup(name), Editor::Opening::keeps_content, bytes, {});
}

void Opened::remove(const std::string& path) const {
  const auto [directory, name] = split_path(path);
  editor_->remove(*directory, name, tree_->resolve(path)->type(), ++last_process_);
}

void Opened::rename(const std::string& path, const std::string& new_path) const {
  const auto [directory, name] = split_path(path);
  const auto [new_directory, new_name] = new_path.find('/') == std::string::npos
                                             ? std::pair(directory, new_path)
                                             : split_path(new_path);
  editor_->rename(*directory, name, *new_directory, new_name, Editor::Replacing::allowed,
                  ++last_process_);
}

void Opened::make_directory(const std::string& path) const {
  const auto [directory, name] = split_path(path);
  editor_->make_directory(*directory, name);
}

Bytes created(const std::string& format, const std::string& container, const std::string& device) {
  const std::string usual = format.ends_with("tape")   ? "aws"
                            : format.ends_with("pack") ? "cckd"
                                                       : "flat";
  const auto image = std::make_shared<Spool>();
  find_system(format).create(
      {image, container.empty() ? usual : container},
      {"NEW001", device, format.ends_with("pack") ? std::optional<uint64_t>(10) : std::nullopt});
  return image->read(0, image->size());
}

Error failure_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("it did not fail");
}

}  // namespace legacyfs::test
