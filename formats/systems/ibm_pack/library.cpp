#include "formats/systems/ibm_pack/library.h"

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/ibm_pack/data_sets.h"
#include "formats/systems/ibm_pack/library_space.h"
#include "formats/systems/ibm_pack/track_blocks.h"
#include "formats/text/catalog.h"

namespace legacyfs::ibm {
namespace {

using pds::Member;

class PackMember final : public pds::MemberEntry {
 public:
  PackMember(Member member, std::shared_ptr<const DataSet> data_set)
      : MemberEntry(std::move(member)), data_set_(std::move(data_set)) {}

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    if ((member().ttr & 0xFF) == 0) throw damage("its directory entry points to no record");
    const std::vector<Stretch> stretches = {{.data_set = data_set_, .first = member().ttr}};
    return std::make_shared<BlockedFile>(info_of(data_set_->label, options),
                                         std::make_shared<TrackBlocks>(stretches));
  }

  Attributes attributes() const override {
    Attributes attributes = MemberEntry::attributes();
    if (member().address_count() > 0) attributes.emplace_back("noted_blocks", noted_blocks());
    return attributes;
  }

 private:
  // From 1; 0 for no address, and ? for one that is not in the member.
  std::string noted_blocks() const {
    std::vector<std::string> numbers;
    try {
      const std::vector<uint32_t> addresses = block_addresses(*data_set_, member().ttr);
      for (size_t i = 0; i < member().address_count(); ++i) {
        const uint64_t address = read_be(member().user_data, member().address_field(i));
        const auto found = std::ranges::find(addresses, address);
        numbers.push_back(address == 0 ? "0"
                          : found == addresses.end()
                              ? "?"
                              : std::to_string(found - addresses.begin() + 1));
      }
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      return "?";
    }
    return join(numbers, " ");
  }

  std::shared_ptr<const DataSet> data_set_;
};

// Keeps the members that it has read when it throws.
void read_directory(const std::shared_ptr<const DataSet>& data_set, std::vector<Member>& members) {
  if (data_set->tracks.size() == 0) return;  // a model for other data sets
  const TrackBlocks source({{.data_set = data_set}});
  const auto cursor = source.blocks({});
  while (const auto block = cursor->next()) {
    try {
      if (!pds::parse_block(block->data, members)) return;
    } catch (const Error& error) {
      throw error.within(cursor->place());
    }
  }
  throw damage("it lacks the entry that ends it");
}

Bytes member_name(const std::string& name) {
  return ebcdic()->from_latin1(fmt::format("{:<{}}", name, pds::name_size));
}

// A member of text gets statistics when it is new, or is given a date.
bool takes_statistics(const Bytes& user_data, const RecordFormat& format) {
  return user_data.empty() ? format.kind != RecordFormat::Kind::undefined
                           : pds::Statistics::parse(user_data).has_value();
}

// Statistics follow the change. Any other user data is a copy's to bring, or stays as it was.
Bytes user_data_for(const NewFile& file, const Member* old, uint64_t lines) {
  const auto brought = from_hex(file.label("user_data").value_or("?"));
  if (brought && brought->size() % 2 == 0 && brought->size() / 2 <= Member::halfword_count_bits) {
    const auto statistics = pds::Statistics::parse(*brought);
    const bool is_outdated = statistics && file.modified && *file.modified != statistics->changed;
    return is_outdated ? pds::Statistics::after_change(*brought, file.time(), lines) : *brought;
  }
  Bytes present = old == nullptr ? Bytes() : old->user_data;
  const bool stays_without =
      present.empty() && (file.label("ttr") || (old != nullptr && !file.modified));
  if (stays_without || !takes_statistics(present, file.records.info().format)) return present;
  return pds::Statistics::after_change(std::move(present), file.time(), lines);
}

// The entry of a load module holds addresses of its blocks; a copy brings them as block numbers.
void restore_addresses(const DataSet& library, const NewFile& file, Member& member) {
  if (!file.label("noted_blocks")) return;
  const std::vector<uint32_t> addresses = block_addresses(library, member.ttr);
  const std::vector<std::string> numbers = split(*file.label("noted_blocks"), ' ');
  member.flags |= numbers.size() << 5 & Member::address_count_bits;
  for (size_t i = 0; i < member.address_count(); ++i) {
    const uint64_t number = parse_number(numbers[i]).value_or(UINT64_MAX);
    if (number > addresses.size() ||
        (member.has_note_list() && !file.options.has(option::exact_copy))) {
      fail(ErrorKind::not_permitted,
           "it is a load module with addresses that cannot be worked out for a copy");
    }
    write_be(member.user_data, member.address_field(i), number == 0 ? 0 : addresses[number - 1]);
  }
  if (member.has_note_list())
    log::warning(file.name +
                 " has a note list, whose disk addresses are stale; link it again before it runs");
}

}  // namespace

Library::Library(Part part, const Options& options)
    : part_(std::move(part)),
      data_set_(std::make_shared<DataSet>(part_.data_set())),
      info_(info_of(data_set_->label, options)) {}

std::shared_ptr<Entry> Library::entry_for(Member member) const {
  return std::make_shared<PackMember>(std::move(member), data_set_);
}

Listing Library::list() {
  Listing listing;
  members_.clear();
  try {
    read_directory(data_set_, members_);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    listing.damage = error.within("the directory");
  }
  is_damaged_ = listing.damage || !std::ranges::is_sorted(members_, {}, &Member::name);
  for (const Member& member : members_) listing.add(entry_for(member));
  return listing;
}

std::string Library::stored_name(const std::string& name) const {
  return checked_name(name, pds::name_size,
                      "a member name has up to 8 letters and digits, and starts with a letter",
                      is_simple_name);
}

