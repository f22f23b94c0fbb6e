#include "formats/records/access/keyed_slots.h"
#include "formats/systems/burroughs/digits.h"
#include "formats/systems/burroughs/disk_file.h"
#include "formats/text/six_bit.h"

// Relative and indexed files. To the MCP each block is one record; the last is the control block.
namespace legacyfs::burroughs {
namespace {

// The start of an indexed file's control block, by digits.
constexpr size_t in_use_flag = 0;
constexpr Field key_count{21, 2};

// A description entry, by digits. That of the data comes first, and then one for each key.
constexpr size_t first_entry = 24;
constexpr size_t entry_size = 80;
constexpr Field trailer_offset{9, 6};
constexpr Field slots_per_block{15, 4};
constexpr Field record_digits{19, 5};
constexpr Field last_used_block{24, 8};
constexpr Field key_type{68, 1};  // 2: in bytes; else in digits
constexpr Field key_length{69, 3};
constexpr Field key_offset{72, 5};
constexpr size_t flags_in_trailer = 14;

constexpr std::string_view not_closed =
    "its in-use flag is set: it was not closed, so its last change may be half done and its key "
    "files may not match";

bool is_in_use(const DiskFile& file, ByteView control) {
  return !file.is_relative() && digit_at(control, in_use_flag) != 0;
}

class SlottedFile final : public SlotFile {
 public:
  SlottedFile(FileInfo info, std::shared_ptr<const DiskFile> file, const Bytes& control)
      : SlotFile(std::move(info)),
        file_(std::move(file)),
        per_block_(read_digits(control, slots_per_block.shifted(first_entry))),
        stride_(round_up(this->info().format.lrecl, 2)),
        control_offset_(file_->size() / file_->block_stride() * file_->block_stride() -
                        file_->block_stride()) {}

 private:
  uint64_t slots() const override { return control_offset_ / file_->block_stride() * per_block_; }
  uint64_t block_of(uint64_t number) const { return (number - 1) / per_block_; }
  size_t flag_of(uint64_t number) const {
    return 2 * stride_ * per_block_ + flags_in_trailer + (number - 1) % per_block_;
  }
  uint64_t last_used() const {
    return read_digits(file_->read(control_offset_, 32), last_used_block.shifted(first_entry));
  }
  Bytes read_block(uint64_t number) const {
    return file_->read(block_of(number) * file_->block_stride(), file_->block_stride());
  }

  // Blocks past the last one in use may hold anything.
  std::optional<Bytes> read_slot(uint64_t number) const override {
    if (block_of(number) >= last_used()) return std::nullopt;
    const Bytes block = read_block(number);
    const unsigned flag = digit_at(block, flag_of(number));
    if (flag > 1) throw damage("its flag is {:X}", flag);
    return flag == 0 ? std::nullopt
                     : std::optional(to_bytes(slice(
                           block, {(number - 1) % per_block_ * stride_, info().format.lrecl})));
  }

  void write_slot(uint64_t number, ByteView record) override {
    if (is_in_use(*file_, file_->read(control_offset_, 1)))
      fail(ErrorKind::not_permitted, "{}", not_closed);
    if (!file_->is_relative() && !(number <= slots() && read_slot(number)))
      RecordStore::insert({}, record);
    if (number > slots()) fail(ErrorKind::no_space, "the tape holds only {} of its slots", slots());
    if (const uint64_t used = last_used(); block_of(number) >= used) {
      file_->overwrite(used * file_->block_stride(),
                       Bytes((block_of(number) + 1 - used) * file_->block_stride()));
      Bytes control = file_->read(control_offset_, 32);
      write_digits(control, last_used_block.shifted(first_entry), block_of(number) + 1);
      file_->overwrite(control_offset_, control);
    }
    Bytes block = read_block(number);
    write_bytes(block, {(number - 1) % per_block_ * stride_, record.size()}, record);
    save(number, std::move(block), 1);
  }

  void empty_slot(uint64_t number) override {
    if (!file_->is_relative()) RecordStore::erase({});
    save(number, read_block(number), 0);
  }

  void save(uint64_t number, Bytes block, unsigned flag) const {
    write_digits(block, {flag_of(number), 1}, flag);
    file_->overwrite(block_of(number) * file_->block_stride(), block);
  }

  std::shared_ptr<const DiskFile> file_;
  uint64_t per_block_;
  size_t stride_;
  uint64_t control_offset_;
};

// The manual's sizes add up to two digits too many, so the key fields may lie that much earlier.
std::vector<Field> find_keys(const Bytes& control, uint64_t digits) {
  std::vector<std::vector<Field>> readings;
  for (size_t early = 0; early <= 2; ++early) {
    std::vector<Field> keys;
    try {
      for (size_t key = 1; key <= read_digits(control, key_count); ++key) {
        const size_t entry = first_entry + key * entry_size - early;
        const uint64_t type = read_digits(control, key_type.shifted(entry));
        const uint64_t length =
            read_digits(control, key_length.shifted(entry)) * (type == 2 ? 2 : 1) +
            (type == 1 ? 1 : 0);
        const uint64_t offset = read_digits(control, key_offset.shifted(entry));
        if (type > 2 || length == 0 || offset + length > digits || offset % 2 == 1 ||
            length % 2 == 1)
          throw damage("no key");
        keys.push_back({offset / 2, length / 2});
      }
      readings.push_back(keys);
    } catch (const Error&) {
      // This reading does not fit.
    }
  }
  return readings.size() == 1 ? readings.front() : std::vector<Field>();
}

}  // namespace

std::shared_ptr<RecordFile> open_slotted_file(const std::shared_ptr<const DiskFile>& file,
                                              const Options& options) {
  const uint64_t stride = file->block_stride();
  if (!file->fault.empty() && file->size() / stride < file->records())
    throw damage("its control block, which is the last, is missing: {}", file->fault);
  const Bytes control =
      file->read((std::max<uint64_t>(file->size() / stride, 1) - 1) * stride, stride);
  const auto number = [&](Field field) { return read_digits(control, field.shifted(first_entry)); };
  const uint64_t digits = number(record_digits);
  const uint64_t slots_end = round_up(digits, 4) * number(slots_per_block);
  if (slots_end == 0 || number(trailer_offset) != slots_end ||
      slots_end + flags_in_trailer + number(slots_per_block) > 2 * stride ||
      number(last_used_block) >= file->size() / stride) {
    fail(ErrorKind::unsupported,
         "its last block is no control block that fits the others; -o blocks shows them");
  }
  FileInfo info{
      .format = {.kind = RecordFormat::Kind::fixed, .lrecl = divide_up(digits, 2)},
      .organization = file->is_relative() ? Organization::relative : Organization::indexed,
      .charset = vendor_page("burroughs")};
  const std::vector<Field> keys =
      file->is_relative() ? std::vector<Field>() : find_keys(control, digits);
  if (!file->is_relative() && keys.empty())
    info.note =
        "its keys cannot be told from its control block, or lie on odd digits; key= can give them";
  if (is_in_use(*file, control))
    info.note = std::string(not_closed) + (info.note.empty() ? "" : "; ") + info.note;
  const auto slots = std::make_shared<SlottedFile>(info, file, control);
  if (keys.empty()) return slots;
  info.key = keys.front();
  info.alternate_keys.assign(keys.begin() + 1, keys.end());
  return open_keyed_slots(slots, info, options.has(option::salvage));
}

}  // namespace legacyfs::burroughs
