#include "tests/support/opened.h"

#include "formats/text.h"
#include "fs/option_table.h"
#include "fs/survey.h"

namespace legacyfs::test {

Options options_of(std::string_view text) {
  Options options;
  for (const auto& [name, value] : split_options(text)) set_option(options, name, value);
  return options;
}

Opened::Opened(const Bytes& image, std::string_view options)
    : Opened(std::vector<Bytes>(1, image), options) {}

Opened::Opened(const std::vector<Bytes>& images, std::string_view options) {
  Names paths;
  for (const Bytes& image : images) {
    paths.push_back(
        scratch_.write(paths.empty() ? "image" : fmt::format("image{}", paths.size()), image));
  }
  tree_ = std::make_unique<Tree>(paths, options_of(options));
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

Error failure_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("it did not fail");
}

}  // namespace legacyfs::test
