#pragma once

#include "formats/labels/tape/labels.h"
#include "formats/systems/cyber/layout.h"

// CDC's labels give no record type, and none names a logical record. So where a file's content
// does not show what was written, user trailer labels say it. docs/formats/cyber.md has their form.
namespace legacyfs::cyber {

bool is_own_label(const labels::Label& label);
bool says_nine_tracks(std::span<const labels::Label> trailer);

// Also leaves out the empty partitions at the end, unless the labels count them.
Layout with_own_labels(std::vector<Partition> partitions, std::span<const labels::Label> trailer);

// None where the content says it all. `is_root` is for the directory that a tape without labels is.
std::vector<labels::Label> own_labels_for(const Layout& layout, bool is_root);

}  // namespace legacyfs::cyber
