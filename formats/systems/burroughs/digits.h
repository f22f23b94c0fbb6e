#pragma once

#include "devices/base/bytes.h"

// Medium Systems address digits of four bits, two to a byte, the high half first.
namespace legacyfs::burroughs {

// Throws ErrorKind::damaged for an undigit.
uint64_t read_digits(ByteView bytes, Field digits);
unsigned digit_at(ByteView bytes, size_t position);
void write_digits(ByteSpan bytes, Field digits, uint64_t value);

// On a tape each digit may be expanded to a byte, behind the zone F.
Bytes expand(ByteView packed);
Bytes compress(ByteView expanded);

// Whether it is a block of LOADMP or PACKUP from seven tracks, which keep only the low six bits.
bool is_library_block_in_frames(ByteView block);

Bytes ebcdic_of(std::string_view text);
// Without its padding.
std::string name_in(ByteView ebcdic);
Bytes expanded_name(const std::string& name);

// A number in EBCDIC numerals; nothing if it is none, or lies outside `bytes`.
std::optional<uint64_t> read_numerals(ByteView bytes, Field field);

}  // namespace legacyfs::burroughs
