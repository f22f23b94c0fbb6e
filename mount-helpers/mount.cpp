#include <unistd.h>

#include <filesystem>

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "fs/fuse/session.h"
#include "fs/options/option_table.h"
#include "fs/tree/collection.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/daemon.h"
#include "mount-helpers/farewell.h"
#include "mount-helpers/option_keys.h"
#include "mount-helpers/refusals.h"

namespace legacyfs::cli {
namespace {

std::string absolute(const std::string& path) { return std::filesystem::absolute(path).string(); }

std::string mount_point(const std::string& directory) {
  // mount.fuse3 hands over a mount that it has made itself.
  if (directory.starts_with("/dev/fd/")) return directory;
  std::error_code failure;
  if (!std::filesystem::is_directory(directory, failure)) {
    fail(ErrorKind::io, "cannot mount on {}: {}", directory,
         failure ? failure.message() : "it is not a directory");
  }
  return std::filesystem::canonical(directory).string();
}

fuse::MountSettings settings_from(const Arguments& arguments, const Options& options) {
  fuse::MountSettings settings{
      .directory = mount_point(arguments.directory),
      .kernel_options = {"nosuid", "nodev", "default_permissions", "subtype=legacyfs",
                         "fsname=" +
                             options.text(option::fsname, absolute(arguments.images.front()))},
      .uid = static_cast<unsigned>(options.number(option::uid).value_or(getuid())),
      .gid = static_cast<unsigned>(options.number(option::gid).value_or(getgid())),
      .umask = static_cast<unsigned>(*parse_number(options.text(option::umask, "022"), 8))};
  for (const OptionKey flag :
       {option::allow_other, option::allow_root, option::auto_unmount, option::debug}) {
    if (options.has(flag)) settings.kernel_options.emplace_back(flag.name);
  }
  return settings;
}

// A commit holds the tree, and would wait for ever for a file that it reached through the mount.
void require_uncovered(const std::string& directory, const VolumeTree& tree, const Options& options,
                       const RescueDirectory& rescue) {
  const std::string& image = tree.images().written_path();
  std::vector<std::string> needed = {image, temporary_directory(), rescue.state_directory()};
  std::vector<Options> all = tree.root_file().setting()->context->rules.all_options();
  all.push_back(options);
  for (const Options& own : all) {
    for (const OptionKey key : {option::copybook, option::codepage}) {
      if (own.text(key).starts_with('/')) needed.push_back(own.text(key));
    }
  }
  for (const std::string& path : needed) {
    std::error_code ignored;
    if ((std::filesystem::weakly_canonical(path, ignored).string() + "/")
            .starts_with(directory + "/"))
      fail(ErrorKind::usage, "a writable mount on {} would hide {}, which it needs", directory,
           path);
  }
}

// The tree is closed before the farewell, so that whoever waits may use the image at once.
ExitCode serve(const Arguments& arguments, const Options& options, const Detach& detach) {
  fuse::MountSettings settings = settings_from(arguments, options);
  const FarewellSocket farewell;
  settings.farewell_socket = farewell.name();
  settings.on_ready = [&] {
    if (!detach) return;
    if (!options.has(option::log)) log::send_to_syslog();
    detach();
  };
  Refusals refusals;
  settings.on_refusal = std::bind_front(&Refusals::add, &refusals);
  std::vector<std::string> unsaved;
  Farewell last_words;
  {
    const auto tree = open_tree(arguments.images, options, settings.directory);
    tree->salvage_hints().log(tree->path());
    RescueDirectory rescue;
    std::optional<Editor> editor;
    if (VolumeTree* volume = tree->writable()) {
      require_uncovered(settings.directory, *volume, options, rescue);
      volume->warn_of_flaws();
      editor.emplace(*volume, rescue);
    }
    if (options.has(option::log)) log::send_to_file(options.text(option::log));
    settings.kernel_options.emplace_back(editor ? "rw" : "ro");
    auto ending = Editor::Ending::interrupted;
    last_words.code = report_failure([&] {
      ending = fuse::serve(*tree, editor ? &*editor : nullptr, settings);
      return ExitCode::success;
    });
    if (editor) unsaved = editor->finish(ending);
  }
  last_words.message = join(refusals.lines_with(unsaved), "\n");
  if (!unsaved.empty()) last_words.code = ExitCode::refused;
  farewell.send(last_words);
  return last_words.code;
}

}  // namespace

ExitCode mount(const Arguments& arguments) {
  const Options options = arguments.options();
  if (options.has(option::debug)) log::set_verbose(/*verbose=*/true);
  if (arguments.foreground) return serve(arguments, options, nullptr);
  return run_as_daemon([&](const Detach& detach) { return serve(arguments, options, detach); });
}

ExitCode mount_helper(std::span<const std::string> words) {
  Arguments arguments;
  std::vector<std::string> operands;
  bool is_fake = false;
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    const bool has_value = i + 1 < words.size();
    if (word == "-o" && has_value) {
      arguments.option_lists.push_back(words[++i]);
    } else if (word == "-t" && has_value) {
      ++i;
    } else if (!word.starts_with('-')) {
      operands.push_back(word);
    } else if (word.find_first_not_of("-sfnv") == std::string::npos) {
      arguments.sloppy = arguments.sloppy || word.find('s') != std::string::npos;
      is_fake = is_fake || word.find('f') != std::string::npos;
    } else {
      fail(ErrorKind::usage, "mount.legacyfs does not support {}", word);
    }
  }
  if (operands.size() != 2) {
    fail(ErrorKind::usage, "usage: mount.legacyfs IMAGE DIR [-sfnv] [-o OPTIONS]");
  }
  arguments.images = {operands[0]};
  arguments.directory = operands[1];
  arguments.is_from_mount_8 = true;
  if (!is_fake) return mount(arguments);
  open_tree(arguments.images, arguments.options());
  return ExitCode::success;
}

}  // namespace legacyfs::cli
