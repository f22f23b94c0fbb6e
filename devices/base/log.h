#pragma once

#include <string>
#include <string_view>

// Messages may quote the medium, so control characters are escaped on the way out. Thread-safe.
namespace legacyfs::log {

void debug(std::string_view message);
void warning(std::string_view message);
void error(std::string_view message);

// The latest warnings and errors, a line each with its time, wherever the log goes.
std::string recent();

// The log starts on standard error. Redirect it only while no other thread runs.
void send_to_syslog();
void send_to_file(const std::string& path);
void set_verbose(bool verbose);
bool is_verbose();
// For a terminal whose last line shows progress: each message wipes that line first.
void set_wiping(bool wipes);

// UTF-8 `text` with every control character written as \xNN.
std::string printable(std::string_view text);

}  // namespace legacyfs::log
