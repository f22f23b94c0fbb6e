#pragma once

#include "formats/model/record_file.h"
#include "formats/systems/os3/pack.h"

// The modules in the text partition of a library.
namespace legacyfs::os3 {

namespace module_type {
constexpr uint8_t object = 0x80;
constexpr uint8_t load_phase = 0x90;
constexpr uint8_t procedure = 0xA3;
constexpr uint8_t source = 0xA4;
constexpr uint8_t block_module = 0xB0;
}  // namespace module_type

// Positions are a block number times 256, plus an offset in the block.
struct Module {
  std::shared_ptr<Partition> text;
  uint8_t type;
  uint64_t start;
  uint64_t next_start;  // of the module that follows, if any

  bool is_source() const { return type == module_type::source || type == module_type::procedure; }
};

constexpr size_t block_header_size = 5;

// The header and the bytes in use of block `number`, from 1. Checks the number that it carries.
Bytes read_library_block(const Partition& partition, uint64_t number);

Bytes read_module_header(const Module& module);
// Source and procedures give their lines; other modules their records, each from its type byte on.
std::shared_ptr<RecordFile> open_module(const Module& module);

// Each line must fit in the record of the line that it replaces. The check byte of a block, whose
// rule is unknown, stays as it is.
void rewrite_module(const Module& module, const RecordFile& lines);

}  // namespace legacyfs::os3
