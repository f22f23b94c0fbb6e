#include "devices/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/sinks/syslog_sink.h>

#include "devices/base/error.h"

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

}  // namespace

void debug(std::string_view message) { logger().debug(printable(message)); }
void warning(std::string_view message) { logger().warn(printable(message)); }
void error(std::string_view message) { logger().error(printable(message)); }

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
