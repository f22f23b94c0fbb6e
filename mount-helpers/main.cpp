#include <CLI/CLI.hpp>
#include <malloc.h>

#include "devices/base/strings.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"

namespace legacyfs::cli {
namespace {

constexpr const char* examples = R"(Examples:
  legacyfs mount reel.het /mnt && grep -r PAYROLL /mnt
  legacyfs ls -l reel.het
  legacyfs cat reel.het PAYROLL.MASTER -o codepage=273
  legacyfs unmount /mnt
)";

// The commands, and the arguments that each of them takes.
class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "legacyfs " LEGACYFS_VERSION);
    app_.require_subcommand(1);
    add_mounting();
    add_reading();
    add_making();
    add_backup();
    app_.footer(fmt::format("{}\n{}\n{}", examples, options_help(), exit_code_help));
  }

  ExitCode run(int count, char** words) {
    try {
      app_.parse(count, words);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? ExitCode::success : ExitCode::usage;
    }
    return chosen_(arguments_);
  }

  std::vector<std::string> command_names() {
    std::vector<std::string> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.push_back(command->get_name());
    return names;
  }

 private:
  using Command = ExitCode (*)(const Arguments&);

  void add_mounting() {
    CLI::App& mounting = add_opening("mount", mount, "Show a volume as a directory",
                                     "reel1.aws reel2.aws /mnt -o codepage=1047");
    add_images_and_directory(mounting);
    mounting.add_flag("-f,--foreground", arguments_.foreground,
                      "Stay attached and log to the terminal");
    add("unmount", unmount, "Unmount, and wait for the daemon to finish", "/mnt")
        .add_option("DIR", arguments_.directory)
        ->required();
  }

  void add_reading() {
    CLI::App& describing =
        add_opening("info", info, "Say what an image is, and why", "reel.tap --json");
    add_image_set(describing);
    add_json(describing);

    CLI::App& listing = add_opening("ls", ls, "List files without mounting", "-lR reel.het");
    add_image(listing);
    listing.add_option("PATH", arguments_.paths)->expected(0, 1);
    listing.add_flag("-l", arguments_.long_listing,
                     "Show view, format, record length, records, size and date");
    listing.add_flag("-R", arguments_.recursive, "List the directories inside too");
    add_json(listing);

    CLI::App& printing = add_opening("cat", cat, "Write files to standard output",
                                     "reel.het .views/raw/PAYROLL.MASTER");
    add_image(printing);
    printing.add_option("PATH", arguments_.paths)->required();

    CLI::App& checking = add_opening(
        "check", check, "Read everything; exit 0 only if it is sound; -o rw mends", "reel.het");
    add_image_set(checking);
    add_json(checking);
    checking.add_option("--manifest", arguments_.manifest,
                        "Also compare with an extracted directory, or its manifest");

    add_json(add("formats", formats, "Say what is read, what is written, and on what evidence",
                 "--json"));
  }

  void add_making() {
    CLI::App& creating = add_opening("create", create, "Make a volume without files",
                                     "work.cckd --format ibm-pack --volume WORK01 --device 3350");
    add_image(creating);
    creating
        .add_option("--format", arguments_.format,
                    "ibm-tape, ansi-tape, ibm-pack...; see legacyfs formats")
        ->required();
    add_new_volume(creating);
  }

  void add_backup() {
    CLI::App& extracting = add_opening("extract", extract, "Copy the tree out, with a manifest",
                                       "reel.het backup/reel");
    add_images_and_directory(extracting);
    extracting.add_flag("--members", arguments_.members, "Also write each NAME.d beside its file");
    add_json(extracting);

    CLI::App& restoring = add_opening(
        "restore", restore, "Make a new image from an extracted directory", "backup/reel copy.tap");
    restoring.add_option("DIR", arguments_.directory)->required();
    add_image(restoring);
    restoring.add_option("--format", arguments_.format, "Another format than the manifest's");
    add_new_volume(restoring);
    add_json(restoring);
  }

  void add_images_and_directory(CLI::App& command) {
    command
        .add_option("IMAGE_AND_DIR", arguments_.images,
                    "One image, all of a set, or a directory of images; then the directory")
        ->required()
        ->expected(2, -1);
    command.final_callback([this] {
      arguments_.directory = arguments_.images.back();
      arguments_.images.pop_back();
    });
  }

  void add_new_volume(CLI::App& command) {
    command.add_option("--volume", arguments_.serial, "The volume's serial");
    command.add_option("--device", arguments_.device,
                       "The drive: 2311 to 3390, or a model such as 3390-3");
    command.add_option("--cylinders", arguments_.cylinders,
                       "For a pack smaller or larger than the drive's");
    command.add_flag("--force", arguments_.force, "Replace IMAGE if it exists");
  }

  CLI::App& add(const std::string& name, Command command, const std::string& purpose,
                std::string_view example) {
    CLI::App* subcommand = app_.add_subcommand(name, purpose);
    subcommand->parse_complete_callback([this, command] { chosen_ = command; });
    subcommand->footer(fmt::format("Example:\n  legacyfs {} {}\n", name, example));
    return *subcommand;
  }

  // For a command that opens an image.
  CLI::App& add_opening(const std::string& name, Command command, const std::string& purpose,
                        std::string_view example) {
    CLI::App& subcommand = add(name, command, purpose, example);
    subcommand.add_option("-o", arguments_.option_lists, "Options, as listed below")
        ->allow_extra_args(false);
    subcommand.footer(subcommand.get_footer() + "\n" + options_help());
    return subcommand;
  }

  void add_image(CLI::App& command) {
    command
        .add_option_function<std::string>(
            "IMAGE", [this](const std::string& path) { arguments_.images = {path}; })
        ->required();
  }

  void add_image_set(CLI::App& command) {
    command.add_option("IMAGE", arguments_.images, "One image, or all of a set")->required();
  }

  void add_json(CLI::App& command) { command.add_flag("--json", arguments_.json, "Print JSON"); }

  CLI::App app_{"Shows legacy tapes, disk packs and record files as directories.", "legacyfs"};
  Arguments arguments_;
  Command chosen_ = nullptr;
};

// Chunks of a few hundred KiB come and go all the time. By default each would be mapped afresh, and
// each thread would keep a heap of its own.
void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  mallopt(M_ARENA_MAX, 1);
}

ExitCode dispatch(int count, char** words) {
  const std::vector<std::string> operands(words + 1, words + count);
  if (std::string_view(words[0]).ends_with("mount.legacyfs")) return mount_helper(operands);

  CommandLine command_line;
  const std::vector<std::string> names = command_line.command_names();
  if (operands.empty() || operands[0].starts_with('-') ||
      std::ranges::count(names, operands[0]) > 0) {
    return command_line.run(count, words);
  }
  // For the type fuse.legacyfs, mount.fuse3 runs "legacyfs IMAGE DIR -o OPTIONS".
  if (operands.size() == 4 && operands[2] == "-o" && access(operands[0].c_str(), F_OK) == 0) {
    return mount_helper(operands);
  }
  fail(ErrorKind::usage, "unknown command '{}'{}", operands[0], suggest(operands[0], names));
}

}  // namespace
}  // namespace legacyfs::cli

int main(int count, char** words) {
  using namespace legacyfs::cli;
  keep_freed_memory();
  return static_cast<int>(report_failure([&] {
    const ExitCode code = dispatch(count, words);
    flush_output();
    return code;
  }));
}
