#pragma once

#include "formats/labels/tape/reel.h"
#include "formats/model/new_file.h"

namespace legacyfs {

// The header labels of a new file: HDR1, HDR2, and any that the file it copies had.
std::vector<labels::Label> make_header(const NewFile& file, const Reel& reel, uint64_t sequence);
std::vector<labels::Label> make_trailer(const NewFile& file,
                                        const std::vector<labels::Label>& header, uint64_t blocks);

// Changes only labels that have the field: HDR1, EOF1 and EOV1.
void set_in_file_label(labels::Label& label, Field field, std::string_view text);
// Changes only HDR2 and EOF2.
void set_format(labels::Label& label, const RecordFormat& format, bool is_ansi);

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
