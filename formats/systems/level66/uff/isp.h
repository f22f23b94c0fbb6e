#pragma once

#include "formats/systems/level66/uff/survey.h"

namespace legacyfs::level66 {

// Whether it starts with a page that holds a utilization record.
bool looks_like_isp(const WordImage& image);
Survey survey_isp(const WordImage& image, const Options& options);

}  // namespace legacyfs::level66
