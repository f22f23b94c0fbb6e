#pragma once

#include "formats/model/options.h"

namespace legacyfs {

// Per-file options by glob, from the TOML file that docs/options.md describes.
class Rules {
 public:
  Rules() = default;
  // Throws ErrorKind::usage, with the line.
  explicit Rules(const std::string& path);
  static Rules named_in(const Options& options) {
    return options.has(option::rules) ? Rules(options.text(option::rules)) : Rules();
  }

  // What the rules say of the file at `path`, from the root. Later rules override earlier ones.
  // Nothing if none matches.
  std::optional<Options> options_for(const std::string& path) const;

  std::vector<Options> all_options() const;

 private:
  struct Rule {
    std::string glob;
    Options options;
    size_t line;
  };

  std::vector<Rule> rules_;
};

}  // namespace legacyfs
