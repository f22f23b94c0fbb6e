#pragma once

#include "devices/base/buffer.h"
#include "fs/export/schema.h"

struct sqlite3;
struct sqlite3_stmt;

namespace legacyfs {

// A SQLite file that is being filled. It keeps no journal, so after a failure it is only fit to be
// removed. Failures throw ErrorKind::io, no_space or unsupported.
class Database {
 public:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  // `title` stands for it in messages.
  Database(const std::string& path, std::string title);

  void execute(const std::string& sql);
  Statement prepare(const std::string& sql);
  // Throws unless `result` is one of SQLite's for success.
  void require(int result) const;

 private:
  std::string title_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

// Gathers the rows of one table, since one statement for many is faster than one for each.
class RowBuffer {
 public:
  RowBuffer(Database& database, const SqlTable& table);

  // Begins a row of nulls.
  void add_row() { cells_.resize(cells_.size() + table_.columns.size()); }
  // These fill the last row. `append` appends the value's text, and returns false for null.
  void set_number(size_t column, int64_t number) {
    cell(column) = {Cell::Kind::integer, 0, number};
  }
  void set(size_t column, const auto& append) {
    const size_t start = text_.size();
    if (append(text_)) settle(column, start);
  }

  // Makes the rows so far part of the table, or forgets those since they last were.
  void keep();
  void drop() { cells_.resize(kept_cells_); }
  void flush();

  uint64_t rows() const { return rows_; }

 private:
  struct Cell {
    enum class Kind : uint8_t { null, integer, real, text };

    Kind kind = Kind::null;
    uint32_t size = 0;
    int64_t value = 0;  // an integer, the bits of a real, or where a text starts
  };

  Cell& cell(size_t column) { return cells_[cells_.size() - table_.columns.size() + column]; }
  void settle(size_t column, size_t start);
  Database::Statement prepare_insert(size_t rows);
  void insert(sqlite3_stmt* statement, std::span<const Cell> cells);

  Database& database_;
  const SqlTable& table_;
  size_t rows_at_once_;
  Database::Statement many_;
  Database::Statement one_;
  std::vector<Cell> cells_;
  size_t kept_cells_ = 0;
  Buffer text_;
  uint64_t rows_ = 0;
};

}  // namespace legacyfs
