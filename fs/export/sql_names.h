#pragma once

#include <set>
#include <span>
#include <string>

namespace legacyfs {

// Hands out names that SQL takes without quotes, and that differ in more than case.
class SqlNames {
 public:
  // CUST-ID becomes CUST_ID. A name that is taken gets a number behind it.
  std::string take(std::string_view wanted);

 private:
  std::set<std::string> taken_;
};

// In double quotes, with any such inside doubled.
std::string sql_quoted(std::string_view name);
std::string sql_list(std::span<const std::string> names);

}  // namespace legacyfs
