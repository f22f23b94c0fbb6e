#include "formats/systems/level66/series2000/blocking.h"

#include <functional>
#include <numeric>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/systems/level66/option_keys.h"

namespace legacyfs::series2000 {
namespace {

constexpr uint8_t hbcd_blank = 015;
constexpr uint8_t even_parity_pad = 011;  // the digit 9
constexpr size_t shortest_telling_run = 4;

bool may_pad(uint8_t character) { return character != hbcd_blank && character != 0; }

// How well a blocking explains the trailer's count, from worst to best. Any character may pad, but
// data can end in a run of most, and even in one record of nines.
enum class Fit {
  none,
  ragged_pads,
  other_pads,
  unpadded,
  one_record_of_nines,
  unblocked,
  expected_pads
};

// The data blocks of a file as one reading of its banners has them.
class Reading {
 public:
  Reading(const Census& census, const Blocking& start) : census_(census), start_(start) {
    const size_t skipped = start.banner ? 1 : 0;
    for (BlockShape block : census.blocks) {
      if (!start.is_data(block.first) || block.size <= skipped) continue;
      if (blocks_.empty() && start.banner) start_.banner = block.first;
      block.size -= skipped;
      block.last_run = std::min(block.last_run, block.size);
      blocks_.push_back(block);
      common_size_ = std::gcd<size_t>(common_size_, block.size);
      characters_ += block.size;
      start_.block_size = std::max<size_t>(start_.block_size, block.size);
    }
  }

  size_t checkpoints() const { return census_.blocks.size() - blocks_.size(); }
  bool is_plausible() const {
    return !blocks_.empty() &&
           (checkpoints() <= blocks_.size() || census_.stated_blocks == blocks_.size());
  }
  bool holds(size_t lrecl) const { return common_size_ % lrecl == 0; }
  bool is_unblocked() const { return census_.stated_records == blocks_.size(); }
  const Blocking& unblocked() const { return start_; }

  // With the pad character that the trailer's count bears out, if none is given.
  Blocking fixed(size_t lrecl, bool is_pad_given) const {
    if (const auto found = counted(lrecl, start_.pad)) return *found;
    if (const auto found =
            is_pad_given || blocks_.empty() ? std::nullopt : counted(lrecl, blocks_.back().last))
      return *found;
    Blocking blocking = start_;
    blocking.lrecl = lrecl;
    if (census_.stated_records > 0)
      blocking.note = fmt::format(
          "its trailer counts {} records, which its blocks do not seem to hold; check lrecl= and "
          "pad=",
          census_.stated_records);
    return blocking;
  }

  // Calls `offer` with each way to get the trailer's count of records, the shortest first.
  void for_each_fit(bool is_pad_given,
                    const std::function<void(Fit, const Blocking&)>& offer) const {
    if (is_unblocked()) offer(Fit::unblocked, start_);
    const uint8_t last = blocks_.back().last;
    for (size_t lrecl = 1; lrecl <= common_size_; ++lrecl) {
      if (!holds(lrecl)) continue;
      if (const auto found = counted(lrecl, start_.pad)) {
        offer(found->final_pads == 0U  ? Fit::unpadded
              : has_whole_pads(*found) ? Fit::expected_pads
                                       : Fit::ragged_pads,
              *found);
      } else if (const auto other = is_pad_given ? std::nullopt : counted(lrecl, last)) {
        const size_t run = blocks_.back().last_run;
        if (!has_whole_pads(*other) || run < shortest_telling_run || !may_pad(last)) continue;
        offer(last != even_parity_pad ? Fit::other_pads
              : run < 2 * lrecl       ? Fit::one_record_of_nines
                                      : Fit::expected_pads,
              *other);
      }
    }
  }

  // Without a count, only padding that fits the usual ten records to a block shows their length.
  std::optional<Blocking> usually_blocked() const {
    constexpr size_t usual_factor = 10;
    const size_t lrecl = start_.block_size / usual_factor;
    const BlockShape& last = blocks_.back();
    if (lrecl == 0 || common_size_ != lrecl * usual_factor || last.last != start_.pad ||
        last.last_run % lrecl != 0)
      return std::nullopt;
    return fixed(lrecl, /*is_pad_given=*/true);
  }

 private:
  // Records that end in the pad character leave a part of one in its run.
  bool has_whole_pads(const Blocking& blocking) const {
    return std::ranges::all_of(blocks_, [&](const BlockShape& block) {
      return block.last != blocking.pad || block.last_run < blocking.lrecl ||
             block.last_run % blocking.lrecl == 0;
    });
  }

  std::optional<Blocking> counted(size_t lrecl, uint8_t pad) const {
    const auto pads_in = [&](const BlockShape& block) {
      return block.last == pad ? block.last_run / lrecl : 0;
    };
    const uint64_t all = characters_ / lrecl;
    if (census_.stated_records == 0 || all < census_.stated_records || blocks_.empty())
      return std::nullopt;
    const uint64_t surplus = all - census_.stated_records;
    uint64_t pads = 0;
    for (const BlockShape& block : blocks_) pads += pads_in(block);
    if (surplus != pads && surplus > pads_in(blocks_.back())) return std::nullopt;
    Blocking blocking = start_;
    blocking.lrecl = lrecl;
    blocking.pad = pad;
    if (surplus != pads || surplus == 0) blocking.final_pads = surplus;
    return blocking;
  }

