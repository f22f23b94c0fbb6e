#include "fs/export/database.h"

#include <sqlite3.h>

#include <bit>
#include <charconv>
#include <filesystem>

#include "devices/base/strings.h"
#include "fs/export/sql_names.h"

namespace legacyfs {

// A relative path that starts with "file:" would be taken for a URI.
Database::Database(const std::string& path, std::string title)
    : title_(std::move(title)), connection_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  const int result = sqlite3_open_v2(std::filesystem::absolute(path).c_str(), &opened,
                                     SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_.reset(opened);
  require(result);
  execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -16000");
}

void Database::execute(const std::string& sql) {
  require(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

Database::Statement Database::prepare(const std::string& sql) {
  sqlite3_stmt* statement = nullptr;
  require(sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &statement, nullptr));
  return {statement, sqlite3_finalize};
}

void Database::require(int result) const {
  if (result == SQLITE_OK || result == SQLITE_DONE) return;
  const ErrorKind kind = result == SQLITE_FULL    ? ErrorKind::no_space
                         : result == SQLITE_ERROR ? ErrorKind::unsupported
                                                  : ErrorKind::io;
  fail(kind, "cannot write {}: {}", title_, sqlite3_errmsg(connection_.get()));
}

RowBuffer::RowBuffer(Database& database, const SqlTable& table)
    : database_(database),
      table_(table),
      rows_at_once_(std::clamp<size_t>(512 / table.columns.size(), 1, 64)),
      many_(nullptr, sqlite3_finalize),
      one_(prepare_insert(1)) {}

// OR FAIL spares the journal that would let a statement for many rows be undone.
Database::Statement RowBuffer::prepare_insert(size_t rows) {
  const std::string row =
      "(" + join(std::vector<std::string>(table_.columns.size(), "?"), ",") + ")";
  return database_.prepare(fmt::format("INSERT OR FAIL INTO {} VALUES {}", sql_quoted(table_.name),
                                       join(std::vector(rows, row), ",")));
}

void RowBuffer::settle(size_t column, size_t start) {
  const std::string_view text = as_text(text_.view().subspan(start));
  const auto parses_as = [&](auto& number) {
    const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
    return failure == std::errc() && end == text.data() + text.size();
  };
  const SqlColumn::Type type = table_.columns[column].type;
  if (double real = 0; type == SqlColumn::Type::real && parses_as(real)) {
    cell(column) = {Cell::Kind::real, 0, std::bit_cast<int64_t>(real)};
  } else if (int64_t integer = 0; type != SqlColumn::Type::text && parses_as(integer)) {
    set_number(column, integer);
  } else {
    cell(column) = {Cell::Kind::text, static_cast<uint32_t>(text.size()),
                    static_cast<int64_t>(start)};
  }
}

void RowBuffer::keep() {
  constexpr size_t most_text = 256 << 10;
  kept_cells_ = cells_.size();
  const size_t cells_at_once = rows_at_once_ * table_.columns.size();
  if (kept_cells_ >= 16 * cells_at_once || text_.size() > most_text) flush();
}

void RowBuffer::flush() {
  const size_t width = table_.columns.size();
  rows_ += cells_.size() / width;
  for (std::span<const Cell> rest = cells_; !rest.empty();) {
    const bool has_many = rest.size() >= rows_at_once_ * width;
    if (has_many && !many_) many_ = prepare_insert(rows_at_once_);
    const size_t count = has_many ? rows_at_once_ * width : width;
    insert(has_many ? many_.get() : one_.get(), rest.first(count));
    rest = rest.subspan(count);
  }
  cells_.clear();
  kept_cells_ = 0;
  text_.clear();
}

void RowBuffer::insert(sqlite3_stmt* statement, std::span<const Cell> cells) {
  // A null pointer would make an empty text null.
  const char* const text = text_.size() > 0 ? as_text(text_.view()).data() : "";
  int place = 0;
  for (const Cell& own : cells) {
    ++place;
    switch (own.kind) {
      case Cell::Kind::null: database_.require(sqlite3_bind_null(statement, place)); break;
      case Cell::Kind::integer:
        database_.require(sqlite3_bind_int64(statement, place, own.value));
        break;
      case Cell::Kind::real:
        database_.require(sqlite3_bind_double(statement, place, std::bit_cast<double>(own.value)));
        break;
      case Cell::Kind::text:
        database_.require(sqlite3_bind_text(statement, place, text + own.value,
                                            static_cast<int>(own.size), SQLITE_STATIC));
    }
  }
  database_.require(sqlite3_step(statement));
  sqlite3_reset(statement);
}

}  // namespace legacyfs
