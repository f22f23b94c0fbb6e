#include "fs/tree/attributes.h"

#include "fs/options/option_table.h"

namespace legacyfs {
namespace {

constexpr std::pair<const char*, OptionKey> options_of_attributes[] = {
    {xattr::recfm, option::recfm},
    {xattr::lrecl, option::lrecl},
    {xattr::blksize, option::blksize},
    {xattr::dsorg, option::dsorg},
    {xattr::key, option::key}};

}  // namespace

bool xattr::is_format(std::string_view name) {
  return name == lengths || std::ranges::any_of(options_of_attributes,
                                                [&](const auto& row) { return name == row.first; });
}

bool xattr::is_ours(std::string_view name) { return name.starts_with(prefix) || is_format(name); }

std::string value_of(const Attributes& attributes, std::string_view name) {
  return find_attribute(attributes, name).value_or("");
}

void set_value(Attributes& attributes, std::string_view name, std::string value) {
  std::erase_if(attributes, [&](const auto& attribute) { return attribute.first == name; });
  attributes.emplace_back(name, std::move(value));
}

Attributes format_attributes(const FileInfo& info) {
  Attributes attributes = {{xattr::recfm, info.format.recfm()},
                           {xattr::lrecl, std::to_string(info.format.lrecl)},
                           {xattr::blksize, std::to_string(info.format.blksize)},
                           {xattr::dsorg, std::string(info.dsorg())}};
  if (info.key)
    attributes.emplace_back(xattr::key, fmt::format("{}:{}", info.key->offset, info.key->size));
  return attributes;
}

Attributes only_format(Attributes attributes) {
  std::erase_if(attributes,
                [](const auto& attribute) { return !xattr::is_format(attribute.first); });
  return attributes;
}

bool has_format_attributes(const Attributes& attributes) {
  return !value_of(attributes, xattr::recfm).empty() || !value_of(attributes, xattr::lrecl).empty();
}

Options with_format_attributes(Options options, const Attributes& attributes) {
  if (!value_of(attributes, xattr::recfm).empty()) {
    for (const OptionKey key : {option::lrecl, option::blksize}) options.erase(key);
  }
  for (const auto& [name, key] : options_of_attributes) {
    const std::string value = value_of(attributes, name);
    if (!value.empty() && value != "0") set_option(options, key.name, value);
  }
  return options;
}

Attributes label_attributes(const Attributes& attributes) {
  Attributes labels;
  for (const auto& [name, value] : attributes) {
    if (name.starts_with(xattr::prefix))
      labels.emplace_back(name.substr(xattr::prefix.size()), value);
  }
  return labels;
}

}  // namespace legacyfs
