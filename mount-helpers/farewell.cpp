#include "mount-helpers/farewell.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <array>
#include <random>

namespace legacyfs::cli {
namespace {

// An abstract address, which leaves nothing behind in any directory.
sockaddr_un address_of(const std::string& name) {
  sockaddr_un address{.sun_family = AF_UNIX};
  name.copy(address.sun_path + 1, sizeof address.sun_path - 1);
  return address;
}

bool is_own_user_or_root(const FileDescriptor& peer) {
  ucred credentials{};
  socklen_t size = sizeof credentials;
  return getsockopt(peer.get(), SOL_SOCKET, SO_PEERCRED, &credentials, &size) == 0 &&
         (credentials.uid == 0 || credentials.uid == geteuid());
}

}  // namespace

FarewellSocket::FarewellSocket()
    : name_(fmt::format("legacyfs-{}-{:08x}", getpid(), std::random_device()())),
      listener_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
  const sockaddr_un address = address_of(name_);
  if (bind(listener_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      listen(listener_.get(), SOMAXCONN) != 0) {
    fail_with_errno("listen on", name_);
  }
}

void FarewellSocket::send(const Farewell& farewell) const {
  const std::string text = static_cast<char>(farewell.code) + farewell.message;
  for (;;) {
    FileDescriptor peer(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!peer.is_open()) return;
    if (!is_own_user_or_root(peer)) continue;
    ::send(peer.get(), text.data(), text.size(), MSG_NOSIGNAL);
    peer.release();  // our exit closes it, which is what the peer waits for
  }
}

FarewellWait::FarewellWait(const std::string& socket_name)
    : socket_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const sockaddr_un address = address_of(socket_name);
  if (connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    socket_ = FileDescriptor();
  }
}

std::optional<Farewell> FarewellWait::receive() const {
  std::string text;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(socket_.get(), buffer.data(), buffer.size())) > 0;) {
    text.append(buffer.data(), count);
  }
  if (text.empty()) return std::nullopt;
  return Farewell{static_cast<ExitCode>(text[0]), text.substr(1)};
}

}  // namespace legacyfs::cli