std::string Library::copied_name(const std::string& name) const {
  return name.size() <= pds::name_size && to_upper(name) == name ? name : stored_name(name);
}

void Library::require_writable(const Options& options) const {
  if (is_damaged_ || data_set_->tracks.size() == 0)
    fail(ErrorKind::not_permitted, "the library's directory is damaged, out of order or absent");
  require_unprotected(*part_.pack, part_.label(), options);
}

void Library::require_changeable(Entry&, const Options& options) const {
  require_writable(options);
}

FileInfo Library::new_file(const Options& options, const Shape&) const {
  require_writable(options);
  return info_;
}

void Library::require_rewritable(Entry& entry) const {
  if (static_cast<PackMember&>(entry).member().address_count() > 0) {
    fail(ErrorKind::not_permitted,
         "it is a load module, whose directory entry only the linkage editor can make");
  }
}

std::optional<uint64_t> Library::room_for(Entry*) const {
  return ibm::room_for(*part_.pack, data_set_->tracks.size());
}

std::vector<Member>::iterator Library::member_of(const Entry& entry) {
  const Bytes& name = static_cast<const PackMember&>(entry).member().name;
  const auto found = std::ranges::lower_bound(members_, name, {}, &Member::name);
  if (found == members_.end() || found->name != name)
    fail(ErrorKind::not_found, "{} is no member", entry.name());
  return found;
}

void Library::insert(Member member) {
  const auto place = std::ranges::lower_bound(members_, member.name, {}, &Member::name);
  if (place != members_.end() && place->name == member.name)
    fail(ErrorKind::exists, "the member exists");
  members_.insert(place, std::move(member));
}

bool Library::save_directory() {
  const bool has_moved = ibm::save_directory(*part_.pack, part_.address, members_);
  data_set_ = std::make_shared<DataSet>(part_.data_set());
  return has_moved;
}

// A member's aliases follow it as hard links would: when it is rewritten, and not when another file
// takes its name.
Change Library::store(const NewFile& file, Entry* replaced) {
  std::vector<Member> renewed;
  if (replaced != nullptr) {
    const Member old = *member_of(*replaced);
    const auto follows = [&](const Member& member) {
      return file.parts_from_aliases ? member.name == old.name : member.ttr == old.ttr;
    };
    std::ranges::copy_if(members_, std::back_inserter(renewed), follows);
    std::erase_if(members_, follows);
    if (file.parts_from_aliases) renewed.front().flags &= ~Member::alias_flag;
  }
  const Bytes name = member_name(file.name);
  const WrittenMember written = write_member(*part_.pack, part_.address, members_, file.records);
  if (renewed.empty())
    renewed.push_back(
        {.name = name, .flags = file.label("alias") ? Member::alias_flag : uint8_t{0}});
  for (Member& member : renewed) {
    member.ttr = written.ttr;
    if (member.name == name) {
      member.set_user_data(
          user_data_for(file, replaced == nullptr ? nullptr : &member, written.records));
      restore_addresses(part_.data_set(), file, member);
    } else if (pds::Statistics::parse(member.user_data)) {
      member.set_user_data(
          pds::Statistics::after_change(member.user_data, file.time(), written.records));
    }
    insert(member);
  }
  const bool has_moved = save_directory() || written.has_moved_others || renewed.size() > 1;
  return {entry_for(*std::ranges::lower_bound(members_, name, {}, &Member::name)), has_moved};
}

Change Library::remove(Entry& entry) {
  const uint32_t ttr = member_of(entry)->ttr;
  members_.erase(member_of(entry));
  return {.moves_others = save_directory() || std::ranges::count(members_, ttr, &Member::ttr) > 0};
}

Change Library::rename(Entry& entry, const std::string& name, Entry* replaced) {
  Member member = *member_of(entry);
  members_.erase(member_of(entry));
  if (replaced != nullptr) members_.erase(member_of(*replaced));
  member.name = member_name(name);
  insert(member);
  const bool has_moved = save_directory();
  return {entry_for(member), has_moved};
}

std::optional<Change> Library::set_date(Entry& entry, Timestamp time) {
  Member member = *member_of(entry);
  if (!takes_statistics(member.user_data, info_.format)) return std::nullopt;
  if (member.user_data.empty()) {
    uint64_t lines = 0;
    for_each_record(*entry.open_file({}), [&](ByteView) { ++lines; });
    member.set_user_data(pds::Statistics::after_change({}, time, lines));
  }
  pds::Statistics::set_changed(member.user_data, time);
  *member_of(entry) = member;
  const bool has_moved = save_directory();
  return Change{entry_for(*member_of(entry)), has_moved};
}

Change Library::link(Entry& entry, const std::string& name, const Attributes& labels) {
  Member alias = *member_of(entry);
  alias.name = member_name(name);
  const auto label = [&](std::string_view wanted) { return find_attribute(labels, wanted); };
  alias.flags &= ~Member::alias_flag;
  if (labels.empty() || label("alias")) alias.flags |= Member::alias_flag;
  // An alias of a load module has its own entry point, and the addresses of the same blocks.
  const Bytes own = from_hex(label("user_data").value_or("")).value_or(Bytes());
  if (own.size() % 2 == 0 && own.size() / 2 <= Member::halfword_count_bits && !labels.empty() &&
      own.size() >= 4 * alias.address_count()) {
    const Bytes shared = alias.user_data;
    alias.set_user_data(own);
    for (size_t i = 0; i < alias.address_count(); ++i)
      write_bytes(alias.user_data, alias.address_field(i), slice(shared, alias.address_field(i)));
  }
  insert(alias);
  save_directory();
  return {.moves_others = true};
}

}  // namespace legacyfs::ibm
