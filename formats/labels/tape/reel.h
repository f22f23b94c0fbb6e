#pragma once

#include "formats/labels/tape/labels.h"
#include "formats/labels/tape/section.h"
#include "formats/labels/tape/tape_blocks.h"

namespace legacyfs {

// A file, or the part of it that is on one reel. Either label group may be empty.
struct ReelFile {
  labels::LabelGroup header;
  TapeSection data;
  labels::LabelGroup trailer;
  bool is_past_end = false;  // found by salvage

  // HDR1 and HDR2, or their copies in the trailer.
  const labels::Label& file_label() const;
  const labels::Label& format_label() const;

  const labels::Label& trailer_label() const;
  bool continues() const;  // on another reel
  // Whether another file could follow it on this reel.
  bool is_whole() const;

  // How the labels show the data to be incomplete; empty if they do not.
  std::string fault() const;
};

// The layout of a reel with standard labels.
struct Reel {
  std::shared_ptr<Tape> tape;
  std::shared_ptr<const CodePage> code;
  labels::LabelGroup volume_labels;
  std::vector<ReelFile> files;
  uint64_t first_file_position = 0;
  uint64_t logical_end = 0;  // where another file would start, after any dummy header
  std::vector<std::string> oddities;
  std::vector<std::string> file_oddities;  // by the rules of IBM and ANSI
  std::vector<std::string> damage;

  std::string serial() const { return volume_labels.find("VOL1").text(labels::vol1::serial); }
};

// Reads the labels and walks over the data. `salvage` goes on past the logical end.
Reel read_reel(std::shared_ptr<Tape> tape, std::shared_ptr<const CodePage> code, bool salvage);

}  // namespace legacyfs
