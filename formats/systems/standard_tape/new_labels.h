#pragma once

#include "formats/labels/tape/reel.h"
#include "formats/model/new_file.h"
#include "formats/records/blocking/blocked_file.h"

namespace legacyfs {

// Whether VOL1 has the version H, which both Level 66 and GCOS 6 write.
bool is_honeywell_version(const Reel& reel);
// Whether the system code is that of Level 66, such as SR2.0HIS.
bool has_ufas_code(const labels::Label& file_label);

// How a new file lies on a reel, and what its labels say of that.
struct NewLayout {
  BlockLayout blocks;
  bool is_ansi = false;
  // For Level 66, whose UFAS has V where the standard has D, and no use for IBM's fields.
  bool is_for_ufas = false;
};

// The header labels of a new file: HDR1, HDR2, and any that the file it copies had.
std::vector<labels::Label> make_header(const NewFile& file, const NewLayout& layout,
                                       const Reel& reel, uint64_t sequence);
std::vector<labels::Label> make_trailer(const NewFile& file,
                                        const std::vector<labels::Label>& header, uint64_t blocks);

// Changes only labels that have the field: HDR1, EOF1 and EOV1.
void set_in_file_label(labels::Label& label, Field field, std::string_view text);
// Changes only HDR2 and EOF2.
void set_format(labels::Label& label, const NewLayout& layout);

// An IBM system heeds the HDR2 of an ANSI file only under its own system code, and then needs its
// own fields there. The files that get them are those that have its code, or the former one of
// ours.
bool is_for_ibm(const labels::Label& file_label);
bool has_former_code(const labels::Label& file_label);
void make_ansi_label_for_ibm(labels::Label& label, RecordFormat format);
// Whether the blocks of an ANSI file may hold several records.
bool may_be_blocked(const RecordFormat& format);
std::string block_count_digits(uint64_t blocks);
std::string sequence_digits(uint64_t sequence);

// VOL1, and what stands for the first file on a freshly initialised tape.
void initialise_tape(Tape& tape, const std::shared_ptr<const CodePage>& code,
                     const std::string& serial, const Attributes& labels);
void write_no_files(Tape& tape, TapeWriter& writer, const std::shared_ptr<const CodePage>& code);

}  // namespace legacyfs
