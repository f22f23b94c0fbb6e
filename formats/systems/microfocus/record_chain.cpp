#include "formats/systems/microfocus/record_chain.h"

namespace legacyfs::microfocus {
namespace {

struct Link {
  Prefix prefix;
  uint64_t next;
};

// Throws ErrorKind::damaged, without the place.
Link read_link(const Header& header, ImageWindow& window, uint64_t offset) {
  const ByteView bytes = window.at(offset, header.prefix_size);
  if (bytes.size() < header.prefix_size) throw damage("the file is cut off");
  const Prefix prefix(bytes);
  const bool is_indexed = header.organization == Organization::indexed;
  if (!prefix.is_known() || (!is_indexed && prefix.type > Prefix::Type::live))
    throw damage("{} starts no record", to_hex(bytes));
  if (prefix.is_live() && prefix.length > header.longest)
    throw damage("a record has {} bytes, of {} at most", prefix.length, header.longest);
  const uint64_t end = offset + header.prefix_size + prefix.length;
  if (end > window.image_size()) throw damage("the file is cut off within a record");
  uint64_t next = round_up(end, header.alignment());
  if (prefix.has_gap()) {
    const Field field{0, header.is_whole() ? 4U : 2U};
    const uint64_t gap = read_be(window.at(end, field.size), field);
    if (gap % header.alignment() != 0 ||
        next + gap > round_up(window.image_size(), header.alignment()))
      throw damage("a shortened record leaves a gap of {} bytes, which leads to no other", gap);
    next += gap;
  }
  return {prefix, next};
}

// Three links in a row, or fewer that reach the end, are seldom chance.
bool starts_chain(const Header& header, ImageWindow& window, uint64_t offset) {
  for (size_t links = 0; links < 3 && offset < window.image_size(); ++links) {
    const ByteView bytes = window.at(offset, header.prefix_size);
    if (bytes.size() < header.prefix_size) return false;
    const Prefix prefix(bytes);
    const bool fits =
        prefix.length >= std::max<size_t>(header.shortest, 1) && prefix.length <= header.longest;
    if (!prefix.is_known() || prefix.has_gap() || (prefix.is_live() ? !fits : links == 0))
      return false;
    offset += header.prefix_size + prefix.length;
    if (offset > window.image_size()) return false;
    offset = round_up(offset, header.alignment());
  }
  return true;
}

class ChainCursor final : public RecordCursor {
 public:
  ChainCursor(const Chain& chain, const Bookmark& from, bool gives_places, bool salvage)
      : chain_(chain),
        window_(*chain.image),
        offset_(std::max<uint64_t>(from.position, chain.header.size)),
        gives_places_(gives_places),
        salvage_(salvage) {}

  Bookmark bookmark() const override { return {.position = offset_}; }

 private:
  bool fill(RecordBatch& batch) override {
    constexpr size_t batch_size = 64 << 10;
    if (offset_ >= window_.image_size()) {
      if (chain_.known_end <= round_up(window_.image_size(), chain_.header.alignment()))
        return false;
      throw damage("the file is cut off at offset {}, and its index gives it {} bytes",
                   window_.image_size(), chain_.known_end);
    }
    records_.clear();
    for (const uint64_t start = offset_;
         offset_ < std::min(start + batch_size, window_.image_size());) {
      try {
        take_link(batch);
      } catch (const Error& error) {
        if (!error.is_in_medium()) throw;
        if (!records_.empty()) break;
        batch.damage = error.within(fmt::format("offset {}", offset_));
        if (!salvage_) throw Error(*batch.damage);
        skip_to_chain();
        break;
      }
    }
    return true;
  }

  void take_link(RecordBatch& batch) {
    const Header& header = chain_.header;
    if (is_at_spare_room()) {
      offset_ = window_.image_size();
      return;
    }
    const Link link = read_link(header, window_, offset_);
    if (link.prefix.is_live()) {
      if (header.is_fixed && link.prefix.length != header.longest)
        throw damage("a record has {} bytes, where all have {}", link.prefix.length,
                     header.longest);
      batch.records.emplace_back(records_.emplace_back(
          to_bytes(window_.at(offset_ + header.prefix_size, link.prefix.length))));
      if (gives_places_) batch.numbers.push_back(offset_);
    }
    offset_ = link.next;
  }

  bool is_at_spare_room() {
    return chain_.known_end > 0 && offset_ >= chain_.known_end &&
           is_filled_with(window_.at(offset_, chain_.header.prefix_size), 0);
  }

  void skip_to_chain() {
    do {
      offset_ += chain_.header.alignment();
    } while (!starts_chain(chain_.header, window_, offset_));
  }

  const Chain& chain_;
  ImageWindow window_;
  uint64_t offset_;
  bool gives_places_;
  bool salvage_;
  std::vector<Bytes> records_;
};

class ChainFile final : public RecordFile {
 public:
  ChainFile(std::shared_ptr<const Chain> chain, FileInfo info, bool gives_places, bool salvage)
      : RecordFile(std::move(info)),
        chain_(std::move(chain)),
        gives_places_(gives_places),
        salvage_(salvage) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<ChainCursor>(*chain_, from, gives_places_, salvage_);
  }

  std::vector<Error> verify() const override {
    if (chain_->index_fault) return {*chain_->index_fault};
    if (!chain_->index) return {};
    return isam::compare_with_records(*chain_->index, place_chain(chain_, info(), salvage_));
  }

 private:
  std::shared_ptr<const Chain> chain_;
  bool gives_places_;
  bool salvage_;
};

// An index goes on naming the place from which a record has moved.
std::optional<Bytes> read_record(const Chain& chain, uint64_t offset, bool may_have_moved = true) {
  const Header& header = chain.header;
  if (offset < header.size || offset + header.prefix_size > chain.image->size())
    return std::nullopt;
  const Prefix prefix(chain.image->read(offset, header.prefix_size));
  const uint64_t start = offset + header.prefix_size;
  if (prefix.type == Prefix::Type::pointer && may_have_moved) {
    const Field target{0, header.pointer_size()};
    return read_record(chain, read_be(chain.image->read(start, target.size), target),
                       /*may_have_moved=*/false);
  }
  if (!prefix.is_live() || prefix.length > header.longest) return std::nullopt;
  return chain.image->read(start, prefix.length);
}

}  // namespace

std::shared_ptr<RecordFile> open_chain(std::shared_ptr<const Chain> chain, FileInfo info,
                                       bool salvage) {
  return std::make_shared<ChainFile>(std::move(chain), std::move(info), /*gives_places=*/false,
                                     salvage);
}

PlacedRecords place_chain(std::shared_ptr<const Chain> chain, FileInfo info, bool salvage) {
  return {std::make_shared<ChainFile>(chain, std::move(info), /*gives_places=*/true, salvage),
          [chain](uint64_t offset) { return read_record(*chain, offset); }};
}

}  // namespace legacyfs::microfocus
