#include "formats/records/access/keyed_slots.h"

#include "formats/records/access/keyed_file.h"

namespace legacyfs {
namespace {

class KeyedSlots final : public RecordFile, public RecordStore {
 public:
  KeyedSlots(std::shared_ptr<SlotFile> slots, const FileInfo& info, bool salvage)
      : RecordFile(info), slots_(std::move(slots)), keyed_(slots_, info, salvage) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return keyed_.scan(from);
  }
  std::vector<Error> verify() const override { return keyed_.verify(); }
  RecordStore* store() override { return this; }
  std::optional<Bytes> get(ByteView id) const override { return keyed_.get(id); }
  void list(ByteView after, const IdVisitor& visit) const override { keyed_.list(after, visit); }

  void rewrite(ByteView id, ByteView record) override {
    for (const Field key : info().alternate_keys) {
      if (key_in(record, key) != key_in(*get(id), key))
        fail(ErrorKind::not_permitted,
             "an alternate key cannot change, as its index cannot be kept up");
    }
    if (slot_ids_.empty()) {
      slots_->list({}, [&](ByteView slot) {
        slot_ids_.push_back(number_of_id(slot));
        return true;
      });
    }
    slots_->rewrite(id_of_number(slot_ids_.at(keyed_.position_of(id))), record);
  }

 private:
  std::shared_ptr<SlotFile> slots_;
  KeyedFile keyed_;
  std::vector<uint64_t> slot_ids_;
};

}  // namespace

std::shared_ptr<RecordFile> open_keyed_slots(std::shared_ptr<SlotFile> slots, FileInfo info,
                                             bool salvage) {
  return std::make_shared<KeyedSlots>(std::move(slots), info, salvage);
}

}  // namespace legacyfs
