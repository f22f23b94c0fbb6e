#include "fs/options/option_table.h"

#include <filesystem>

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/records/access/keyed_file.h"
#include "formats/registry.h"
#include "formats/text/catalog.h"
#include "formats/text/user_text.h"
#include "fs/views/view.h"

namespace legacyfs {
namespace {

using Scope = OptionSpec::Scope;

template <uint64_t most>
void require_at_most(const std::string& value) {
  if (parse_number(value) > most) fail(ErrorKind::usage, "the limit is {}", most);
}

void require_octal_byte(const std::string& value) { require_octal(value, 0377); }

void require_container(const std::string& value) {
  std::vector<std::string> names = container_names();
  names.emplace_back("flat");
  if (std::ranges::count(names, value) == 0) {
    fail(ErrorKind::usage, "unknown container '{}'{}", value,
         suggest(value, names, "legacyfs formats lists them"));
  }
}

void require_folder(const std::string& value) {
  if (std::error_code ignored; !std::filesystem::is_directory(value, ignored))
    fail(ErrorKind::usage, "{} is no folder", value);
}

constexpr OptionSpec tree_options[] = {
    {option::view, "NAME", Scope::file, "the view shown at the root; auto by default",
     [](const std::string& value) { find_view(value); }},
    {option::codepage, "NAME", Scope::file, "037, 1047, 930, 1252, utf-8... or a table file",
     [](const std::string& value) { find_charset(value); }},
    {option::newline, "lf|nl", Scope::file,
     "the EBCDIC byte for a line feed: 0x25, or 0x15 as in z/OS UNIX"},
    {option::recfm, "FORMAT", Scope::file,
     "the record format where labels give none: FB, VB, U, D...",
     [](const std::string& value) { RecordFormat::parse(value); }},
    {option::lrecl, "N", Scope::file, "the record length, likewise",
     require_at_most<limits::record_size>},
    {option::blksize, "N", Scope::file, "the block size, likewise",
     require_at_most<limits::block_size>},
    {option::prefix, "N", Scope::file,
     "bytes before the records of each block, or before each bare record", require_at_most<99>},
    {option::pad, "OCTAL", Scope::file,
     "the character that pad records or block ends are filled with", require_octal_byte},
    {option::align, "word|byte", Scope::file,
     "whether each record starts on a word, where the data does not show it"},
    {option::control, "asa|machine|os3|gcos6", Scope::file,
     "the printer control that records start with, where labels do not say"},
    {option::key, "OFFSET:LENGTH", Scope::file, "treat a file as keyed on those bytes, from 0",
     [](const std::string& value) { parse_key(value); }},
    {option::altkey, "OFFSET:LENGTH", Scope::file, "a further key, which may have duplicates",
     [](const std::string& value) { parse_key(value); }, true},
    {option::collate, "native|ascii|ebcdic|cobol6", Scope::file, "the order of those keys"},
    {option::dsorg, "NAME", Scope::file,
     "for a new file: sequential, relative, indexed or fixed-relative"},
    {option::copybook, "FILE", Scope::file, "the record layout for the jsonl and csv views",
     [](const std::string& value) { read_user_file(value); }},
    {option::copypath, "DIR", Scope::file, "a further folder in which its COPY looks",
     require_folder, true},
    {option::record, "NAME", Scope::file, "the one of its records to use, or the FD"},
    {option::select, "FIELD", Scope::file, "the field whose value chooses among its record types"},
    {option::when, "VALUE:NAME", Scope::file, "the record, or redefining item, for one such value",
     nullptr, true},
    {option::cobol, "ibm|gnucobol|microfocus", Scope::file,
     "the compiler, which sets sizes and the next three"},
    {option::odo, "slide|fixed", Scope::file,
     "whether a field follows the used part of a DEPENDING ON table, or all of it"},
    {option::comp5, "big|little", Scope::file, "the byte order of COMP-5 and BINARY-LONG fields"},
    {option::floating, "hex|ieee|ieee-le", Scope::file, "the form of COMP-1 and COMP-2 fields"},
    {option::national, "utf-16|utf-16le|dbcs", Scope::file, "what PIC N fields hold"},
    {option::edited, "text|number", Scope::file, "what a field such as PIC -ZZ9.99 gives; text"},
    {option::trim, "blank|nul", Scope::file, "with nul, text fields also lose trailing NULs"},
    {option::salvage, "", Scope::file,
     "show what can be had from damaged files and past a tape's end"},
    {option::nesting, "N", Scope::file,
     "levels of archives inside files that open as directories; 4",
     require_at_most<limits::nesting>},
    {option::letter_case, "stored|lower", Scope::volume,
     "list names as the medium has them, or in lower case"},
    {option::rules, "FILE", Scope::volume, "per-file options by glob, in TOML"},
    {option::format, "NAME", Scope::volume, "skip detection; see legacyfs formats",
     [](const std::string& value) { find_system(value); }},
    {option::container, "NAME", Scope::volume, "skip detection of the container",
     require_container},
    {option::with, "IMAGE", Scope::volume, "a further image of the same set", nullptr, true},
    {option::join, "", Scope::volume, "join reels that have no labels, or whose serials disagree"},
    {option::overlay, "FILE", Scope::volume,
     "keep all changes in FILE and never write the image; see diff and commit"},
    {option::shadow, "FILE", Scope::volume,
     "a compressed pack's shadow files, oldest first; * is 1 to 8. With rw, the last one is "
     "started if it does not exist",
     nullptr, true},
    {option::nocache, "", Scope::volume,
     "neither use nor keep sizes in the user's cache directory"},
    {option::cache_size, "N", Scope::volume, "the cap of that directory in MiB; 256",
     require_at_most<1 << 20>},
    {option::ro, "", Scope::volume, "read only, which is the default"},
    {option::rw, "", Scope::volume, "allow changes"},
    {option::write, "", Scope::volume, "the same, also through mount(8), which passes rw unasked"},
    {option::force, "", Scope::file, "change files that are protected or have not expired"},
};

// A daemon leaves the working directory, and opens these files only later.
std::string anchored(const OptionSpec& spec, const std::string& value) {
  std::error_code ignored;
  const bool is_read_later = spec.name() == option::copybook.name ||
                             spec.name() == option::rules.name ||
                             spec.name() == option::codepage.name;
  return spec.name() == option::copypath.name ||
                 (is_read_later && std::filesystem::is_regular_file(value, ignored))
             ? std::filesystem::absolute(value).string()
             : value;
}

std::string checked_value(const OptionSpec& spec, const std::optional<std::string>& value) {
  if (spec.value.empty()) {
    if (value) fail(ErrorKind::usage, "it takes no value");
    return "";
  }
  if (!value || value->empty())
    fail(ErrorKind::usage, "it needs a value: {}={}", spec.name(), spec.value);
  if (spec.value == "N" && !parse_number(*value))
    fail(ErrorKind::usage, "'{}' is no number", *value);
  if (spec.validate != nullptr) spec.validate(*value);
  const std::vector<std::string> choices = split(spec.value, '|');
  if (choices.size() == 1) return anchored(spec, *value);
  if (std::ranges::count(choices, to_lower(*value)) == 0) {
    fail(ErrorKind::usage, "'{}' is none of {}", *value, join(choices, ", "));
  }
  return to_lower(*value);
}

}  // namespace

std::span<const OptionSpec> common_options() { return tree_options; }

const std::vector<OptionSpec>& option_table() {
  static const std::vector<OptionSpec> table = [] {
    std::vector<OptionSpec> all(std::begin(tree_options), std::end(tree_options));
    for (const System* system : systems()) {
      for (const OptionSpec& spec : system->options) {
        if (std::ranges::count(all, spec.name(), &OptionSpec::name) == 0) all.push_back(spec);
      }
    }
    return all;
  }();
  return table;
}

const OptionSpec& set_option(Options& options, std::string_view name,
                             const std::optional<std::string>& value,
                             std::span<const OptionSpec> extra) {
  std::vector<std::string> names;
  for (const auto table : {std::span<const OptionSpec>(option_table()), extra}) {
    for (const OptionSpec& spec : table) {
      names.emplace_back(spec.name());
      if (spec.name() != to_lower(name)) continue;
      try {
        const std::string checked = checked_value(spec, value);
        spec.repeats ? options.add(spec.key, checked) : options.set(spec.key, checked);
      } catch (const Error& error) {
        throw error.within(fmt::format("option {}", spec.name()));
      }
      return spec;
    }
  }
  fail(ErrorKind::usage, "unknown option '{}'{}", name,
       suggest(name, names, "legacyfs help options lists them"));
}

std::vector<std::pair<std::string, std::optional<std::string>>> split_options(
    std::string_view text) {
  std::vector<std::string> items;
  for (const std::string& part : split(text, ',')) {
    if (!items.empty() && items.back().ends_with('\\')) {
      items.back().back() = ',';
      items.back() += part;
    } else if (!part.empty()) {
      items.push_back(part);
    }
  }
  std::vector<std::pair<std::string, std::optional<std::string>>> options;
  for (const std::string& item : items) {
    const size_t equals = item.find('=');
    options.emplace_back(item.substr(0, equals), std::nullopt);
    if (equals != std::string::npos) options.back().second = item.substr(equals + 1);
  }
  return options;
}

}  // namespace legacyfs
