#include "fs/export/sql_names.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include "devices/base/strings.h"

namespace legacyfs {
namespace {

std::string sql_safe(std::string_view name) {
  std::string safe;
  for (const char c : name) {
    if ((c & 0x80) != 0 || std::isalnum(c) != 0) {
      safe += c;
    } else if (!safe.empty() && safe.back() != '_') {
      safe += '_';
    }
  }
  if (safe.ends_with('_')) safe.pop_back();
  const std::string upper = to_upper(safe);
  if (safe.empty() || (safe[0] >= '0' && safe[0] <= '9') || upper.starts_with("SQLITE_"))
    return "_" + safe;
  const bool is_reserved = sqlite3_keyword_check(safe.data(), static_cast<int>(safe.size())) != 0 ||
                           upper == "TRUE" || upper == "FALSE";
  return is_reserved ? safe + "_" : safe;
}

}  // namespace

std::string SqlNames::take(std::string_view wanted) {
  const std::string safe = sql_safe(wanted);
  std::string name = safe;
  for (size_t count = 2; !taken_.insert(to_upper(name)).second; ++count)
    name = fmt::format("{}_{}", safe, count);
  return name;
}

std::string sql_quoted(std::string_view name) {
  std::string quoted = "\"";
  for (const char c : name) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string sql_list(std::span<const std::string> names) {
  std::vector<std::string> quoted;
  for (const std::string& name : names) quoted.push_back(sql_quoted(name));
  return join(quoted, ", ");
}

}  // namespace legacyfs
