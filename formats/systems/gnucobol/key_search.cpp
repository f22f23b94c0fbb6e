#include "formats/systems/gnucobol/key_search.h"

namespace legacyfs::gnucobol {
namespace {

constexpr size_t longest_key = 4096;

FoundKey at_any_of(std::vector<size_t> offsets, size_t size) {
  const Field first{offsets.front(), size};
  return {.layout = {{{first}}}, .offsets = std::move(offsets)};
}

}  // namespace

FoundKey FoundKey::at(Field place) { return at_any_of({place.offset}, place.size); }

bool FoundKey::may_be_at(Field place) const {
  return place.size == layout.size() && std::ranges::count(offsets, place.offset) > 0;
}

bool FoundKey::is_certain_in(ByteView record) const {
  const Bytes key = layout.key_of(record);
  const auto has_key = [&](size_t at) {
    return at + key.size() <= record.size() && same_bytes(slice(record, {at, key.size()}), key);
  };
  return std::ranges::all_of(offsets, has_key) &&
         std::ranges::all_of(sources, [&](const std::vector<size_t>& own) {
           return own.back() < record.size() && std::ranges::all_of(own, [&](size_t at) {
                    return record[at] == record[own.front()];
                  });
         });
}

void KeySearch::add(ByteView key, ByteView record) {
  constexpr size_t most_samples = 512;
  constexpr size_t most_sampled_bytes = 4 << 20;
  if (lead_of_size_ == 0) key_size_ = key.size();
  key.size() == key_size_ ? ++lead_of_size_ : --lead_of_size_;
  if (count_++ % stride_ == 0) {
    samples_.push_back({to_bytes(key), to_bytes(record)});
    sampled_bytes_ += key.size() + record.size();
  }
  if (samples_.size() > 2 &&
      (samples_.size() > most_samples || sampled_bytes_ > most_sampled_bytes)) {
    for (size_t i = 1; 2 * i < samples_.size(); ++i) samples_[i] = std::move(samples_[2 * i]);
    samples_.resize(divide_up(samples_.size(), 2));
    sampled_bytes_ /= 2;
    stride_ *= 2;
  }
  if (key.empty() || key.size() > longest_key || key.size() != key_size_) return;
  const std::string_view text = as_text(record);
  for (size_t at = text.find(as_text(key)); at != std::string_view::npos;
       at = text.find(as_text(key), at + 1)) {
    if (at >= votes_.size()) votes_.resize(at + 1);
    ++votes_[at];
  }
}

// A key that most records have in one place is taken for damage to the others.
std::optional<FoundKey> KeySearch::result() const {
  if (key_size_ == 0 || key_size_ > longest_key) return std::nullopt;
  const uint64_t most = votes_.empty() ? 0 : std::ranges::max(votes_);
  if (most < count_) {
    if (auto split = find_parts(); split && split->layout.parts.size() > 1) return split;
  }
  if (2 * most <= count_) return std::nullopt;
  std::vector<size_t> offsets;
  for (size_t at = 0; at < votes_.size(); ++at) {
    if (votes_[at] == most) offsets.push_back(at);
  }
  FoundKey found = at_any_of(std::move(offsets), key_size_);
  found.fits_all = most == count_;
  return found;
}

// Each part is the longest run that fits what is left of the key.
std::optional<FoundKey> KeySearch::find_parts() const {
  constexpr size_t most_parts = 8;
  constexpr size_t most_comparisons = 16 << 20;
  size_t shortest = SIZE_MAX;
  for (const Sample& sample : samples_) {
    if (sample.key.size() != key_size_) return std::nullopt;
    shortest = std::min(shortest, sample.record.size());
  }
  if (shortest * key_size_ > most_comparisons) return std::nullopt;
  FoundKey found{.sources = std::vector<std::vector<size_t>>(key_size_)};
  for (size_t i = 0; i < key_size_; ++i) {
    for (size_t at = 0; at < shortest; ++at) {
      const auto agrees = [&](const Sample& sample) { return sample.record[at] == sample.key[i]; };
      if (std::ranges::all_of(samples_, agrees)) found.sources[i].push_back(at);
    }
    if (found.sources[i].empty()) return std::nullopt;
  }
  for (size_t done = 0; done < key_size_;) {
    Field best{};
    for (const size_t start : found.sources[done]) {
      size_t size = 1;
      while (done + size < key_size_ &&
             std::ranges::binary_search(found.sources[done + size], start + size))
        ++size;
      if (size > best.size) best = {start, size};
      if (done + size == key_size_) break;
    }
    found.layout.parts.push_back({best});
    done += best.size;
    // In a few records, single bytes are found by chance.
    if (found.layout.parts.size() >
        std::min(most_parts, samples_.size() < 8 ? key_size_ / 2 : key_size_))
      return std::nullopt;
  }
  return found;
}

}  // namespace legacyfs::gnucobol
