#pragma once

#include <optional>
#include <string>

#include "devices/base/file_descriptor.h"
#include "mount-helpers/exit_code.h"

// The kernel finishes an unmount while the daemon still runs. So `legacyfs unmount` connects to the
// daemon's socket first, and the daemon answers whoever waits there as its last act.
namespace legacyfs::cli {

struct Farewell {
  ExitCode code = ExitCode::success;
  std::string message;
};

class FarewellSocket {
 public:
  FarewellSocket();

  const std::string& name() const { return name_; }
  void send(const Farewell& farewell) const;

 private:
  std::string name_;
  FileDescriptor listener_;
};

class FarewellWait {
 public:
  // Not connected if no daemon listens there.
  explicit FarewellWait(const std::string& socket_name);

  bool is_connected() const { return socket_.is_open(); }
  // Waits for the daemon to exit. Nothing if it died without a word.
  std::optional<Farewell> receive() const;

 private:
  FileDescriptor socket_;
};

}  // namespace legacyfs::cli
