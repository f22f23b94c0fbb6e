#include <map>

#include "formats/records/access/record_access.h"
#include "formats/systems/gcos6/indexed_layout.h"
#include "formats/systems/gcos6/organizations.h"
#include "formats/text/charset.h"

namespace legacyfs::gcos6 {
namespace {

uint64_t interval_in(uint64_t address) { return address >> 8; }
bool is_link(const Bytes& record) { return record.size() == chained_header_size; }

// The data intervals that one operation touches.
class Pages {
 public:
  explicit Pages(const Intervals& intervals) : intervals_(intervals) {}

  LinedInterval& operator[](uint64_t number) {
    if (const auto known = pages_.find(number); known != pages_.end()) return known->second;
    const Bytes bytes = intervals_.read(number);
    try {
      return pages_[number] = LinedInterval::parse(bytes);
    } catch (const Error& error) {
      throw error.within(fmt::format("control interval {}", number));
    }
  }

  Bytes& record(uint64_t address) {
    std::vector<Bytes>& lines = (*this)[interval_in(address)].lines;
    if ((address & 0xFF) >= lines.size() || lines[address & 0xFF].size() < chained_header_size) {
      throw damage("the chain of records leads to control interval {} line {}, where none is",
                   interval_in(address), address & 0xFF);
    }
    return lines[address & 0xFF];
  }

  uint64_t link_of(uint64_t number) {
    const std::vector<Bytes>& lines = (*this)[number].lines;
    const auto link = std::ranges::find_if(lines, is_link);
    if (link == lines.end()) throw damage("control interval {} has no link record", number);
    return number << 8 | (link - lines.begin());
  }

  void forget_if_many() {
    if (pages_.size() > 64) pages_.clear();
  }

 private:
  const Intervals& intervals_;
  std::map<uint64_t, LinedInterval> pages_;
};

class IndexedFile final : public RecordFile, public RecordStore {
 public:
  IndexedFile(FileInfo info, const File& data, const std::optional<File>& index)
      : RecordFile(std::move(info)),
        data_(data),
        key_(*this->info().key),
        is_in_byte_order_(shared_information(data, index, information::key_type) == 0),
        root_(shared_information(data, index, information::index_root)) {
    if (index && root_ != 0 && is_in_byte_order_) index_.emplace(*index);
  }

  RecordStore* store() override { return this; }
  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from);
  }

  std::optional<Bytes> get(ByteView id) const override {
    Pages pages(data_);
    const Place place = find(pages, id, /*stays_at_home=*/false);
    return place.is_found
               ? std::optional(to_bytes(slice_from(pages.record(place.at), chained_header_size)))
               : std::nullopt;
  }

  void list(ByteView after, const IdVisitor& visit) const override {
    if (data_.count() == 0) return;
    Pages pages(data_);
    const Place place =
        after.empty() ? Place{.at = pages.link_of(1)} : find(pages, after, /*stays_at_home=*/false);
    Walk walk{place.at};
    if (place.is_found) step(pages, walk);
    for (; walk.address != 0; step(pages, walk)) {
      if (!is_link(pages.record(walk.address)) && !visit(key_of(pages.record(walk.address))))
        return;
      pages.forget_if_many();
    }
  }

  std::vector<Error> verify() const override {
    try {
      if (!index_) return {};
      list({}, [&](ByteView key) {
        if (!get(key))
          throw damage("the index does not lead to the record with the key '{}'",
                       info().charset->to_utf8(key));
        return true;
      });
      return {};
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      return {error};
    }
  }

  void rewrite(ByteView id, ByteView record) override {
    Pages pages(data_);
    const uint64_t address = find(pages, id, /*stays_at_home=*/false).at;
    const Bytes old = pages.record(address);
    if (old.size() != chained_header_size + record.size()) {
      require_ours("a rewrite cannot change a record's length");
      erase(id);
      return insert(id, record);
    }
    Bytes bytes = data_.read(interval_in(address));
    const size_t offset =
        read_be(bytes, {bytes.size() - ((address & 0xFF) + 1) * LinedInterval::offset_size,
                        LinedInterval::offset_size});
    write_bytes(bytes, {offset + chained_header_size, record.size()}, record);
    data_.write(interval_in(address), bytes);
  }

  void erase(ByteView id) override {
    require_ours("how GCOS keeps its inventories is unknown, so no record can be deleted");
    Pages pages(data_);
    const Place place = find(pages, id, /*stays_at_home=*/true);
    write_be(pages.record(place.before), next_record, read_be(pages.record(place.at), next_record));
    pages[interval_in(place.at)].remove(place.at & 0xFF);
    for (const uint64_t address : {place.before, place.at}) save(pages, interval_in(address));
  }

