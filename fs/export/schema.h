#pragma once

#include <unordered_map>

#include "formats/copybook/layout.h"

namespace legacyfs {

struct SqlColumn {
  enum class Type {
    text,  // also for a decimal, which would not stay exact otherwise
    integer,
    real,
    integer_or_text,  // its bytes can hold more than 63 bits, though its picture does not
  };

  std::string name;
  Type type;
};

// A record type, or an item with OCCURS.
struct SqlTable {
  std::string name;
  // The first are the number of the record and the subscripts, and make up the primary key.
  std::vector<SqlColumn> columns;
  size_t subscripts = 0;
  std::optional<size_t> parent;
  std::vector<std::vector<std::string>> indexes;
  // For a key that is not just some of the fields: its parts, and the column that has them.
  std::vector<std::pair<KeyLayout, size_t>> key_columns;
};

// The tables for the records of one file. docs/export.md describes them.
struct Schema {
  static constexpr int version = 1;

  Schema(const cobol::Layout& layout, const FileInfo& file);

  std::vector<SqlTable> tables;
  std::unordered_map<const cobol::DataItem*, size_t> table_of;
  std::unordered_map<const cobol::DataItem*, size_t> column_of;

  std::string table_statements() const;
  std::string index_statements() const;
};

}  // namespace legacyfs
