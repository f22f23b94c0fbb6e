#include "formats/labels/pds/member.h"

#include <cstring>

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/text/catalog.h"

namespace legacyfs::pds {
namespace {

constexpr Field bytes_in_use{0, 2};

constexpr Field entry_name{0, 8};
constexpr Field entry_ttr{8, 3};
constexpr Field entry_flags{11, 1};

namespace ispf {
constexpr size_t size = 30;
constexpr size_t long_size = 40;
constexpr Field version{0, 1};
constexpr Field level{1, 1};
constexpr Field second{3, 1};
constexpr Field created{4, 4};  // a century byte, then packed yyddd
constexpr Field changed{8, 4};
constexpr Field hour{12, 1};
constexpr Field minute{13, 1};
constexpr Field lines{14, 2};  // now; then at first, and changed
constexpr Field user{20, 8};
constexpr Field long_lines{28, 4};
}  // namespace ispf

std::optional<Timestamp> packed_date(ByteView bytes) {
  const auto digits = parse_number(to_hex(bytes).substr(0, 7));
  if (!digits || bytes[0] > 1 || (bytes[3] & 0x0F) < 0x0A) return std::nullopt;
  const int year = static_cast<int>(*digits / 1000);
  return ordinal_date(year < 100 ? year_from_two_digits(year) : 1900 + year,
                      static_cast<int>(*digits % 1000));
}

void set_digits(ByteSpan bytes, Field field, const std::string& digits) {
  write_bytes(bytes, field, from_hex(digits).value_or(Bytes()));
}

void set_packed_date(ByteSpan bytes, Field field, Timestamp time) {
  const CivilTime date = to_civil(time);
  set_digits(bytes, field,
             fmt::format("{:04}{:03}F", std::clamp(date.year - 1900, 0, 199), date.day_of_year));
}

}  // namespace

std::optional<Statistics> Statistics::parse(ByteView user_data) {
  if (user_data.size() != ispf::size && user_data.size() != ispf::long_size) return std::nullopt;
  const auto decimal = [&](Field field) {
    return parse_number(to_hex(slice(user_data, field))).value_or(99);
  };
  const auto count = [&](size_t index) {
    const Field first = user_data.size() == ispf::size ? ispf::lines : ispf::long_lines;
    return read_be(user_data, first.shifted(index * first.size));
  };
  const auto created = packed_date(slice(user_data, ispf::created));
  const auto changed = packed_date(slice(user_data, ispf::changed));
  if (!created || !changed || decimal(ispf::hour) > 23 || decimal(ispf::minute) > 59)
    return std::nullopt;
  const uint64_t second = decimal(ispf::second) < 60 ? decimal(ispf::second) : 0;
  return Statistics{
      .version = static_cast<unsigned>(read_be(user_data, ispf::version)),
      .level = static_cast<unsigned>(read_be(user_data, ispf::level)),
      .created = *created,
      .changed = *changed + static_cast<Timestamp>(decimal(ispf::hour) * 3600 +
                                                   decimal(ispf::minute) * 60 + second),
      .lines = count(0),
      .first_lines = count(1),
      .changed_lines = count(2),
      .user = ebcdic()->to_utf8(slice(user_data, ispf::user), /*trim=*/true)};
}

Bytes Statistics::after_change(Bytes user_data, Timestamp time, uint64_t lines) {
  const uint64_t short_count = std::min<uint64_t>(lines, 0xFFFF);
  if (user_data.empty()) {
    user_data.resize(ispf::size);
    write_be(user_data, ispf::version, 1);
    set_packed_date(user_data, ispf::created, time);
    write_be(user_data, ispf::lines.shifted(ispf::lines.size), short_count);
    write_bytes(user_data, {ispf::user.offset, ispf::size - ispf::user.offset},
                ebcdic()->from_latin1("LEGACYFS  "));
  } else {
    write_be(user_data, ispf::level, std::min<uint64_t>(read_be(user_data, ispf::level) + 1, 99));
  }
  set_changed(user_data, time);
  write_be(user_data, ispf::lines, short_count);
  if (user_data.size() == ispf::long_size) write_be(user_data, ispf::long_lines, lines);
  return user_data;
}

void Statistics::set_changed(ByteSpan user_data, Timestamp time) {
  const CivilTime civil = to_civil(time);
  set_packed_date(user_data, ispf::changed, time);
  set_digits(user_data, {ispf::hour.offset, 2},
             fmt::format("{:02}{:02}", civil.hour, civil.minute));
  set_digits(user_data, ispf::second, fmt::format("{:02}", civil.second));
}

void Member::set_user_data(Bytes data) {
  flags = (flags & ~halfword_count_bits) | data.size() / 2;
  user_data = std::move(data);
}

// The byte after an address counts the further addresses in the block that it points to.
bool Member::has_note_list() const {
  for (size_t i = 0; i < address_count(); ++i) {
    if (address_field(i).end() >= user_data.size() || user_data[address_field(i).end()] != 0)
      return true;
  }
  return false;
}

void Member::move(const std::function<uint32_t(uint32_t)>& new_address) {
  ttr = new_address(ttr);
  for (size_t i = 0; i < address_count(); ++i) {
    const uint64_t address = read_be(user_data, address_field(i));
    if (address != 0) write_be(user_data, address_field(i), new_address(address));
  }
}

std::vector<Bytes> pack_directory(const std::vector<Member>& members) {
  std::vector<Bytes> blocks;
  size_t used = block_size;
  const auto add = [&](const Member& member) {
    const size_t size = entry_flags.end() + member.user_data.size();
    if (used + size > block_size) {
      blocks.emplace_back(name_size + block_size);
      used = bytes_in_use.end();
    }
    const ByteSpan entry = ByteSpan(blocks.back()).subspan(name_size + used, size);
    std::memcpy(blocks.back().data(), member.name.data(), name_size);
    std::memcpy(entry.data(), member.name.data(), name_size);
    write_be(entry, {entry_ttr.offset, entry_ttr.size + entry_flags.size},
             member.ttr << 8 | member.flags);
    write_bytes(entry, {entry_flags.end(), member.user_data.size()}, member.user_data);
    write_be(blocks.back(), bytes_in_use.shifted(name_size), used += size);
  };
  for (const Member& member : members) add(member);
  add({.name = Bytes(name_size, 0xFF)});
  return blocks;
}

uint8_t format_byte(const RecordFormat& format) {
  using Control = RecordFormat::Control;
  return (format.is_fixed()      ? 0x80
          : format.is_variable() ? 0x40
                                 : 0xC0) |
         (format.blocked ? 0x10 : 0) | (format.spanned ? 0x08 : 0) |
         (format.control == Control::asa ? 0x04 : 0) |
         (format.control == Control::machine ? 0x02 : 0);
}

Member parse_entry(ByteView entry) {
  const auto flags = static_cast<uint8_t>(read_be(entry, entry_flags));
  const Field user_data{entry_flags.end(), size_t{2} * (flags & Member::halfword_count_bits)};
  return {to_bytes(slice(entry, entry_name)), static_cast<uint32_t>(read_be(entry, entry_ttr)),
          flags, to_bytes(slice(entry, user_data))};
}

bool parse_block(ByteView block, std::vector<Member>& members) {
  if (block.size() != block_size || read_be(block, bytes_in_use) > block_size) {
    throw damage("it is no directory block");
  }
  limits::require_entries(members.size());
  const size_t used = read_be(block, bytes_in_use);
  for (size_t at = bytes_in_use.end(); at < used;) {
    const ByteView entry = block.subspan(at);
    if (is_filled_with(slice(entry, entry_name), 0xFF)) return false;
    members.push_back(parse_entry(entry));
    at += entry_flags.end() + members.back().user_data.size();
  }
  return true;
}

RecordFormat parse_format(uint8_t recfm, size_t lrecl, size_t blksize) {
  using enum RecordFormat::Kind;
  using Control = RecordFormat::Control;
  constexpr RecordFormat::Kind kinds[] = {undefined, variable, fixed, undefined};
  RecordFormat format{.kind = kinds[recfm >> 6],
                      .blocked = (recfm & 0x10) != 0,
                      .spanned = (recfm & 0x08) != 0,
                      .control = (recfm & 0x04) != 0   ? Control::asa
                                 : (recfm & 0x02) != 0 ? Control::machine
                                                       : Control::none,
                      .lrecl = lrecl,
                      .blksize = blksize};
  if (format.is_fixed() && lrecl == 0) format.lrecl = blksize;
  if (format.is_fixed() && format.lrecl == 0) format.kind = undefined;
  return format;
}

std::string MemberEntry::name() const {
  std::string name = ebcdic()->to_latin1(member_.name);
  name.erase(name.find_last_not_of(' ') + 1);
  return name;
}

std::optional<Timestamp> MemberEntry::modified() const {
  const auto statistics = Statistics::parse(member_.user_data);
  return statistics ? std::optional(statistics->changed) : std::nullopt;
}

Attributes MemberEntry::attributes() const {
  Attributes attributes = {{"ttr", fmt::format("{:06X}", member_.ttr)}};
  if ((member_.flags & Member::alias_flag) != 0) attributes.emplace_back("alias", "yes");
  if (!member_.user_data.empty()) attributes.emplace_back("user_data", to_hex(member_.user_data));
  if (const auto statistics = Statistics::parse(member_.user_data)) {
    attributes.insert(
        attributes.end(),
        {{"ispf.version", fmt::format("{:02}.{:02}", statistics->version, statistics->level)},
         {"ispf.created", format_date(statistics->created)},
         {"ispf.changed", format_time(statistics->changed)},
         {"ispf.lines", std::to_string(statistics->lines)},
         {"ispf.first_lines", std::to_string(statistics->first_lines)},
         {"ispf.changed_lines", std::to_string(statistics->changed_lines)},
         {"ispf.user", statistics->user}});
  }
  return attributes;
}

}  // namespace legacyfs::pds