  // Into its own data interval, else local overflow, else general overflow.
  void insert(ByteView id, ByteView record) override {
    require_ours("how GCOS keeps its inventories is unknown, so no record can be added");
    Pages pages(data_);
    const Place place = find(pages, id, /*stays_at_home=*/true);
    const Bytes chained = chained_record(record, place.at);
    const uint64_t every = data_.file().information(information::local_overflow_every);
    const uint64_t local =
        every == 0 ? place.home : std::min(round_up(place.home, every), first_general() - 1);
    uint64_t number = place.home;
    auto line = pages[number].add(chained);
    if (!line) line = pages[number = local].add(chained);
    for (uint64_t from = first_general(); !line; from = number + 1)
      line = pages[number = general_overflow_for(chained.size(), from)].add(chained);
    write_be(pages.record(place.before), next_record, number << 8 | *line);
    for (const uint64_t changed : {number, interval_in(place.before)}) save(pages, changed);
  }

 private:
  struct Walk {
    uint64_t address;
    uint64_t steps = 0;
  };

  struct Place {
    uint64_t home = 0;  // the data interval that the index gives
    uint64_t before = 0;
    uint64_t at = 0;  // the record, or what would follow it
    bool is_found = false;
  };

  // A batch is a record. A bookmark holds its address, and counts the records before it.
  class Cursor final : public RecordCursor {
   public:
    Cursor(const IndexedFile& file, const Bookmark& from)
        : file_(file), pages_(file.data_), next_(from) {}

    Bookmark bookmark() const override { return next_; }

   private:
    bool fill(RecordBatch& batch) override {
      if (file_.data_.count() == 0) return false;
      pages_.forget_if_many();
      Walk walk{next_.position == 0 ? pages_.link_of(1) : next_.position, next_.ordinal};
      const Bytes last_key =
          next_.position == 0 ? Bytes() : file_.key_of(pages_.record(walk.address));
      do {
        file_.step(pages_, walk);
      } while (walk.address != 0 && is_link(pages_.record(walk.address)));
      if (walk.address == 0) return finish();
      const Bytes& record = pages_.record(walk.address);
      if (file_.is_in_byte_order_ && file_.key_of(record) <= last_key) {
        throw damage(
            "the chain of records loops, or has a duplicate key, at control interval {} line {}",
            interval_in(walk.address), walk.address & 0xFF);
      }
      next_ = {.position = walk.address, .ordinal = next_.ordinal + 1};
      batch.records.push_back(slice_from(record, chained_header_size));
      return true;
    }

    bool finish() const {
      uint64_t stored = 0;
      for_each_record(*open_lines(file_.data_.file(), file_.info(), /*is_area=*/false),
                      [&](ByteView) { ++stored; });
      if (stored != next_.ordinal)
        throw damage("the chain of records ends after {} of the {} that are stored", next_.ordinal,
                     stored);
      return false;
    }

    const IndexedFile& file_;
    Pages pages_;
    Bookmark next_;
  };

  Bytes key_of(const Bytes& record) const {
    return to_bytes(slice(record, key_.shifted(chained_header_size)));
  }
  uint64_t first_general() const { return data_.file().information(information::first_overflow); }

  void require_ours(std::string_view refusal) const {
    if (!data_.file().directory().disk()->is_ours() || !index_)
      fail(ErrorKind::not_permitted, "{}", refusal);
  }

  void step(Pages& pages, Walk& walk) const {
    if (++walk.steps > data_.readable_count() * (data_.size() / chained_header_size)) {
      throw damage("the chain of records loops at control interval {}", interval_in(walk.address));
    }
    walk.address = read_be(pages.record(walk.address), next_record);
  }

