#pragma once

#include <nlohmann/json.hpp>

#include "formats/model/record_file.h"

namespace legacyfs {

using Json = nlohmann::ordered_json;

inline Json to_json_object(const Attributes& attributes) {
  Json object = Json::object();
  for (const auto& [name, value] : attributes) object[name] = value;
  return object;
}

// All in ASCII, so that nothing from a medium can drive a terminal.
inline std::string to_json_text(const Json& value) {
  return value.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
}

}  // namespace legacyfs
