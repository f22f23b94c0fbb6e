#pragma once

#include "formats/copybook/layout.h"
#include "fs/views/renderer.h"

namespace legacyfs {

// The jsonl and csv views. With `salvage`, a field that is not valid is logged and left empty.
std::unique_ptr<const Renderer> make_field_renderer(View view,
                                                    std::shared_ptr<const cobol::Layout> layout,
                                                    bool salvage);

// A record's line in the jsonl view, with null for any field that is not valid.
std::string json_line(const cobol::Layout& layout, ByteView record);

}  // namespace legacyfs
