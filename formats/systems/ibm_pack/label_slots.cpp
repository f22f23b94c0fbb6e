#include "formats/systems/ibm_pack/label_slots.h"

namespace legacyfs::ibm {

using vtoc::Label;

bool is_free(const Label& label) { return label.format() == 0 && label.bytes[0] == 0; }

vtoc::Address free_slot(const Pack& pack) {
  const auto found = std::ranges::find_if(pack.vtoc.labels(), is_free);
  if (found == pack.vtoc.labels().end()) fail(ErrorKind::no_space, "the VTOC is full");
  return found->address;
}

Label keyed_label(vtoc::Address address, uint8_t key_byte, uint8_t id) {
  Label label{address, Bytes(vtoc::label_size)};
  std::fill_n(label.bytes.begin(), 4, key_byte);
  label.bytes[vtoc::format_id.offset] = id;
  return label;
}

void free_chain(Pack& pack, const Label& first) {
  std::vector<vtoc::Address> addresses;
  for (const Label* label : pack.vtoc.chain_of(first)) addresses.push_back(label->address);
  for (size_t i = 1; i < addresses.size(); ++i)
    pack.vtoc.write({addresses[i], Bytes(vtoc::label_size)});
}

}  // namespace legacyfs::ibm
