#pragma once

#include "formats/systems/ibm_pack/pack.h"

// The slots of a VTOC.
namespace legacyfs::ibm {

bool is_free(const vtoc::Label& label);
// Throws ErrorKind::no_space.
vtoc::Address free_slot(const Pack& pack);
// A blank label whose key starts with four of `key_byte`.
vtoc::Label keyed_label(vtoc::Address address, uint8_t key_byte, uint8_t id);
// Frees all the labels that follow `first`.
void free_chain(Pack& pack, const vtoc::Label& first);

}  // namespace legacyfs::ibm
