#include "formats/systems/gcos6/description.h"

#include "devices/base/strings.h"
#include "formats/systems/gcos6/area.h"

namespace legacyfs::gcos6 {
namespace {

using NamedFields = std::initializer_list<std::pair<const char*, Field>>;

void add_numbers(Attributes& attributes, ByteView record, NamedFields fields) {
  for (const auto& [name, field] : fields)
    attributes.emplace_back(name, std::to_string(read_be(record, field)));
}

// For fields whose encoding is unknown.
void add_in_hex(Attributes& attributes, ByteView record, NamedFields fields) {
  for (const auto& [name, field] : fields)
    attributes.emplace_back(name, to_hex(slice(record, field)));
}

// How names are packed is unknown.
std::string describe_grant(ByteView record) {
  std::string rights;
  for (const auto& [bit, letter] : {std::pair(2, 'r'), {4, 'w'}, {8, 'e'}, {1, 'n'}}) {
    if ((record[31] & bit) != 0) rights += letter;
  }
  return fmt::format("{}.{}.{}:{}", to_hex(slice(record, {18, 8})), to_hex(slice(record, {10, 8})),
                     to_hex(slice(record, {26, 2})), rights);
}

void add_information(Attributes& attributes, const File& file, ByteView record) {
  attributes.emplace_back("information", to_hex(record));
  add_numbers(attributes, record,
              {{"allocated", information::allocated},
               {"growth", information::growth},
               {"most_allowed", information::most_allowed}});
  if (file.type() == file_type::area) {
    add_numbers(attributes, record,
                {{"pointer_size", area::pointer_size},
                 {"pointer_base", area::pointer_base},
                 {"pages", area::pages},
                 {"calc_interval", area::calc_interval},
                 {"records_per_page", area::records_per_page}});
  }
  for (const auto& [name, link] : access_links_of(file.type())) {
    std::vector<std::string> grants;
    for (const size_t grant : file.directory().chain(read_be(record, link)))
      grants.push_back(describe_grant(file.directory()[grant]));
    if (!grants.empty()) attributes.emplace_back(name, join(grants, " "));
  }
}

// The password of a user, in bytes 12 to 15, is left out.
void add_profile(Attributes& attributes, ByteView record) {
  const std::string kind = profile_kind(record);
  attributes.emplace_back("profile", kind);
  add_in_hex(attributes, record,
             {{"read_lock", {2, 2}}, {"write_lock", {4, 2}}, {"execute_lock", {6, 2}}});
  if (kind == "user") {
    add_numbers(attributes, record, {{"stack_size", {16, 1}}, {"highest_lfn", {17, 1}}});
    add_in_hex(attributes, record,
               {{"read_key", {18, 2}}, {"write_key", {20, 2}}, {"execute_key", {22, 2}}});
  } else if (kind == "form") {
    add_numbers(attributes, record,
                {{"fields_block", {16, 2}}, {"fields_words", {18, 2}}, {"buffer_words", {20, 2}}});
  } else if (kind == "transaction") {
    add_numbers(attributes, record, {{"program_words", {16, 2}}, {"priority", {19, 1}}});
  } else {
    add_in_hex(attributes, record, {{"queue_settings", {12, 12}}});
  }
}

std::string describe_type(const area::RecordType& type) {
  std::string text = fmt::format("records={}-{}", type.lowest, type.highest);
  if (type.calc_headers > 0) text += fmt::format(" calc_headers={}", type.calc_headers);
  std::vector<std::string> parts;
  for (const area::KeyPart& part : type.key)
    parts.push_back(fmt::format("{}:{}:{}", part.kind, part.field.offset, part.field.size));
  return parts.empty() ? text : text + " key=" + join(parts, ",");
}

}  // namespace

Attributes describe(const File& file) {
  Attributes attributes = {{"type", fmt::format("{:04X}", file.type())}};
  try {
    for (const Bytes& record : file.additional_records()) {
      if (read_be(record, record_id) == information::id) add_information(attributes, file, record);
      if (profile_kind(record) != nullptr) add_profile(attributes, record);
    }
    if (const Bytes descriptors = area::descriptors_of(file); !descriptors.empty())
      attributes.emplace_back("record_descriptors", to_hex(descriptors));
    attributes.emplace_back("extents", std::to_string(file.area().runs().size()));
    for (const area::RecordType& type : area::record_types_of(file))
      attributes.emplace_back(fmt::format("record_type.{}", type.number), describe_type(type));
  } catch (const Error& error) {
    attributes.emplace_back("label_damage", error.what());
  }
  return attributes;
}

}  // namespace legacyfs::gcos6
