#pragma once

#include "formats/labels/tape/labels.h"
#include "formats/labels/tape/spliced_tape.h"

namespace legacyfs::burroughs {

// The standard label, which opens and ends a file alike.
namespace label {
constexpr std::string_view start = " LABEL  ";
constexpr Field multifile_id{9, 6};
constexpr Field format_code{15, 1};  // 5 for LOADMP, 6 for PACKUP
constexpr Field file_id{17, 6};      // other Burroughs lines have 7 characters
constexpr Field reel{24, 3};
constexpr Field created{27, 5};
constexpr Field cycle{32, 2};
constexpr Field purge{34, 5};
constexpr Field ends_reel{39, 1};
constexpr Field blocks{40, 5};
constexpr Field records{45, 7};
constexpr Field tape_number{53, 5};
}  // namespace label

// The code in which `block` is a standard label; null if it is none.
std::shared_ptr<const CodePage> code_of_standard_label(ByteView block);
labels::Label new_label(const std::string& multifile_id, const std::string& file_id,
                        Timestamp created);
// A file as labels give it; its blocks are records unless options or a backup's label say more.
struct LabeledFile final : SplicedEntry {
  std::shared_ptr<RecordFile> open_file(const Options& options) override;
  std::shared_ptr<Directory> open_directory(const Options& options) override;

  labels::Label header;
  std::shared_ptr<const CodePage> code;
  std::optional<RecordFormat> format;
};

// A tape with standard labels, or with an installation's own as the option labelcard= describes
// them.
class LabeledTape final : public SplicedTape {
 public:
  LabeledTape(std::shared_ptr<Tape> own_tape, const Options& options);

  std::string stored_name(const std::string& name) const override;
  std::string copied_name(const std::string& name) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  void set_counts(Bytes& trailer, Counts counts) const override;
  void write_no_files(TapeWriter& writer) const override;

  std::string multifile_id;
  uint64_t logical_end = 0;
  SplicedReel reel;  // `listing` is made from this and the other reels of its set

 private:
  Counts write_data(TapeWriter& writer, const NewFile& file, SplicedEntry* replaced) const override;
  void write_new_file(TapeWriter& writer, const NewFile& file, size_t position) const override;
  void set_name(Bytes& block, const std::string& name) const override;
  void set_created(Bytes& block, Timestamp time) const override;

  std::shared_ptr<const CodePage> code_;
};

// A B5500 source library, as its modules. Null if `file` is none.
std::shared_ptr<Directory> open_cast_library(const LabeledFile& file);

}  // namespace legacyfs::burroughs
