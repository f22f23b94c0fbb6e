#pragma once

#include "formats/model/record_file.h"

namespace legacyfs {

// What a line printer can be told to do.
class Printer {
 public:
  virtual ~Printer() = default;

  // Prints at the current line, over whatever is there. `text` is in the file's character set.
  virtual void print(ByteView text) = 0;
  // Prints after what is on the line.
  virtual void print_on(ByteView text) = 0;
  virtual void return_carriage() = 0;
  virtual void advance(unsigned lines) = 0;
  // As `advance`, for controls that move before printing: the paper starts just above line 1.
  virtual void advance_to_print(unsigned lines) = 0;
  virtual void new_page() = 0;
};

// A system's way of putting paper motion into records. Stateless.
class Carriage {
 public:
  virtual ~Carriage() = default;

  virtual void perform(ByteView record, const Charset& charset, Printer& printer) const = 0;
  // How many leading bytes of a record are binary control rather than text.
  virtual size_t binary_prefix_size() const { return 0; }
};

// Null for a file without carriage control.
std::shared_ptr<const Carriage> carriage_of(const FileInfo& file);

// By a value of control=.
std::shared_ptr<const Carriage> find_carriage(std::string_view name);

}  // namespace legacyfs
