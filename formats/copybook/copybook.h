#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// A COBOL record description, parsed.
namespace legacyfs::cobol {

enum class Usage { text, zoned, packed, binary, native_binary, short_float, long_float };

// What differs between compilers: the sizes of binary fields, their byte order, and floating point.
enum class Dialect { ibm, gnucobol };

struct Picture {
  Usage usage = Usage::text;
  size_t digits = 0;
  int scale = 0;  // the value is the digits divided by ten to this power
  bool is_signed = false;
  bool has_leading_sign = false;
  bool has_separate_sign = false;
  bool is_blank_when_zero = false;
  bool is_right_justified = false;
};

struct DataItem {
  std::string name;  // in upper case; empty for FILLER
  size_t line = 0;
  Picture picture;
  std::vector<DataItem> children;
  size_t size = 0;  // of one occurrence, with every table inside at its largest
  std::optional<size_t> occurs;
  std::string depends_on;
  bool is_counter = false;   // a table depends on it
  bool redefines = false;    // it starts where the item before it did
  bool is_overlaid = false;  // it, or a group around it, shares its bytes with another item
  bool is_hidden = false;

  bool is_group() const { return !children.empty(); }
};

// The records that it describes. Throws ErrorKind::usage with the line.
std::vector<DataItem> parse_copybook(std::string_view text, Dialect dialect);

// As `parse_copybook`, from a file as a user saved it, with its path in front of an error.
std::vector<DataItem> read_copybook(const std::string& path, Dialect dialect);

}  // namespace legacyfs::cobol
