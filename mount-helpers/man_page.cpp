// docs/man/legacyfs.1 is what this prints: legacyfs help --man
#include "devices/base/strings.h"
#include "formats/registry.h"
#include "mount-helpers/help.h"

namespace legacyfs::cli {
namespace {

// One line of text, which roff is to take as it is.
std::string roff(std::string_view text) {
  std::string line = text.starts_with('.') || text.starts_with('\'') ? "\\&" : "";
  for (const char c : text)
    line += c == '-' ? "\\-" : c == '\\' ? "\\e" : c == '\'' ? "\\(aq" : std::string(1, c);
  return line + "\n";
}

std::string tagged(const Definitions& definitions) {
  std::string text;
  for (const auto& [term, meaning] : definitions) text += ".TP\n.B " + roff(term) + roff(meaning);
  return text;
}

std::string commands_section() {
  std::string text = ".SH COMMANDS\n";
  for (const Command& command : commands()) {
    if (command.purpose.empty()) continue;
    text += ".SS " + roff(usage_of(command)) + roff(summary_of(command)) +
            tagged(flags_of(command)) + ".PP\n" +
            roff(fmt::format("Example: legacyfs {} {}", command.name, command.example));
  }
  return text;
}

std::string options_section() {
  std::string text = ".SH OPTIONS\n" + roff("Options follow -o, and are separated by commas.");
  for (const auto& [title, options] : general_options())
    text += ".SS " + roff(title) + tagged(options);
  for (const System* system : systems()) {
    if (const Definitions own = options_of(*system); !own.empty())
      text += ".SS " + roff(fmt::format("For the format {}", system->name)) + tagged(own);
  }
  return text;
}

}  // namespace

std::string man_page() {
  Definitions codes;
  for (const ExitMeaning& meaning : exit_meanings)
    codes.emplace_back(std::to_string(static_cast<int>(meaning.code)), meaning.in_full);
  return R"(.\" Made by: legacyfs help --man
.TH LEGACYFS 1
.SH NAME
legacyfs \- show legacy tapes, disk packs and record files as directories
.SH SYNOPSIS
.B legacyfs
.I command
.RI [ operands ]
.RB [ \-o
.IR options ]
.SH DESCRIPTION
Images are recognised by content, and may be compressed with gzip, bzip2, xz or zstd.
A mount is read-only by default.
With
.BI \-o\ overlay= file
all changes go to that file, and the image is not written before a
.BR commit .
Only
.B mount
and
.B unmount
need FUSE.
A path in an image may also be written LIBRARY(MEMBER).
)" + commands_section() +
         ".SH VIEWS\n" + roff("Every file is also under .views/NAME, in each of these views.") +
         tagged(view_definitions()) + options_section() + ".SH EXIT STATUS\n" + tagged(codes) +
         R"(.SH SEE ALSO
.BR mount.legacyfs (8),
and the manual in
.IR /usr/share/doc/legacyfs .
)";
}

}  // namespace legacyfs::cli
