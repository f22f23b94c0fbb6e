#pragma once

#include "fs/views/renderer.h"

namespace legacyfs {

// Carries out the file's carriage control as newlines, form feeds and carriage returns.
std::unique_ptr<const Renderer> make_print_renderer(const FileInfo& file);

}  // namespace legacyfs
