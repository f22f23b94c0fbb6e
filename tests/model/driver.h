#pragma once

#include "tests/model/model.h"
#include "tests/model/subjects.h"

namespace legacyfs::test {

// Sends the same random events to an Editor and to the model. After each it compares the tree, the
// open files and a fresh mount with the model, and throws std::logic_error, with all the events, at
// the first difference.
class Driver {
 public:
  Driver(const Subject& subject, const Bytes& image, unsigned seed);

  // One mount, which an unmount or a signal ends. Returns how many events changed the image.
  size_t run_mount(size_t events);

 private:
  struct Opening {
    int id;
    std::shared_ptr<Handle> handle;
    NodePtr node;
    std::string view;
    std::shared_ptr<model::File> file;
    std::shared_ptr<model::Draft> draft;  // null for a reader
  };

  enum class Expect { success, refusal };
  enum class Outcome { done, refused, failed, failed_but_stored };
  static bool is_stored(Outcome outcome) {
    return outcome == Outcome::done || outcome == Outcome::failed_but_stored;
  }

  size_t pick(size_t count) { return random_() % count; }
  model::Path any_path();
  std::string any_text(const std::string& before);
  NodePtr directory_of(const model::Path& path, const std::string& view = "text") const;
  Outcome attempt(const std::string& event, Expect expect, const std::function<void()>& work);
  void require(bool holds, const std::string& what) const;

  void step();
  Opening* open(const model::Path& path, bool truncates, int process);
  void open_reader(const model::Path& path);
  static bool has_failed(const Opening& opening);
  static bool has_unsaved_bytes(const Opening& opening);
  bool joins(Opening& opening, bool truncates);
  void write(Opening& opening, const std::string& text);
  void write_misfit(Opening& opening);
  void commit(Opening& opening, const std::string& event, bool commits,
              const std::function<void()>& work);
  void flush(Opening& opening, int process);
  void release(Opening& opening);
  void save(const model::Path& path, const std::string& text, int process);
  void edit_in_place(const model::Path& path, std::string text, int process);
  void remove(const model::Path& path, int process);
  void rename(const model::Path& from, const model::Path& to);
  void link(const model::Path& from, const model::Path& to);
  void finish(Editor::Ending ending);
  void expect_rescue(const std::string& text);

  void adopt_volume();
  void compare_tree();
  void compare_medium();
  void compare_slot(const Opened& fresh, const std::string& path, model::Slot& slot);

  const Subject& subject_;
  std::mt19937 random_;
  Opened opened_;
  model::Volume model_;
  std::list<Opening> openings_;
  int last_id_ = 0;
  bool may_inject_ = true;
  bool expects_report_ = false;
  size_t rescues_seen_ = 0;
  std::string events_;
};

}  // namespace legacyfs::test
