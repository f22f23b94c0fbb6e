#pragma once

#include "formats/model/system.h"
#include "formats/systems/cyber/tape_format.h"
#include "formats/text/code_page.h"

namespace legacyfs::cyber {

// The code of `block` if it is a label with that id: ASCII, EBCDIC or External BCD. Else null.
std::shared_ptr<const CodePage> label_code(ByteView block, std::string_view id);
// The code for the labels of a tape that has none yet.
std::shared_ptr<const CodePage> new_label_code(Recording recording);
// Adds what `create` needs to make a tape like it.
void describe_format(TapeFormat format, Attributes& labels);

// The format that the VOL1 of a tape of ours names, so that it is known while it has no data.
std::optional<TapeFormat::Kind> format_in_volume_label(ByteView block);

Volume open_labeled(std::span<const Medium> media, const Options& options);
void create_labeled(const std::shared_ptr<Tape>& tape, TapeFormat format, const NewVolume& volume);

// The label of a volume that says that it has no others.
constexpr const char* unlabeled_attribute = "unlabeled";

Volume open_unlabeled(std::span<const Medium> media, const Options& options);
void create_unlabeled(Tape& tape, TapeFormat format);

}  // namespace legacyfs::cyber
