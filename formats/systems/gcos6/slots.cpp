#include "formats/systems/gcos6/slots.h"

#include <set>

#include "devices/base/strings.h"
#include "formats/systems/gcos6/conventions.h"

namespace legacyfs::gcos6 {
namespace {

constexpr uint64_t remote_extents = 0xFFFE;
constexpr uint64_t lowest_record_id = 0xFFF8;
// The last extent of an entry or of remote extents is a link instead if its count is 0.
constexpr Field next_link{28, 2};
constexpr size_t first_extent_in_entry = 20;
constexpr size_t extent_size = 4;
constexpr AccessLink access_links[] = {
    {"acl", {8, 2}}, {"common_file_acl", {12, 2}}, {"common_directory_acl", {14, 2}}};

bool is_additional(ByteView slot) {
  return read_be(slot, record_id) >= lowest_record_id || profile_kind(slot) != nullptr;
}

uint64_t link_in(ByteView slot) {
  if (profile_kind(slot) != nullptr) return 0;
  const bool has_extents =
      read_be(slot, record_id) == remote_extents || read_be(slot, record_id) < lowest_record_id;
  return has_extents && read_be(slot, next_link.shifted(2)) != 0 ? 0 : read_be(slot, next_link);
}

}  // namespace

// The manual prints these types without a radix.
const char* profile_kind(ByteView record) {
  constexpr std::tuple<uint64_t, uint64_t, const char*> kinds[] = {{0x8002, 8002, "user"},
                                                                   {0x8003, 8003, "form"},
                                                                   {0x8004, 8004, "transaction"},
                                                                   {0x8006, 8006, "report queue"}};
  const uint64_t id = read_be(record, record_id);
  for (const auto& [in_hex, in_decimal, name] : kinds) {
    if (id == in_hex || id == in_decimal) return name;
  }
  return nullptr;
}

std::span<const AccessLink> access_links_of(uint64_t type) {
  return std::span(access_links).first(type == file_type::directory ? 3 : 1);
}

Slots::Slots(std::shared_ptr<Disk> disk, std::shared_ptr<Allocation> allocation,
             std::optional<File> owner)
    : disk_(std::move(disk)), allocation_(std::move(allocation)), owner_(std::move(owner)) {
  constexpr size_t longest_path = 200;
  constexpr uint64_t most_slots = 0x10000;
  if (path_length() > longest_path) throw legacyfs::damage("its directories nest without end");
  const Area whole = area();
  for (const File* above = owner_ ? &*owner_ : nullptr;
       above != nullptr && !whole.runs().empty();) {
    const Slots& parent = above->directory();
    if (parent.area().runs().front().first == whole.runs().front().first)
      throw legacyfs::damage("it is a directory that holds itself");
    above = parent.owner_ ? &*parent.owner_ : nullptr;
  }
  for (uint64_t at = 0; at < std::min(whole.size(), most_slots * slot_size);
       at += disk_->sector_size()) {
    Bytes sector(disk_->sector_size(), 1);  // neither free nor an entry
    try {
      sector = whole.read(at, sector.size());
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      if (!damage_) damage_ = error.within("the directory");
    }
    for (size_t offset = 0; offset < sector.size(); offset += slot_size)
      slots_.push_back(to_bytes(slice(sector, {offset, slot_size})));
  }
  // Whether links count from 0 or from 1 is unknown; the right way leads to each record once.
  first_number_ = 1 - conventions::first_slot_number;
  const size_t other_misfits = disk_->is_ours() ? SIZE_MAX : misfits();
  first_number_ = conventions::first_slot_number;
  if (other_misfits < SIZE_MAX && other_misfits < misfits())
    first_number_ = 1 - conventions::first_slot_number;
}

size_t Slots::misfits() {
  size_t count = 0;
  std::multiset<size_t> reached;
  for (size_t slot = 0; slot < slots_.size(); ++slot) {
    try {
      for (const size_t record : is_entry(slot) ? records_of(slot) : std::vector<size_t>())
        reached.insert(record);
    } catch (const Error&) {
      ++count;
    }
  }
  for (size_t slot = 0; slot < slots_.size(); ++slot)
    count += is_additional(slots_[slot]) && reached.count(slot) != 1 ? 1 : 0;
  return count;
}

Area Slots::area() const {
  return owner_ ? owner_->area() : Area(disk_, {disk_->area(header::root_directory)});
}
size_t Slots::path_length() const {
  return owner_ ? owner_->directory().path_length() + 1 + owner_->name().size()
                : 1 + header::name.size;
}

bool Slots::is_entry(size_t slot) const {
  const std::string_view name = trim_end(as_text(slice(slots_[slot], entry::name)));
  return !name.empty() && (std::isalpha(static_cast<uint8_t>(name[0])) != 0 || name[0] == '$') &&
         std::ranges::all_of(name, [](char c) { return c > ' ' && c <= '~'; });
}

std::vector<File> Slots::files() {
  std::vector<File> found;
  for (size_t slot = 0; slot < slots_.size(); ++slot) {
    if (is_entry(slot)) found.emplace_back(shared_from_this(), slot);
  }
  return found;
}

std::vector<size_t> Slots::chain(uint64_t link) const {
  constexpr size_t longest_chain = 1000;
  std::vector<size_t> found;
  for (; link != 0; link = link_in(slots_[found.back()])) {
    const size_t slot = link - first_number_;
    if (slot >= slots_.size() || !is_additional(slots_[slot])) {
      throw legacyfs::damage("it links to directory record {}, which is no additional record",
                             link);
    }
    if (found.size() >= longest_chain || std::ranges::count(found, slot) > 0) {
      throw legacyfs::damage("its additional records loop at directory record {}", link);
    }
    found.push_back(slot);
  }
  return found;
}

std::vector<size_t> Slots::records_of(size_t entry) const {
  std::vector<size_t> found = chain(link_in(slots_[entry]));
  for (const size_t slot : std::vector(found)) {
    if (read_be(slots_[slot], record_id) != information::id) continue;
    for (const auto& [name, link] : access_links_of(read_be(slots_[entry], entry::type))) {
      for (const size_t grant : chain(read_be(slots_[slot], link))) found.push_back(grant);
    }
  }
  return found;
}

void Slots::write(size_t slot, const Bytes& bytes) {
  if (slots_.at(slot) != bytes) area().write(slot * slot_size, slots_[slot] = bytes);
}

size_t Slots::add(const Bytes& bytes) {
  allocation_->require_understood();
  // With links from 0, nothing can link to the first slot.
  const auto first = slots_.begin() + (first_number_ == 0 && !slots_.empty() ? 1 : 0);
  const size_t slot = std::find(first, slots_.end(), Bytes(slot_size)) - slots_.begin();
  if (slot == slots_.size()) {
    if (!owner_ || slot >= 0x8000)
      fail(ErrorKind::no_space, "the directory is full; a subdirectory has more room");
    owner_->grow_to(std::max<size_t>(2 * slot * slot_size, 512));
    area().write(slot * slot_size, Bytes(area().size() - slot * slot_size));
    slots_.resize(area().size() / slot_size, Bytes(slot_size));
  }
  write(slot, bytes);
  return slot;
}

void for_each_file(const std::shared_ptr<Slots>& directory,
                   const std::function<void(const File&)>& visit) {
  uint64_t directories = 0;
  const std::function<void(const std::shared_ptr<Slots>&)> walk = [&](const auto& own) {
    if (own->damage()) throw Error(*own->damage());
    if (++directories > own->disk()->sectors().count)
      throw damage("there are more directories than sectors");
    for (const File& file : own->files()) {
      visit(file);
      if (file.type() == file_type::directory && file.area().size() > 0)
        walk(std::make_shared<Slots>(own->disk(), nullptr, file));
    }
  };
  walk(directory);
}

void find_used_runs(const std::shared_ptr<Slots>& directory, std::vector<Run>& runs) {
  for_each_file(directory, [&](const File& file) {
    const Area area = file.area();
    runs.insert(runs.end(), area.runs().begin(), area.runs().end());
    if (runs.size() > directory->disk()->sectors().count)
      throw damage("there are more extents than sectors");
  });
}

std::string File::name() const {
  return std::string(trim_end(as_text(slice(directory()[slot_], entry::name))));
}
uint64_t File::number(Field field) const { return read_be(directory()[slot_], field); }

size_t File::interval_size() const {
  if (number(entry::interval_size) == 0)
    throw damage("its entry gives control intervals of no size");
  return number(entry::interval_size) * 256;
}

std::vector<Bytes> File::additional_records() const {
  std::vector<Bytes> records;
  for (const size_t slot : directory().chain(link_in(directory()[slot_])))
    records.push_back(directory()[slot]);
  return records;
}

uint64_t File::information(Field field) const {
  for (const Bytes& record : additional_records()) {
    if (read_be(record, record_id) == information::id) return read_be(record, field);
  }
  return 0;
}

Area File::area() const {
  const uint64_t unit = directory().disk()->extent_unit;
  std::vector<Run> runs;
  const auto add = [&](ByteView slot, size_t first) {
    for (size_t at = first; at < slot_size; at += extent_size) {
      if (const uint64_t count = read_be(slot, {at + 2, 2}) & 0x1FFF)
        runs.push_back({read_be(slot, {at, 2}) * unit, count * unit});
    }
  };
  add(directory()[slot_], first_extent_in_entry);
  for (const Bytes& record : additional_records()) {
    if (read_be(record, record_id) == remote_extents) add(record, extent_size);
  }
  return {directory().disk(), std::move(runs)};
}

void File::set_name(const std::string& name) const {
  Bytes bytes = directory()[slot_];
  write_bytes(bytes, entry::name, as_bytes(name), ' ');
  directory().write(slot_, bytes);
}

void File::set(Field field, uint64_t value) const {
  Bytes bytes = directory()[slot_];
  write_be(bytes, field, value);
  directory().write(slot_, bytes);
}

void File::set_information(Field field, uint64_t value) const {
  for (const size_t slot : directory().chain(link_in(directory()[slot_]))) {
    Bytes record = directory()[slot];
    if (read_be(record, record_id) != information::id) continue;
    write_be(record, field, value);
    return directory().write(slot, record);
  }
  Bytes record(slot_size);
  write_be(record, record_id, information::id);
  write_be(record, field, value);
  set_runs(area().runs(), directory().add(record));
}

// Remote extents are made anew, and follow the entry's other additional records, but for a profile.
void File::set_runs(const std::vector<Run>& runs, std::optional<size_t> new_information) const {
  Slots& slots = directory();
  std::vector<size_t> others;
  if (new_information) others.push_back(*new_information);
  for (const size_t slot : slots.chain(link_in(slots[slot_]))) {
    read_be(slots[slot], record_id) == remote_extents ? slots.write(slot, Bytes(slot_size))
                                                      : others.push_back(slot);
  }
  std::optional<size_t> profile;
  if (!others.empty() && profile_kind(slots[others.back()]) != nullptr) {
    profile = others.back();
    others.pop_back();
  }
  const uint64_t unit = slots.disk()->extent_unit;
  size_t next = 0;
  const auto fill = [&](size_t slot, size_t first, bool needs_link) {
    Bytes bytes = slots[slot];
    for (size_t at = first; at < slot_size; at += extent_size) {
      const bool is_link = at == next_link.offset && (needs_link || next + 1 < runs.size());
      const Run run = next < runs.size() && !is_link ? runs[next++] : Run{};
      write_be(bytes, {at, extent_size}, run.first / unit << 16 | run.count / unit);
    }
    slots.write(slot, bytes);
  };
  size_t last = slot_;
  const auto link = [&](std::optional<size_t> to) {
    Bytes bytes = slots[last];
    write_be(bytes, next_link, to ? slots.link_to(*to) : 0);
    slots.write(std::exchange(last, to.value_or(last)), bytes);
  };
  fill(slot_, first_extent_in_entry, !others.empty() || profile);
  for (const size_t slot : others) link(slot);
  if (!others.empty()) link(std::nullopt);
  while (next < runs.size()) {
    Bytes record(slot_size);
    write_be(record, record_id, remote_extents);
    link(slots.add(record));
    fill(last, extent_size, profile.has_value());
  }
  if (profile) link(profile);
  const uint64_t logical_size = slots.disk()->sector_size() * slots.disk()->sectors_per_logical();
  if (std::ranges::any_of(others, [&](size_t slot) {
        return read_be(slots[slot], record_id) == information::id;
      })) {
    set_information(information::allocated,
                    std::min<uint64_t>(0xFFFF, area().size() / logical_size));
  }
}

void File::grow_to(uint64_t bytes) const {
  const Area present = area();
  if (bytes <= present.size()) return;
  const Disk& disk = *directory().disk();
  const uint64_t most =
      information(information::most_allowed) * disk.sectors_per_logical() * disk.sector_size();
  if ((most != 0 && bytes > most) || type() == file_type::fixed || type() == file_type::deletable) {
    fail(ErrorKind::no_space, "its entry does not let it grow past {} bytes",
         std::max(most, present.size()));
  }
  std::vector<Run> runs = present.runs();
  directory().allocation()->extend(runs, divide_up(bytes - present.size(), disk.sector_size()));
  set_runs(runs);
}

void File::shrink_to(uint64_t bytes) const {
  const Disk& disk = *directory().disk();
  uint64_t left = round_up(divide_up(bytes, disk.sector_size()), disk.sectors_per_logical());
  std::vector<Run> kept;
  const Area present = area();
  for (const Run& run : present.runs()) {
    const uint64_t count = std::min(left, run.count);
    directory().allocation()->release({run.first + count, run.count - count});
    if (count > 0) kept.push_back({run.first, count});
    left -= count;
  }
  set_runs(kept);
}

void File::remove() const {
  directory().allocation()->require_understood();
  shrink_to(0);
  for (const size_t slot : directory().records_of(slot_)) directory().write(slot, Bytes(slot_size));
  directory().write(slot_, Bytes(slot_size));
}

}  // namespace legacyfs::gcos6
