#pragma once

#include "formats/model/options.h"
#include "formats/systems/gcos6/slots.h"

// An I-D-S/II area: the records of a network data base, whose schema lies elsewhere.
namespace legacyfs::gcos6::area {

// In its information record.
constexpr Field pointer_size{12, 1};
constexpr Field pointer_base{14, 4};
constexpr Field pages{18, 4};
constexpr Field calc_interval{22, 1};  // a power of two
constexpr Field descriptor_count{24, 2};
constexpr Field records_per_page{30, 2};

struct KeyPart {
  std::string kind;  // the manual's letter: C, D or B, or S or U for a field in half bytes
  Field field;
};

struct RecordType {
  uint64_t number;
  uint64_t calc_headers;
  uint64_t lowest, highest;  // the numbers that its records may have in the area
  std::vector<KeyPart> key;
};

// The bytes of its record descriptors, joined. Both throw ErrorKind::damaged.
Bytes descriptors_of(const File& file);
std::vector<RecordType> record_types_of(const File& file);

// Its records keep their headers, and are numbered page times 1000, plus line.
std::shared_ptr<RecordFile> open(const File& file, const Options& options);

}  // namespace legacyfs::gcos6::area
