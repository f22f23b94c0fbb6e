#pragma once

#include "formats/records/joined_records.h"

// An unload is numbered cards, whose other bytes join into a stream of items.
namespace legacyfs::iehmove {

constexpr size_t card_size = 80;

struct Item {
  static constexpr uint8_t has_address = 0x80;
  static constexpr uint8_t in_library = 0x40;
  static constexpr uint8_t member_block = 0x20;
  static constexpr uint8_t note_list = 0x10;
  static constexpr uint8_t directory_entry = 0x08;
  static constexpr uint8_t placeholder = 0x04;
  static constexpr uint8_t last = 0x01;

  uint8_t flags;
  Field data;  // in the stream; the next item follows it
};

// For one thread. Its functions throw ErrorKind::damaged, with the card.
class ItemReader {
 public:
  explicit ItemReader(const JoinedRecords& cards) : cards_(cards), window_(cards) {}

  // The data of any but the last is there whole.
  Item item_at(uint64_t offset);
  Bytes read(Field field);
  // "card 12"
  static std::string place(uint64_t offset);

 private:
  const JoinedRecords& cards_;
  ImageWindow window_;
};

}  // namespace legacyfs::iehmove
