#include "mount-helpers/command_table.h"

#include <algorithm>

#include "mount-helpers/commands.h"

namespace legacyfs::cli {
namespace {

constexpr Flag json_flag{"--json", "", "print JSON", &Arguments::json};
constexpr Flag options_flag{"-o", "OPTIONS", "separated by commas; see legacyfs help options",
                            &Arguments::option_lists};

// The flags of a command that opens an image.
std::vector<Flag> opening(std::vector<Flag> own = {}) {
  own.push_back(options_flag);
  own.push_back(
      {"-v,--verbose", "", "say what each format made of the image", &Arguments::verbose});
  return own;
}

// Those of a command that makes one.
std::vector<Flag> making(std::vector<Flag> own) {
  own.insert(own.end(), {{"--volume", "SERIAL", "the volume's serial", &Arguments::serial},
                         {"--device", "TYPE", "the drive: 2311 to 3390, or a model such as 3390-3",
                          &Arguments::device},
                         {"--cylinders", "N", "for a pack smaller or larger than the drive's",
                          &Arguments::cylinders},
                         {"--force", "", "replace IMAGE if it exists", &Arguments::force}});
  return opening(std::move(own));
}

std::vector<Command> looking_commands() {
  return {
      {"info", "IMAGE...", "say what an image is, or each one in a folder",
       "For a folder or several images it gives a line to each. For a file that is no volume it "
       "says what to try.",
       "reel.tap", info, opening({json_flag})},
      {"ls", "IMAGE [PATH]", "list files", "", "-lR reel.het", ls,
       opening({{"-l", "", "show view, format, record length, records, size and date",
                 &Arguments::long_listing},
                {"-R", "", "list the directories inside too", &Arguments::recursive},
                json_flag})},
      {"cat", "IMAGE [PATH...]", "write files to standard output",
       "An image that holds one file needs no PATH.", "work.cckd 'MY.JCL(BUILD)'", cat, opening()},
      {"check", "IMAGE...", "read everything, and report any damage",
       "It exits 0 only if it finds none. With -o rw it first mends the faults that release 1.0.0 "
       "wrote, without changing a record.",
       "reel.het", check,
       opening({{"--manifest", "DIR", "also compare with an extracted directory, or its manifest",
                 &Arguments::manifest},
                json_flag})},
      {"mount", "IMAGE... DIR", "show a volume as a directory",
       "It returns once DIR is usable. Several images are one set, and a folder of images is a "
       "collection. DIR/.views/log has the reasons for refusals and damage.",
       "work.cckd mnt -o rw,overlay=trial", mount,
       opening({{"-f,--foreground", "", "stay attached, and log to the terminal",
                 &Arguments::foreground}})},
      {.name = "unmount",
       .operands = "DIR",
       .purpose = "unmount, and repeat what was refused",
       .details = "It waits for the daemon. If something was written and is not on the medium, it "
                  "says where that was saved, and exits 6.",
       .example = "mnt",
       .run = unmount,
       .alias = "umount"},
  };
}

std::vector<Command> changing_commands() {
  return {
      {"put", "IMAGE SOURCE... PATH", "store files: all of them, or none",
       "PATH is a name, or a directory such as /. A SOURCE of - is standard input. Where a "
       "directory can hold no other, as on a tape or in a library, it gets the files of a folder.",
       "work.cckd build.jcl 'MY.JCL(BUILD)'", put,
       opening({{"-r,-R,--recursive", "", "take folders, with all that they hold",
                 &Arguments::recursive}})},
      {"rm", "IMAGE PATH...", "remove files, or empty directories", "", "reel.het OLD.DATA", rm,
       opening({{"-r,-R,--recursive", "", "remove directories with all that they hold",
                 &Arguments::recursive}})},
      {"mv", "IMAGE FROM... TO", "rename a file, or move files to a directory",
       "A file that has the new name is replaced.", "work.cckd 'MY.JCL(A)' 'MY.JCL(B)'", mv,
       opening()},
      {"mkdir", "IMAGE PATH...", "make a library or a directory", "",
       "work.cckd MY.JCL -o lrecl=80", mkdir, opening()},
      {"diff", "IMAGE [IMAGE]", "list the files that differ",
       "It compares two images, or one with and without its overlay or its shadows. With two, "
       "overlay= and shadow= are for the second. It exits 0 whether or not they differ.",
       "work.cckd -o overlay=trial", diff, opening({json_flag})},
      {"commit", "IMAGE", "apply -o overlay=FILE, and remove it",
       "The image gets all the changes, or none. To drop them instead, delete FILE.",
       "work.cckd -o overlay=trial", commit, opening()},
      {"create", "IMAGE", "make a volume without files",
       "The extension of IMAGE names the container. Only an .xmi file needs no --format.",
       "work.cckd --format ibm-pack --volume WORK01 --device 3350", create,
       making({{"--format", "NAME", "ibm-tape, ansi-tape, ibm-pack...; see legacyfs formats",
                &Arguments::format}})},
  };
}

std::vector<Command> other_commands() {
  return {
      {"extract", "IMAGE... DIR", "copy the tree out, with a manifest", "Run it again to resume.",
       "reel.het backup/reel", extract,
       opening({{"--members", "", "also write each NAME.d beside its file", &Arguments::members},
                json_flag})},
      {"restore", "DIR IMAGE", "make a new image from such a copy", "", "backup/reel copy.tap",
       restore,
       making({{"--format", "NAME", "another format than the manifest's", &Arguments::format},
               json_flag})},
      {"layout",
       "COPYBOOK",
       "list the fields of a COBOL copybook",
       "A line has the offset from 0, the size, the type and the name. In a table they are those "
       "of the first occurrence.",
       "master.cpy -o cobol=microfocus",
       layout,
       {options_flag, json_flag}},
      {"export", "IMAGE [PATH] OUT", "write a file's fields to a SQLite database",
       "It makes a table for each record type and for each OCCURS. OUT appears whole, or not at "
       "all.",
       "reel.het MASTER master.sqlite -o copybook=master.cpy", export_fields,
       opening({{"--force", "", "replace OUT if it is a database", &Arguments::force}, json_flag})},
      {"formats",
       "",
       "say what is read and written",
       "It also says on what evidence.",
       "--json",
       formats,
       {json_flag}},
      {"help",
       "[TOPIC]",
       "views, options, a FORMAT or a COMMAND",
       "",
       "ibm-pack",
       help,
       {{"--man", "", "print the man page", &Arguments::man_page}}},
      {.name = "complete", .operands = "KIND [NAME]", .run = complete},
  };
}

}  // namespace

const std::vector<Command>& commands() {
  static const std::vector<Command> table = [] {
    std::vector<Command> all;
    for (const auto group : {looking_commands, changing_commands, other_commands})
      std::ranges::move(group(), std::back_inserter(all));
    return all;
  }();
  return table;
}

const Command* find_command(std::string_view name) {
  const auto found = std::ranges::find_if(commands(), [&](const Command& command) {
    return command.name == name || (!name.empty() && command.alias == name);
  });
  return found == commands().end() ? nullptr : &*found;
}

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (!command.purpose.empty()) names.emplace_back(command.name);
  }
  return names;
}

}  // namespace legacyfs::cli