  const Census& census_;
  Blocking start_;
  std::vector<BlockShape> blocks_;
  size_t common_size_ = 0;
  uint64_t characters_ = 0;
};

// The trailer counts the blocks of every banner, even if only one is wanted.
std::vector<Reading> readings_of(const Census& census, const Options& options) {
  Blocking start = given_blocking(options);
  start.takes_any_banner = true;
  std::vector<Reading> readings = {Reading(census, start)};
  if (options.has(option::banner)) return readings;
  start.banner = usual_banner;
  if (Reading bannered(census, start); bannered.is_plausible())
    readings.push_back(std::move(bannered));
  return readings;
}

void describe(Blocking& blocking, const Census& census, bool is_lrecl_known,
              const Options& options) {
  std::vector<std::string> notes;
  if (!blocking.note.empty()) notes.push_back(blocking.note);
  if (!is_lrecl_known && blocking.lrecl > 0) {
    notes.push_back(
        fmt::format("its counts and padding show records of {}, which lrecl= and pad= override",
                    blocking.lrecl));
  } else if (!is_lrecl_known &&
             (census.stated_records == 0 || census.stated_records > census.blocks.size())) {
    notes.emplace_back(
        "its labels do not show a record length, so each block is a record; lrecl= gives one");
  }
  const BlockShape& last = census.blocks.back();
  const bool drops_run = blocking.lrecl > 0 && last.last == blocking.pad;
  if (!options.has(option::pad) && !drops_run && may_pad(last.last) &&
      last.last_run >= std::max(blocking.lrecl, shortest_telling_run) &&
      !(is_lrecl_known && blocking.final_pads))
    notes.push_back(fmt::format(
        "it ends in a run of one character, which pad={:o} and lrecl= take for pad records",
        last.last));
  const bool shares_banner = std::ranges::all_of(census.blocks, [&](const BlockShape& block) {
    return is_banner(block.first) && block.first == census.blocks.front().first;
  });
  if (!options.has(option::banner) && blocking.banner) {
    notes.emplace_back("its blocks start with a banner, which banner=no keeps");
  } else if (!options.has(option::banner) && blocking.lrecl == 0 && shares_banner) {
    notes.emplace_back("the first character of each block may be a banner, which banner=yes drops");
  }
  if (const size_t skipped = blocking.banner ? Reading(census, blocking).checkpoints() : 0;
      skipped > 0)
    notes.push_back(fmt::format("{} blocks without that banner are passed over", skipped));
  blocking.note = join(notes, "; ");
}

}  // namespace

BlockShape::BlockShape(ByteView block) : size(block.size()) {
  if (block.empty()) return;
  first = block.front();
  last = block.back();
  while (last_run < size && block[size - 1 - last_run] == last) ++last_run;
}

void require_banner_value(const std::string& value) {
  const uint64_t code = parse_number(value, 8).value_or(0);
  if (to_lower(value) != "yes" && to_lower(value) != "no" && (code > 077 || !is_banner(code)))
    fail(ErrorKind::usage, "'{}' is none of yes, no and the octal numbers 40 to 57", value);
}

Blocking given_blocking(const Options& options) {
  Blocking blocking;
  blocking.pad = options.number(option::pad, 8).value_or(usual_pad);
  blocking.banner = options.number(option::banner, 8);
  blocking.takes_any_banner = !blocking.banner;
  if (to_lower(options.text(option::banner)) == "yes") blocking.banner = usual_banner;
  return blocking;
}

Blocking find_blocking(const Census& census, const Options& options) {
  const size_t lrecl = options.number(option::lrecl).value_or(census.stated_lrecl);
  const bool is_pad_given = options.has(option::pad);
  const std::vector<Reading> readings = readings_of(census, options);
  std::optional<Blocking> found;
  Fit best = Fit::none;
  const auto offer = [&](Fit fit, const Blocking& blocking) {
    if (fit > best) found = blocking;
    best = std::max(best, fit);
  };
  for (const Reading& reading : readings) {
    if (!reading.is_plausible()) continue;
    if (lrecl == 0 && census.stated_records > 0) {
      reading.for_each_fit(is_pad_given, offer);
    } else if (lrecl == 0 && !found) {
      found = reading.usually_blocked();
    } else if (!found && reading.holds(lrecl)) {
      found = reading.fixed(lrecl, is_pad_given);
    }
  }
  if (!found)
    found = lrecl > 0 ? readings.front().fixed(lrecl, /*is_pad_given=*/true)
                      : readings.front().unblocked();
  if (const Blocking given = given_blocking(options); !given.takes_any_banner) {
    found->banner = given.banner;
    found->takes_any_banner = false;
  }
  if (!census.blocks.empty()) describe(*found, census, lrecl > 0, options);
  return *found;
}

}  // namespace legacyfs::series2000
