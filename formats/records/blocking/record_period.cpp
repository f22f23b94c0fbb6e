#include "formats/records/blocking/record_period.h"

#include <cctype>

namespace legacyfs {
namespace {

// Fields begin and end where one kind of byte gives way to another. Such edges come again a record
// later far more often than at any distance near that.
class Edges {
 public:
  Edges(ByteView sample, const CodePage& page) : edges_(sample.size()) {
    constexpr size_t most_places = 10'000;
    const std::string text = page.to_latin1(sample);
    for (size_t at = 1; at < text.size(); ++at) {
      const unsigned before = kind_of(text[at - 1]);
      const unsigned after = kind_of(text[at]);
      if (before == after) continue;
      edges_[at] = before * kinds + after;
      if (places_.size() < most_places) places_.push_back(at);
    }
  }

  // From 0 to 1: how much better edges repeat at `length` than beside it.
  double contrast(size_t length) const {
    const double beside =
        (repeats(length - 2) + repeats(length - 1) + repeats(length + 1) + repeats(length + 2)) / 4;
    return repeats(length) - beside;
  }

  // Chance gives a high contrast where few edges can be compared, and machine code at short
  // lengths.
  bool is_convincing(size_t length) const {
    const double found = contrast(length);
    return found > (length < 20 ? 0.3 : 0.08) &&
           found * found * static_cast<double>(comparable(length)) > 2;
  }

 private:
  static constexpr unsigned kinds = 6;

  static unsigned kind_of(char character) {
    const auto code = static_cast<unsigned char>(character);
    if (code == ' ') return 1;
    if (code == 0) return 2;
    if (std::isdigit(code) != 0) return 3;
    return std::isalpha(code) != 0 ? 4 : std::ispunct(code) != 0 ? 5 : 0;
  }

  size_t comparable(size_t distance) const {
    return std::ranges::lower_bound(places_, edges_.size() - std::min(distance, edges_.size())) -
           places_.begin();
  }

  double repeats(size_t distance) const {
    const auto [known, is_new] = repeats_.try_emplace(distance);
    if (!is_new) return known->second;
    const auto places = std::span(places_).first(comparable(distance));
    const auto count = std::ranges::count_if(
        places, [&](size_t at) { return edges_[at] == edges_[at + distance]; });
    return known->second =
               static_cast<double>(count) / static_cast<double>(std::max<size_t>(places.size(), 1));
  }

  Bytes edges_;  // 0 where there is none
  std::vector<size_t> places_;
  mutable std::map<size_t, double> repeats_;  // by distance
};

// Several records repeat as well as one does, and better where values come round. So the best
// length gives way to a part of it that is nearly as good, and more readily to a card.
std::optional<size_t> best_period(const Edges& edges, std::span<const size_t> lengths) {
  std::optional<size_t> best;
  double highest = 0;
  for (const size_t length : lengths) {
    if (!edges.is_convincing(length)) continue;
    if (const double contrast = edges.contrast(length); contrast > highest) {
      highest = contrast;
      best = length;
    }
  }
  for (const size_t length : lengths) {
    const double enough = (length == card_columns ? 0.25 : 0.6) * highest;
    if (best && *best % length == 0 && edges.contrast(length) >= enough) return length;
  }
  return best;
}

}  // namespace

std::optional<size_t> find_record_period(ByteView sample, uint64_t file_size,
                                         const CodePage& page) {
  constexpr size_t shortest = 5;
  constexpr size_t longest = 32760;
  constexpr size_t longest_in_cut_file = 1024;
  constexpr size_t least_in_cut_file = 8;  // records
  const Edges edges(sample, page);
  std::vector<size_t> dividing;
  std::vector<size_t> any;
  for (size_t length = shortest; length <= std::min(longest, sample.size() / 2); ++length) {
    if (file_size % length == 0) dividing.push_back(length);
    if (length <= std::min(longest_in_cut_file, sample.size() / least_in_cut_file))
      any.push_back(length);
  }
  const auto whole = best_period(edges, dividing);
  const auto cut = best_period(edges, any);
  if (!cut || edges.contrast(*cut) < 0.3) return whole;
  return whole && (*cut % *whole == 0 || edges.contrast(*whole) >= 0.6 * edges.contrast(*cut))
             ? whole
             : cut;
}

}  // namespace legacyfs
