#include "formats/model/calendar.h"

#include <fmt/core.h>

#include <chrono>
#include <ctime>

#include "devices/base/strings.h"

namespace legacyfs {

std::optional<Timestamp> calendar_date(int year, int month, int day) {
  if (year < 1900 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return {};
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count() * seconds_per_day;
}

std::optional<Timestamp> ordinal_date(int year, int day_of_year) {
  const auto new_year = calendar_date(year, 1, 1);
  const int days = std::chrono::year(year).is_leap() ? 366 : 365;
  if (!new_year || day_of_year < 1 || day_of_year > days) return std::nullopt;
  return *new_year + (day_of_year - 1) * seconds_per_day;
}

CivilTime to_civil(Timestamp time) {
  const std::time_t seconds = time;
  std::tm t{};
  gmtime_r(&seconds, &t);
  return {t.tm_year + 1900, t.tm_mon + 1, t.tm_mday, t.tm_yday + 1, t.tm_hour, t.tm_min, t.tm_sec};
}

std::string format_date(Timestamp time) {
  const CivilTime t = to_civil(time);
  return fmt::format("{:04}-{:02}-{:02}", t.year, t.month, t.day);
}

std::string format_time(Timestamp time) {
  const CivilTime t = to_civil(time);
  return fmt::format("{}T{:02}:{:02}:{:02}Z", format_date(time), t.hour, t.minute, t.second);
}

std::optional<Timestamp> parse_date(std::string_view text) {
  const auto part = [&](size_t at, size_t size) {
    return at < text.size() ? static_cast<int>(parse_number(text.substr(at, size)).value_or(0)) : 0;
  };
  const auto day = text.size() >= 10 && text[4] == '-'
                       ? calendar_date(part(0, 4), part(5, 2), part(8, 2))
                       : std::nullopt;
  return day ? std::optional(*day + part(11, 2) * 3600 + part(14, 2) * 60 + part(17, 2))
             : std::nullopt;
}

}  // namespace legacyfs
