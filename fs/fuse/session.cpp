#include "fs/fuse/session.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <fstream>

#include "devices/base/log.h"
#include "fs/fuse/processes.h"
#include "fs/fuse/request.h"
#include "fs/tree/file_node.h"

namespace legacyfs::fuse {
namespace {

constexpr unsigned most_threads = 16;
constexpr unsigned read_ahead_kib = 2048;

void forward_to_log(fuse_log_level, const char* format, va_list arguments) {
  std::array<char, 1024> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  const std::string_view message = text.data();
  log::warning(message.substr(0, message.find_last_not_of('\n') + 1));
}

// The protocol can only lower the kernel's read-ahead of 128 KiB. Root may raise it here.
void raise_read_ahead(const std::string& directory) {
  struct statx status {};
  if (statx(AT_FDCWD, directory.c_str(), AT_STATX_DONT_SYNC, 0, &status) != 0) return;
  std::ofstream(
      fmt::format("/sys/class/bdi/{}:{}/read_ahead_kb", status.stx_dev_major, status.stx_dev_minor))
      << read_ahead_kib;
}

void start(void* data, fuse_conn_info* connection) {
  // READDIRPLUS needs sizes, and sizes need a scan.
  connection->want &= ~(FUSE_CAP_READDIRPLUS | FUSE_CAP_READDIRPLUS_AUTO);
  const MountSettings& settings = static_cast<Mount*>(data)->settings;
  raise_read_ahead(settings.directory);
  connection->max_readahead = read_ahead_kib << 10;
  settings.on_ready();
}

// `umount -f` ends a session just as an unmount does, which drops the releases that are still
// queued. But only it leaves a file that was not closed.
bool was_cut_off(const std::shared_ptr<Handle>& handle) {
  return handle->draft && handle->draft->has_changes() &&
         (!handle->was_closed ||
          is_held_open(inode_in_view(handle->file().id(), handle->tree_view())));
}

using Session = std::unique_ptr<fuse_session, decltype(&fuse_session_destroy)>;

Session make_session(Mount& mount) {
  char* joined = nullptr;
  for (const std::string& option : mount.settings.kernel_options) {
    fuse_opt_add_opt_escaped(&joined, option.c_str());
  }
  fuse_args arguments = FUSE_ARGS_INIT(0, nullptr);
  for (const char* argument : {"legacyfs", "-o", static_cast<const char*>(joined)}) {
    fuse_opt_add_arg(&arguments, argument);
  }
  std::free(joined);

  fuse_lowlevel_ops operations{.init = start};
  add_read_operations(operations);
  add_write_operations(operations);
  Session session(fuse_session_new(&arguments, &operations, sizeof operations, &mount),
                  fuse_session_destroy);
  fuse_opt_free_args(&arguments);
  if (!session) fail(ErrorKind::usage, "libfuse refused the mount options");
  return session;
}

}  // namespace

Editor::Ending serve(Tree& tree, Editor* editor, const MountSettings& settings) {
  fuse_set_log_func(forward_to_log);
  Mount mount{tree, editor, settings, InodeTable(tree.root())};
  const Session session = make_session(mount);
  fuse_set_signal_handlers(session.get());
  if (fuse_session_mount(session.get(), settings.directory.c_str()) != 0) {
    fuse_remove_signal_handlers(session.get());
    fail(ErrorKind::io, "cannot mount on {}; FUSE needs /dev/fuse and the fuse3 package",
         settings.directory);
  }

  fuse_loop_config* config = fuse_loop_cfg_create();
  fuse_loop_cfg_set_max_threads(config, most_threads);
  const int result = fuse_session_loop_mt(session.get(), config);
  fuse_loop_cfg_destroy(config);
  fuse_session_unmount(session.get());
  fuse_remove_signal_handlers(session.get());
  if (result < 0) fail(ErrorKind::io, "the FUSE session failed: {}", std::strerror(-result));
  const bool was_signalled = result > 0;
  return was_signalled || std::ranges::any_of(mount.handles.all(), was_cut_off)
             ? Editor::Ending::interrupted
             : Editor::Ending::unmounted;
}

}  // namespace legacyfs::fuse
