#include "devices/base/log.h"

#include <fmt/chrono.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/sinks/syslog_sink.h>

#include <deque>
#include <mutex>

#include "devices/base/limits.h"

namespace legacyfs::log {
namespace {

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger terminal("legacyfs", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    terminal.set_pattern("%n: %v");
    terminal.flush_on(spdlog::level::debug);
    return terminal;
  }();
  return instance;
}

class RecentLines {
 public:
  // The kernel and programs try again after a failure.
  void add(const std::string& message) {
    const std::scoped_lock lock(mutex_);
    const std::string line =
        fmt::format("{:%F %T} {}\n", fmt::localtime(std::time(nullptr)), message);
    if (!lines_.empty() && lines_.back() == line) return;
    lines_.push_back(line);
    if (lines_.size() > limits::log_lines) lines_.pop_front();
  }

  std::string text() {
    const std::scoped_lock lock(mutex_);
    std::string all;
    for (const std::string& line : lines_) all += line;
    return all;
  }

 private:
  std::mutex mutex_;
  std::deque<std::string> lines_;
};

RecentLines& recent_lines() {
  static RecentLines lines;
  return lines;
}

void report(spdlog::level::level_enum level, std::string_view message) {
  const std::string safe = printable(message);
  recent_lines().add(safe);
  logger().log(level, safe);
}

}  // namespace

void debug(std::string_view message) { logger().debug(printable(message)); }
void warning(std::string_view message) { report(spdlog::level::warn, message); }
void error(std::string_view message) { report(spdlog::level::err, message); }

std::string recent() { return recent_lines().text(); }

void send_to_syslog() {
  logger().sinks() = {
      std::make_shared<spdlog::sinks::syslog_sink_mt>("legacyfs", LOG_PID, LOG_DAEMON, false)};
}

void send_to_file(const std::string& path) {
  try {
    logger().sinks() = {std::make_shared<spdlog::sinks::basic_file_sink_mt>(path)};
  } catch (const spdlog::spdlog_ex& error) {
    fail(ErrorKind::io, "cannot open the log: {}", error.what());
  }
  logger().set_pattern("%Y-%m-%d %T %l: %v");
}

void set_verbose(bool verbose) {
  logger().set_level(verbose ? spdlog::level::debug : spdlog::level::info);
}

bool is_verbose() { return logger().should_log(spdlog::level::debug); }

void set_wiping(bool wipes) { logger().set_pattern(wipes ? "\r\x1B[K%n: %v" : "%n: %v"); }

std::string printable(std::string_view text) {
  std::string safe;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<uint8_t>(text[i]);
    const auto next = static_cast<uint8_t>(i + 1 < text.size() ? text[i + 1] : 0);
    if (byte < 0x20 || byte == 0x7F) {
      safe += fmt::format("\\x{:02X}", byte);
    } else if (byte == 0xC2 && next >= 0x80 && next < 0xA0) {
      safe += fmt::format("\\x{:02X}", next);
      ++i;
    } else {
      safe += text[i];
    }
  }
  return safe;
}

}  // namespace legacyfs::log
