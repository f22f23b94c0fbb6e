#pragma once

#include "formats/model/volume.h"

// The directory of a partitioned data set, on a pack or in an unload.
namespace legacyfs::pds {

constexpr size_t name_size = 8;
constexpr size_t block_size = 256;

// Who changed a member and when, as ISPF keeps it in the user data.
struct Statistics {
  unsigned version = 1;
  unsigned level = 0;
  Timestamp created = 0;
  Timestamp changed = 0;
  uint64_t lines = 0;
  uint64_t first_lines = 0;
  uint64_t changed_lines = 0;
  std::string user;  // UTF-8

  // Nothing if the user data is some other program's.
  static std::optional<Statistics> parse(ByteView user_data);
  // `user_data`, which is statistics or empty, once the member has been saved.
  static Bytes after_change(Bytes user_data, Timestamp time, uint64_t lines);
  static void set_changed(ByteSpan user_data, Timestamp time);
};

struct Member {
  static constexpr uint8_t alias_flag = 0x80;
  static constexpr uint8_t address_count_bits = 0x60;
  static constexpr uint8_t halfword_count_bits = 0x1F;

  Bytes name;
  uint32_t ttr = 0;  // the relative track times 256, plus the record
  uint8_t flags = 0;
  Bytes user_data;

  void set_user_data(Bytes data);
  // The user data of a load module starts with the addresses of some of its blocks.
  size_t address_count() const { return (flags & address_count_bits) >> 5; }
  Field address_field(size_t index) const { return {4 * index, 3}; }
  bool has_note_list() const;
  // Replaces each address that the entry holds.
  void move(const std::function<uint32_t(uint32_t)>& new_address);
};

// The entry that the bytes start with.
Member parse_entry(ByteView entry);
// Adds the entries of one directory block. False if it ends the directory.
bool parse_block(ByteView block, std::vector<Member>& members);

// The key and the data of each block that the directory needs.
std::vector<Bytes> pack_directory(const std::vector<Member>& members);

// IBM's RECFM byte.
RecordFormat parse_format(uint8_t recfm, size_t lrecl, size_t blksize);
uint8_t format_byte(const RecordFormat& format);

// What a directory entry says about its member. Subclasses know where the data is.
class MemberEntry : public Entry {
 public:
  explicit MemberEntry(Member member) : member_(std::move(member)) {}

  std::string name() const override;
  std::optional<Timestamp> modified() const override;
  Attributes attributes() const override;
  uint64_t link_id() const override { return member_.ttr; }

  const Member& member() const { return member_; }

 private:
  Member member_;
};

}  // namespace legacyfs::pds
