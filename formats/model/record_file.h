#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "devices/base/bytes.h"
#include "devices/base/error.h"
#include "formats/model/key_layout.h"
#include "formats/model/record_format.h"

// The one model of a file that every system implements.
namespace legacyfs {

class Carriage;
class Charset;
class RecordStore;

// Names and UTF-8 values, in the order they are shown.
using Attributes = std::vector<std::pair<std::string, std::string>>;

std::optional<std::string> find_attribute(const Attributes& attributes, std::string_view name);

// The detail that has the options which give a file its format, where its labels may not.
constexpr const char* format_options_detail = "format_options";

// A place between two records. All zeros is the start; otherwise only the file that made it knows
// what the fields mean.
struct Bookmark {
  uint64_t position = 0;
  uint64_t ordinal = 0;
  uint32_t part = 0;
  uint32_t offset = 0;
};

// A few records, usually those of one block. They are valid until the cursor moves again.
struct RecordBatch {
  std::vector<ByteView> records;
  // For each record of a file whose slots may be empty; otherwise empty.
  std::vector<uint64_t> numbers;

  // Set where the file is damaged. The records are then what could be had there, and are shown
  // only with `salvage`.
  std::optional<Error> damage;
  // How much data the damage cost, if known: it keeps the later offsets of the raw view right.
  size_t lost_bytes = 0;
};

// For one thread; must not outlive its file.
class RecordCursor {
 public:
  virtual ~RecordCursor() = default;

  // False at the end of the file. Damage comes as a batch; only host failures are thrown.
  bool next(RecordBatch& batch);

  // Where the next batch starts. A scan from there gives the same records and the same damage.
  virtual Bookmark bookmark() const = 0;

 protected:
  // Fills the empty `batch`. Set its `damage` to go on afterwards, or throw to end the file there.
  virtual bool fill(RecordBatch& batch) = 0;

 private:
  bool has_ended_ = false;
};

enum class Organization {
  sequential,
  partitioned,
  direct,
  indexed,
  relative,
  fixed_relative,
  vsam,
  other
};

// An order of keys. `native` is that of the bytes themselves.
enum class KeyOrder { native, ascii, ebcdic, cobol6 };

struct FileInfo {
  RecordFormat format;
  Organization organization = Organization::sequential;
  std::string_view other_organization;  // what its system calls Organization::other
  // The system's own; `codepage=` overrides it. It also decides how characters lie in the bytes of
  // a record, which is how the word machines fit in.
  std::shared_ptr<const Charset> charset;
  // The system's own printer control, where `format.control` does not cover it.
  std::shared_ptr<const Carriage> carriage;
  // The value of cobol= to assume, where the kind of file shows whose program wrote it.
  std::string_view compiler;
  // Tells the user when the records are not what the labels promise.
  std::string note;
  // What only its records tell of it. They are shown with its labels.
  Attributes details;
  // Where the system knows better than a look at the content.
  std::optional<bool> is_text;
  // Set where its system calls it text, but would take any bytes for that.
  bool is_meant_as_text = false;
  // Set where each block is a record only because no label or option says what it holds.
  bool is_undescribed = false;
  // Set where the medium has more than these records. Option `whole` then gives all of it.
  bool is_excerpt = false;
  // For records that wrap a line of text: the line, or nothing. Such text cannot be written.
  std::optional<ByteView> (*text_of)(ByteView record) = nullptr;

  std::optional<Field> key;
  // Of keys that lie beside the records, not in them. Only the store knows those.
  size_t detached_key_size = 0;
  // Set as well for a key that lies in several places of the record.
  std::optional<KeyLayout> split_key;
  std::vector<Field> alternate_keys;
  // Of the first so many of those, where a field does not say all. The field then has the size.
  std::vector<KeyLayout> alternate_layouts;
  KeyOrder collation = KeyOrder::native;

  // Set where a record is named by its interval from 1 and its line from 0, in hex. Its number is
  // then what it would be if every interval had so many records.
  uint64_t lines_per_interval = 0;

  // 0 where records are known by their numbers.
  size_t key_size() const { return key ? key->size : detached_key_size; }
  // From 0.
  KeyLayout alternate_layout(size_t number) const;
  // Before any that are only fields.
  void add_alternate_key(KeyLayout layout);
  // Whether a copy must bring the numbers of the records, since slots may be empty.
  bool has_slots() const {
    return organization == Organization::relative || organization == Organization::fixed_relative;
  }
  // The organisation as IBM's DSORG names it, or else as its own system does.
  std::string_view dsorg() const;
};

// Const methods are thread-safe.
class RecordFile {
 public:
  explicit RecordFile(FileInfo info) : info_(std::move(info)) {}
  virtual ~RecordFile() = default;

  const FileInfo& info() const { return info_; }
  virtual std::unique_ptr<RecordCursor> scan(const Bookmark& from = {}) const = 0;
  // Null unless its organisation finds single records. A file with a key and no store need not
  // scan in the key's order.
  virtual RecordStore* store() { return nullptr; }
  // Where its carriage needs to know more than a record shows: the file with such records, and
  // that carriage. Else null.
  virtual std::shared_ptr<RecordFile> for_printing() const { return nullptr; }
  // The faults that a scan does not meet.
  virtual std::vector<Error> verify() const { return {}; }

 private:
  FileInfo info_;
};

// Copies of the first records, about `bytes` in all, up to the first damage.
std::vector<Bytes> sample_records(const RecordFile& file, size_t bytes);

// Gives `cause` as the damage that ends its file.
std::unique_ptr<RecordCursor> failing_cursor(const Error& cause);

}  // namespace legacyfs