  // An entry's key bounds its interval from above. Where it is unknown which interval takes an
  // equal key, the chain leads on from the earlier one.
  uint64_t home_of(ByteView key) const {
    constexpr int most_levels = 8;
    if (!index_) return 1;
    const bool next_takes_equal = has_keys_of_next_intervals(data_.file());
    const auto is_passed = [&](ByteView bound) {
      return as_text(bound) < as_text(key) || (next_takes_equal && same_bytes(bound, key));
    };
    uint64_t number = root_;
    for (int level = 0; level < most_levels; ++level) {
      const Bytes bytes = index_->read(number);
      const size_t entry_size = key_.size + pointer_size;
      const bool is_fine = read_be(bytes, entry_count) != 0;
      const size_t count = is_fine
                               ? read_be(bytes, entry_count)
                               : (std::max(read_be(bytes, interval::in_use), index_header_size) -
                                  index_header_size) /
                                     entry_size;
      if (count == 0) throw damage("interval {} of the index is empty", number);
      size_t at = index_header_size;
      for (size_t i = 1; i < count && is_passed(slice(bytes, {at, key_.size})); ++i)
        at += entry_size;
      number = read_be(bytes, {at + key_.size, pointer_size});
      if (is_fine) return number;
    }
    throw damage("the index loops at its interval {}", number);
  }

  Place find(Pages& pages, ByteView key, bool stays_at_home) const {
    if (data_.count() == 0 || key.size() != key_.size) return {};
    Place place{.home = home_of(key)};
    Walk walk{pages.link_of(place.home)};
    for (bool is_first = true;; is_first = false) {
      place.before = walk.address;
      step(pages, walk);
      place.at = walk.address;
      if (place.at == 0 || (stays_at_home && is_link(pages.record(place.at)))) return place;
      if (is_link(pages.record(place.at))) continue;
      const Bytes found = key_of(pages.record(place.at));
      place.is_found = same_bytes(found, key);
      if (place.is_found || (is_in_byte_order_ && as_text(found) > as_text(key))) return place;
      if (!is_first && !stays_at_home) pages.forget_if_many();
    }
  }

  // The inventory interval and the offset in it for a general overflow interval.
  std::pair<uint64_t, size_t> inventory_place(uint64_t number) const {
    const size_t per_interval = index_->size() - index_header_size;
    const uint64_t entry = number - first_general();
    return {index_->file().information(information::first_overflow) + entry / per_interval,
            index_header_size + entry % per_interval};
  }

  size_t inventory_unit() const {
    return std::max<size_t>(1, data_.file().information(information::inventory_unit));
  }

  uint64_t general_overflow_for(size_t size, uint64_t from) {
    Bytes inventory;
    const size_t units =
        std::min<size_t>(divide_up(size + 1 + LinedInterval::offset_size, inventory_unit()), 255);
    for (uint64_t number = from; number <= data_.count();) {
      const auto [interval_number, first] = inventory_place(number);
      inventory = index_->read(interval_number);
      for (size_t offset = first; offset < inventory.size() && number <= data_.count();
           ++offset, ++number) {
        if (inventory[offset] >= units) return number;
      }
    }
    if (LinedInterval(data_.size()).available() <= size)
      fail(ErrorKind::too_long, "the record does not fit in a control interval");
    data_.write(data_.count() + 1, LinedInterval(data_.size()).to_bytes());
    return data_.count();
  }

  void save(Pages& pages, uint64_t number) {
    data_.write(number, pages[number].to_bytes());
    if (number < first_general()) return;
    const auto [interval_number, offset] = inventory_place(number);
    if (interval_number > index_->count()) {
      Bytes last = index_->read(interval_number - 1);
      write_be(last, next_inventory, interval_number);
      index_->write(interval_number - 1, last);
      index_->write(interval_number, {});
    }
    Bytes inventory = index_->read(interval_number);
    inventory[offset] = std::min<size_t>(255, pages[number].available() / inventory_unit());
    write_be(inventory, interval::in_use,
             std::max<size_t>(read_be(inventory, interval::in_use), offset + 1));
    write_be(inventory, interval::available,
             inventory.size() - read_be(inventory, interval::in_use));
    index_->write(interval_number, inventory);
  }

  Intervals data_;
  std::optional<Intervals> index_;
  Field key_;
  bool is_in_byte_order_;  // the order of decimal keys is unknown
  uint64_t root_;
};

}  // namespace

std::shared_ptr<RecordFile> open_indexed(const File& data, const std::optional<File>& index,
                                         bool salvage) {
  FileInfo info = info_of(data, Organization::indexed);
  const Field key{shared_information(data, index, information::key_offset),
                  shared_information(data, index, information::key_length)};
  if (key.size == 0) {
    info.note =
        "no information record gives its key, so its records come as they lie; key= puts them in "
        "order";
    return open_lines(data, info, /*is_area=*/false);
  }
  info.key = key;
  return salvage ? open_lines(data, info, /*is_area=*/false)
                 : std::make_shared<IndexedFile>(info, data, index);
}

}  // namespace legacyfs::gcos6
