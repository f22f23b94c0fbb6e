#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace legacyfs {

// Seconds since 1970. The media name no time zone, so their times are taken as UTC.
using Timestamp = int64_t;

constexpr Timestamp seconds_per_day = 86'400;

// A date that does not exist gives nothing.
std::optional<Timestamp> ordinal_date(int year, int day_of_year);
std::optional<Timestamp> calendar_date(int year, int month, int day);

// 60 to 99 are 1960 to 1999, and the rest are in the 2000s.
constexpr int year_from_two_digits(int yy) { return yy + (yy < 60 ? 2000 : 1900); }

struct CivilTime {
  int year, month, day, day_of_year, hour, minute, second;
};

CivilTime to_civil(Timestamp time);
std::string format_date(Timestamp time);  // 1978-03-21
std::string format_time(Timestamp time);  // 1978-03-21T14:05:00Z

// The reverse of either.
std::optional<Timestamp> parse_date(std::string_view text);

}  // namespace legacyfs
