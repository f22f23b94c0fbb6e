#include "fs/tree/handle.h"

namespace legacyfs {

Handle::Handle(std::shared_ptr<File> file, TreeView tree_view, Process opener)
    : file_(std::move(file)), tree_view_(tree_view), opener_(opener) {
  static std::atomic<uint64_t> last_id = 0;
  file_->require_present();
  id_ = ++last_id;
  ++file_->handles_;
}

}  // namespace legacyfs
