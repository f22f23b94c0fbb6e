#pragma once

#include "formats/model/system.h"
#include "formats/systems/burroughs/labeled_file.h"

namespace legacyfs::burroughs {

// What reels share under every kind of label. Each kind adds the reading and writing of its labels.
class LabeledTape : public SplicedTape {
 public:
  explicit LabeledTape(const std::shared_ptr<Tape>& own_tape)
      : SplicedTape(own_tape), reel{own_tape} {}

  std::string stored_name(const std::string& name) const override;
  std::string copied_name(const std::string& name) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  using SplicedTape::set_counts;

  // Of LabeledFile objects; `listing` is made from all the reels of a set. Its `set` is the
  // multifile ID, if all its files have the same.
  SplicedReel reel;
  uint64_t logical_end = 0;
  std::string volume_name;  // in Latin-1
  Attributes volume_labels;
  std::shared_ptr<const CodePage> code;

 protected:
  static constexpr size_t usual_block = 6000;

  // The format of its records, with the size of the blocks that `write_data` makes of them.
  static RecordFormat written_format(const NewFile& file);
  Counts write_data(TapeWriter& writer, const NewFile& file, SplicedEntry* replaced) const override;
  void set_field(Bytes& block, Field field, std::string_view text) const;

  size_t longest_name = 0;
  size_t longest_copied_name = 0;
  bool has_cards_by_default = false;  // else each line of a new file is a block
};

// With standard labels, or with an installation's own as labelcard= describes them.
std::shared_ptr<LabeledTape> open_standard_reel(const std::shared_ptr<Tape>& tape,
                                                const Options& options, const ReelNotes& notes);
void create_standard_reel(const BlankMedium& blank, const NewVolume& volume);
void create_loadmp_reel(const BlankMedium& blank, const NewVolume& volume);

enum class UsasiSystem { other, medium_systems, b1700 };
UsasiSystem system_of(const labels::Label& header);
std::shared_ptr<LabeledTape> open_usasi_reel(const std::shared_ptr<Tape>& tape, UsasiSystem system,
                                             bool salvage, const ReelNotes& notes);
void create_usasi_reel(const BlankMedium& blank, const NewVolume& volume);

}  // namespace legacyfs::burroughs
