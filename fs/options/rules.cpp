#include "fs/options/rules.h"

#include <fnmatch.h>
#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>

#include "devices/base/error.h"
#include "formats/text/user_text.h"
#include "fs/options/option_table.h"

namespace legacyfs {
namespace {

constexpr int64_t rules_version = 1;

class RuleReader {
 public:
  explicit RuleReader(std::string path) : path_(std::move(path)) {}

  [[noreturn]] void reject(size_t line, std::string_view cause) const {
    fail(ErrorKind::usage, "rules {}, line {}: {}", path_, line, cause);
  }

  toml::table parse() const {
    try {
      return toml::parse(normalise_user_text(read_user_file(path_)));
    } catch (const toml::parse_error& error) {
      reject(error.source().begin.line, error.description());
    }
  }

  Options options_in(const toml::table& rule) const {
    Options options;
    for (const auto& [name, node] : rule) {
      if (name == "glob") continue;
      try {
        add(options, name, node);
      } catch (const Error& error) {
        reject(node.source().begin.line, error.what());
      }
    }
    return options;
  }

 private:
  void add(Options& options, std::string_view name, const toml::node& node) const {
    if (const toml::array* values = node.as_array()) {
      for (const toml::node& value : *values) add(options, name, value);
      return;
    }
    if (node.is_table()) fail(ErrorKind::usage, R"(a glob with a dot needs quotes: ["A.B"])");
    std::optional<std::string> value;
    if (const auto* number = node.as_integer()) value = std::to_string(number->get());
    if (const auto* text = node.as_string()) value = beside_rules(name, text->get());
    const OptionSpec& spec = set_option(options, name, value);
    if (spec.scope != OptionSpec::Scope::file) {
      fail(ErrorKind::usage, "option {} is for the whole volume, not for single files", name);
    }
    if (node.is_boolean() && node.value<bool>() == false) options.erase(spec.key);
  }

  // Rules travel with the files that they name.
  std::string beside_rules(std::string_view name, const std::string& value) const {
    const bool is_folder = name == option::copypath.name;
    if (name != option::codepage.name && name != option::copybook.name && !is_folder) return value;
    const auto beside = std::filesystem::absolute(path_).parent_path() / value;
    std::error_code ignored;
    const bool is_there = is_folder ? std::filesystem::is_directory(beside, ignored)
                                    : std::filesystem::is_regular_file(beside, ignored);
    return is_there ? beside.string() : value;
  }

  std::string path_;
};

}  // namespace

Rules::Rules(const std::string& path) {
  const RuleReader reader(path);
  const auto add = [&](const toml::node& node, const std::optional<std::string>& glob) {
    const size_t line = node.source().begin.line;
    if (!node.is_table() || !glob) {
      reader.reject(line, R"(a rule starts with its glob, as in ["PAYROLL.*"])");
    }
    rules_.push_back({*glob, reader.options_in(*node.as_table()), line});
  };
  for (const auto& [name, node] : reader.parse()) {
    if (name == "version" && !node.is_table()) {
      if (node.value<int64_t>() != rules_version) {
        reader.reject(node.source().begin.line, "this release reads version 1 of the rules");
      }
    } else if (node.is_array_of_tables()) {
      for (const toml::node& rule : *node.as_array()) {
        add(rule, (*rule.as_table())["glob"].value<std::string>());
      }
    } else {
      add(node, std::string(name.str()));
    }
  }
  std::ranges::stable_sort(rules_, {}, &Rule::line);
}

std::optional<Options> Rules::options_for(const std::string& path) const {
  std::optional<Options> options;
  for (const Rule& rule : rules_) {
    const bool is_by_path = rule.glob.find('/') != std::string::npos;
    const char* glob = rule.glob.c_str() + (rule.glob.starts_with('/') ? 1 : 0);
    const char* subject = path.c_str() + (is_by_path ? 0 : path.rfind('/') + 1);
    if (fnmatch(glob, subject, FNM_PATHNAME | FNM_CASEFOLD) != 0) continue;
    if (!options) options.emplace();
    options->override_with(rule.options);
  }
  return options;
}

std::vector<Options> Rules::all_options() const {
  std::vector<Options> all;
  for (const Rule& rule : rules_) all.push_back(rule.options);
  return all;
}

}  // namespace legacyfs
