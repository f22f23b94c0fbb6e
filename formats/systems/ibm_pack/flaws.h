#pragma once

#include "formats/systems/ibm_pack/pack.h"

// What release 1.0.0 wrote wrongly for an IBM system. Each flaw is told by the very marks that it
// left, since real systems and their programs vary in ways that do no harm.
namespace legacyfs::ibm {

std::vector<Flaw> flaws_of(Pack& pack);
// As Volume::mend. It also takes out each end of file that hides records.
std::vector<std::string> mend(Pack& pack);

}  // namespace legacyfs::ibm
