#include "formats/labels/tape/labels.h"

#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/text/catalog.h"
#include "formats/text/unicode.h"

namespace legacyfs::labels {
namespace {

struct NamedField {
  std::string_view name;
  Field field;
  bool is_date = false;
};

constexpr NamedField volume_fields[] = {
    {"volume_serial", vol1::serial},          {"volume_accessibility", vol1::accessibility},
    {"implementation", vol1::implementation}, {"owner", vol1::owner},
    {"next_volume", vol1::next_volume},       {"label_version", vol1::version},
};

constexpr NamedField file_fields[] = {
    {"file_name", hdr1::file_name},
    {"file_set", hdr1::file_set},
    {"section", hdr1::section},
    {"sequence", hdr1::sequence},
    {"generation", hdr1::generation},
    {"generation_version", hdr1::generation_version},
    {"created", hdr1::created, true},
    {"expires", hdr1::expires, true},
    {"accessibility", hdr1::accessibility},
    {"system", hdr1::system},
};

constexpr NamedField format_fields[] = {
    {"record_format", hdr2::record_format},
    {"block_length", hdr2::block_length},
    {"record_length", hdr2::record_length},
};

constexpr NamedField ibm_format_fields[] = {
    {"density", hdr2::density},
    {"volume_switch", hdr2::volume_switch},
    {"job_step", hdr2::job_step},
    {"control", hdr2::control},
    {"block_attribute", hdr2::block_attribute},
};

constexpr NamedField ansi_format_fields[] = {{"prefix_length", hdr2::prefix_length}};
constexpr NamedField trailer_fields[] = {{"block_count", hdr1::block_count}};

void add(Attributes& attributes, std::string name, std::string_view latin1_value) {
  const std::string_view value = trim_end(latin1_value);
  if (!value.empty()) attributes.emplace_back(std::move(name), shown_text(value));
}

void add_fields(Attributes& attributes, const Label& label, std::span<const NamedField> fields) {
  for (const auto& [name, field, is_date] : fields) {
    const auto date = is_date ? label.date(field) : std::nullopt;
    if (is_date && label.number(field) == 0) continue;
    add(attributes, std::string(name),
        date ? format_date(*date) : std::string(trim(label.field(field))));
  }
}

// Nothing for a value that the label's code cannot hold.
std::optional<std::string> to_label_text(const std::string& utf8, bool is_ansi) {
  try {
    Buffer bytes;
    (is_ansi ? ascii() : latin1())->encode(utf8, bytes);
    return std::string(as_text(bytes.view()));
  } catch (const Error&) {
    return std::nullopt;
  }
}

void restore_field(Label& label, std::string_view name, const std::string& value,
                   std::span<const NamedField> fields) {
  constexpr std::string_view ours[] = {"volume_serial", "file_name",      "file_set",
                                       "section",       "sequence",       "volume_switch",
                                       "control",       "block_attribute"};
  const auto found = std::ranges::find(fields, name, &NamedField::name);
  if (found == fields.end() || std::ranges::count(ours, name) > 0) return;
  const auto date = found->is_date ? parse_date(value) : std::nullopt;
  const std::string text = date             ? date_digits(*date)
                           : found->is_date ? fmt::format("{:>6}", value)
                                            : value;
  // IBM's owner is the last ten characters of ANSI's.
  const bool is_ibm_owner =
      name == "owner" && label.text(vol1::version).empty() && text.size() <= 10;
  if (text.size() <= found->field.size)
    label.set(is_ibm_owner ? Field{41, 10} : found->field, text);
}

// User labels may have any character as their number, and may repeat.
std::string attribute_name(const Label& label, const Attributes& taken) {
  std::string name = to_lower(label.id());
  if (std::isalnum(static_cast<uint8_t>(name.back())) == 0) name.back() = '_';
  const auto repeats = std::ranges::count_if(
      taken, [&](const auto& other) { return other.first.starts_with(name); });
  return repeats == 0 ? name : fmt::format("{}.{}", name, repeats + 1);
}

}  // namespace

std::string_view Label::field(Field field) const {
  return std::string_view(characters_)
      .substr(std::min(field.offset, characters_.size()), field.size);
}

std::string Label::text(Field field) const { return std::string(trim_end(this->field(field))); }

std::optional<uint64_t> Label::number(Field field) const {
  return parse_number(this->field(field));
}

uint64_t Label::ordinal(Field field) const {
  return std::max<uint64_t>(number(field).value_or(1), 1);
}

std::optional<Timestamp> Label::date(Field field) const {
  constexpr size_t day_size = 5;
  if (field.size < day_size) return std::nullopt;
  const auto yyddd = number({field.end() - day_size, day_size});
  if (!yyddd) return std::nullopt;
  const auto century = number({field.offset, field.size - day_size});
  const int yy = static_cast<int>(*yyddd / 1000);
  const int year =
      century ? 2000 + 100 * static_cast<int>(*century) + yy : year_from_two_digits(yy);
  return ordinal_date(year, static_cast<int>(*yyddd % 1000));
}

Label Label::blank(std::string_view id) { return Label(fmt::format("{:<{}}", id, label_size)); }

void Label::set(Field field, std::string_view text) {
  write_bytes({reinterpret_cast<uint8_t*>(characters_.data()), characters_.size()}, field,
              as_bytes(text), ' ');
}

void Label::set_number(Field field, uint64_t value) {
  set(field, fmt::format("{:0{}}", value, field.size));
}

std::string date_digits(Timestamp time) {
  const CivilTime date = to_civil(time);
  const char century =
      date.year < 2000 ? ' ' : static_cast<char>('0' + std::min(date.year / 100 - 20, 9));
  return fmt::format("{}{:02}{:03}", century, date.year % 100, date.day_of_year);
}

const Label& LabelGroup::find(std::string_view id) const {
  static const Label absent;
  const auto found = std::ranges::find(labels, id, &Label::id);
  return found == labels.end() ? absent : *found;
}

std::shared_ptr<const CodePage> code_of_label(ByteView block, std::string_view id) {
  if (block.size() < label_size) return nullptr;
  for (const auto& code : {ebcdic(), ascii()}) {
    if (code->to_latin1(block.first(id.size())) == id) return code;
  }
  return nullptr;
}

ByteView without_block_number(ByteView block) {
  const auto is_label = [&](ByteView bytes) {
    return std::ranges::count(id_stems, ebcdic()->to_latin1(bytes.first(id_stems[0].size()))) > 0;
  };
  const bool is_numbered = block.size() == block_number_size + label_size && !is_label(block) &&
                           is_label(block.last(label_size));
  return is_numbered ? block.last(label_size) : block;
}

void describe(const LabelGroup& group, bool is_ansi, Attributes& attributes) {
  for (const Label& label : group.labels) {
    const std::string_view id = label.id();
    if (id == "VOL1") add_fields(attributes, label, volume_fields);
    if (id == "HDR1") add_fields(attributes, label, file_fields);
    if (id == "EOF1" || id == "EOV1") add_fields(attributes, label, trailer_fields);
    if (id == "HDR2") {
      add_fields(attributes, label, format_fields);
      add_fields(attributes, label,
                 is_ansi ? std::span<const NamedField>(ansi_format_fields) : ibm_format_fields);
    }
    const bool has_known_layout = id == "VOL1" || (id[0] != 'U' && id[0] != 'V' && id[3] <= '2');
    if (!has_known_layout) {
      add(attributes, attribute_name(label, attributes), label.field({4, label_size - 4}));
    }
  }
}

void restore(const Attributes& attributes, bool is_ansi,
             std::initializer_list<std::string_view> stems, std::vector<Label>& group) {
  for (const auto& [name, utf8] : attributes) {
    const auto value = to_label_text(utf8, is_ansi);
    if (!value) continue;
    for (Label& label : group) {
      if (label.id() == "VOL1") restore_field(label, name, *value, volume_fields);
      if (label.id() == "HDR1") restore_field(label, name, *value, file_fields);
      if (label.id() == "HDR2" && !is_ansi) restore_field(label, name, *value, ibm_format_fields);
    }
    const std::string id = to_upper(name.substr(0, name.find('.')));
    if (id.size() == label_id.size && std::ranges::count(stems, id.substr(0, 3)) > 0 &&
        id.size() + value->size() <= label_size) {
      group.push_back(Label::blank(id + *value));
    }
  }
}

}  // namespace legacyfs::labels
