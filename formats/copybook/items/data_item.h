#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/copybook/source/place.h"

// A COBOL record description, parsed.
namespace legacyfs::cobol {

enum class Usage {
  text,
  edited,  // a number as it is printed
  zoned,
  packed,
  signless_packed,  // COMP-6
  binary,           // big-endian on any machine
  native_binary,
  short_float,
  long_float,
};

// How the characters of a text, an edited or a zoned item are stored.
enum class Coding {
  page,
  national,
  double_byte,
  wide,  // PIC N without a usage: either of the two, as the compiler was set up
  utf8,
};

struct Picture {
  Usage usage = Usage::text;
  Coding coding = Coding::page;
  size_t digits = 0;
  int scale = 0;  // the value is the digits divided by ten to this power
  bool is_signed = false;
  bool has_leading_sign = false;
  bool has_separate_sign = false;
  bool has_punched_sign = false;  // of an edited number
  bool is_blank_when_zero = false;
  bool is_right_justified = false;
  bool has_decimal_comma = false;
  std::string editing;  // a symbol for each character, and any V; a period is the decimal point

  bool is_float() const { return usage == Usage::short_float || usage == Usage::long_float; }
  bool is_binary() const { return usage == Usage::binary || usage == Usage::native_binary; }
  bool is_characters() const {
    return usage == Usage::text || usage == Usage::edited || usage == Usage::zoned;
  }
};

struct DataItem {
  std::string name;  // in upper case; empty for FILLER
  Place place;
  Picture picture;
  std::string clauses;  // its picture and usage, as the copybook has them
  std::vector<DataItem> children;
  // Both are of the first occurrence, with every table at its largest.
  size_t offset = 0;
  size_t size = 0;
  std::optional<size_t> occurs;
  std::string depends_on;
  // The counters of a record are numbered. A table names the one that it depends on, and that
  // field has the number as its own.
  std::optional<size_t> counted_by;
  std::optional<size_t> counter;
  bool redefines = false;    // it starts where the item before it did
  bool is_overlaid = false;  // it, or a group around it, shares its bytes with another item
  bool ends_record = false;  // nothing follows it, or the items that share its bytes
  bool is_hidden = false;

  bool is_group() const { return !children.empty(); }
  size_t full_size() const { return size * occurs.value_or(1); }
};

}  // namespace legacyfs::cobol
