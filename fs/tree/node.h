#pragma once

#include <ctime>

#include "formats/model/calendar.h"
#include "fs/tree/setting.h"
#include "fs/views/content.h"

namespace legacyfs {

enum class NodeType { file, directory, link };

struct NodeStatus {
  NodeType type;
  uint64_t size = 0;
  timespec modified{};
  timespec changed{};  // moves whenever the content may have, so that backup programs look again
  unsigned links = 1;
  bool is_volatile = false;  // it changes even in a tree that is only read
};

struct ListedName {
  std::string_view name;
  uint64_t inode;
  uint64_t cookie;               // lists on from here; never 0
  std::optional<NodeType> type;  // absent where finding out would mean reading the content
};

// Returns false to stop the listing.
using NameVisitor = std::function<bool(const ListedName&)>;

class File;
class Folder;

class Node;
using NodePtr = std::shared_ptr<Node>;

// What a path leads to: the face that the tree shows to FUSE and to the commands alike. Nodes are
// cheap and thread-safe; those with the same inode number are the same thing.
class Node {
 public:
  virtual ~Node() = default;

  virtual uint64_t inode() const = 0;
  virtual NodeType type() = 0;
  // The file that the node shows, and the view of its tree. Null for a node that is no file of a
  // volume, and for a record that has not been changed.
  virtual std::shared_ptr<File> file() { return nullptr; }
  virtual TreeView tree_view() const { return std::nullopt; }
  // As `file`, but a record gets one. No other thread may use the tree.
  virtual std::shared_ptr<File> file_to_change() { return file(); }
  // Where the names of a directory are. Null where none can change.
  virtual Folder* folder() { return nullptr; }
  virtual std::string link_target() { return ""; }
  // May scan the file, since the size is exact.
  virtual NodeStatus status() = 0;
  // With the full names of extended attributes.
  virtual Attributes attributes() { return {}; }

  // Null if there is no such name.
  virtual NodePtr lookup(std::string_view name);
  // Starts after `cookie`, or at the beginning for 0. Throws at the end if names may be missing.
  virtual void list(uint64_t cookie, const NameVisitor& visit);

  // Stops short only at the end or before a hole.
  virtual Slices read(uint64_t offset, size_t size);
  // Whether a cache of pages would mislead: the file has holes, or is volatile.
  virtual bool needs_direct_reads() { return false; }
  // Reads the whole file, which is faster than `read` where no size is needed first.
  virtual ContentSummary stream(const ByteSink& sink);
};

}  // namespace legacyfs
