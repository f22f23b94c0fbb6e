#include "fs/views/verdict.h"

#include "formats/known_content.h"
#include "formats/records/blocking/record_period.h"
#include "formats/records/card_blocks.h"
#include "formats/registry.h"
#include "formats/text/brackets.h"
#include "formats/text/carriage.h"
#include "formats/text/catalog.h"
#include "formats/text/control_census.h"

namespace legacyfs {
namespace {

using Sample = std::vector<Bytes>;

Bytes joined_start(const Sample& sample, size_t size) {
  Bytes start;
  for (const Bytes& record : sample) {
    append(start, ByteView(record).first(std::min(record.size(), size - start.size())));
    if (start.size() == size) break;
  }
  return start;
}

// Gives `visit` the records up to `reach` bytes or the first damage, until it returns false.
template <typename Visit>
void look_through(const RecordFile& file, size_t reach, Visit visit) {
  const auto cursor = file.scan();
  size_t total = 0;
  for (RecordBatch batch; total < reach && cursor->next(batch) && !batch.damage;) {
    for (const ByteView record : batch.records) {
      if (!visit(record)) return;
      total += record.size() + 1;
    }
  }
}

// The order of the tests is that of their strength.
Verdict judge_sample(const Sample& sample, const FileInfo& info) {
  const View binary = info.format.is_variable() ? View::rdw : View::raw;
  const KnownContent* known = nullptr;
  const auto verdict = [&](View view, std::string_view reason) {
    return Verdict{.view = view,
                   .charset = info.charset,
                   .content = known != nullptr ? known->name : "",
                   .reasons = {reason}};
  };
  if (info.is_text)
    return *info.is_text ? verdict(View::text, "its system declares it to be text")
                         : verdict(binary, "its system's layout shows it to be no text");
  const auto carriage = carriage_of(info);
  const size_t prefix_size = carriage ? carriage->binary_prefix_size() : 0;
  if (looks_like_text(*info.charset, sample, prefix_size))
    return verdict(View::text, "it has hardly any control characters");

  known = find_known_content(joined_start(sample, telling_bytes_of_content));
  if (known != nullptr)
    return known->is_byte_stream ? verdict(View::raw, "it starts as a known stream of bytes does")
                                 : verdict(binary, "it starts as a known kind of data does");
  if (const CodePage* page = info.charset->single_bytes()) {
    Sample singles = sample;
    for (Bytes& record : singles)
      info.charset->blank_long_codes(
          ByteSpan(record).subspan(std::min(prefix_size, record.size())));
    const ControlCensus controls(*page, singles, prefix_size);
    // How they are spread over blocks says nothing of the records in those.
    if (controls.fits_text() || (info.is_undescribed && controls.is_at_most_one_in(500)))
      return verdict(View::text, "its control characters are those of text, not of binary fields");
    // Page printers take images behind carriage control too.
    const bool is_printed =
        info.format.control != RecordFormat::Control::none && controls.is_at_most_one_in(10);
    if ((info.is_meant_as_text || is_printed) && controls.has_only_characters())
      return verdict(View::text, "its system declares it to be text");
  }
  return verdict(binary, "it has too many control characters for text");
}

// The size of its largest block, if all are whole cards.
std::optional<size_t> largest_block_of_cards(const RecordFile& file, size_t reach) {
  size_t largest = 0;
  bool all_fit = true;
  look_through(file, reach, [&](ByteView block) {
    largest = std::max(largest, block.size());
    return all_fit = block.size() % card_columns == 0;
  });
  return all_fit ? std::optional(largest) : std::nullopt;
}

// Cards are blank in a quarter of their columns or more, and show no other record length.
std::optional<Verdict> judge_as_cards(const std::shared_ptr<const RecordFile>& file,
                                      const Sample& blocks, const FileInfo& info, size_t reach) {
  constexpr size_t telling_bytes_of_columns = 8 << 10;
  const CodePage* page = info.charset->single_bytes();
  if (!info.is_undescribed || page == nullptr || blocks.empty()) return std::nullopt;
  const size_t largest = std::ranges::max_element(blocks, {}, &Bytes::size)->size();
  const auto is_cards = [](const Bytes& block) { return block.size() % card_columns == 0; };
  if (largest <= card_columns || !std::ranges::all_of(blocks, is_cards)) return std::nullopt;
  const Bytes start = joined_start(blocks, telling_bytes_of_columns);
  const auto is_spaced = [&](ByteView bytes) {
    return 4 * static_cast<size_t>(std::ranges::count(page->to_latin1(bytes), ' ')) > bytes.size();
  };
  const bool starts_spaced = is_spaced(ByteView(start).first(card_columns));
  if (!starts_spaced && !is_spaced(start)) return std::nullopt;
  const size_t period = find_record_period(start, largest, *page).value_or(card_columns);
  if (largest % period == 0 && period % card_columns != 0 && card_columns % period != 0)
    return std::nullopt;
  const auto blksize = largest_block_of_cards(*file, reach);
  if (!blksize) return std::nullopt;

  const auto cards = cut_into_cards(file, *blksize);
  Verdict verdict = judge_records(*cards, info);
  if (!starts_spaced && verdict.view != View::text) return std::nullopt;
  verdict.lines = cards;
  verdict.reasons.emplace_back(
      "its blocks are multiples of 80 bytes, so its lines are cards (recfm=U keeps blocks whole)");
  return verdict;
}

// The sample decides if it has brackets, and else the first pair after it.
bool has_brackets_of_1047(const RecordFile& file, const Sample& sample, size_t reach) {
  BracketPairs pairs;
  size_t sampled = 0;
  for (const Bytes& record : sample) {
    pairs.add(record);
    sampled += record.size() + 1;
  }
  if (pairs.has_any() || sampled < telling_bytes_of_file || sampled >= reach)
    return pairs.are_of_1047();
  size_t seen = 0;
  look_through(file, reach, [&](ByteView record) {
    if (++seen > sample.size()) pairs.add(record);
    return !pairs.has_any();
  });
  return pairs.are_of_1047();
}

}  // namespace

Verdict judge_records(const RecordFile& file, const FileInfo& info) {
  return judge_sample(info.is_text ? Sample() : sample_records(file, telling_bytes_of_file), info);
}

Verdict judge_file(const std::shared_ptr<const RecordFile>& file, const FileInfo& info,
                   const Options& options, size_t reach) {
  // The first records of a keyed file may cost a sort of them all.
  if (info.key) return judge_records(*file, info);
  const Sample sample = sample_records(*file, telling_bytes_of_file);
  const bool may_unpack = !sample.empty() && options.number(option::nesting) != 0U;
  if (const auto text = may_unpack ? open_packed_text(file, sample[0]) : nullptr) {
    return {.charset = choose_charset(text->info().charset, options),
            .lines = text,
            .is_packed = true,
            .reasons = {"it is a packed text, which the raw view shows as it is stored"}};
  }
  auto as_cards = judge_as_cards(file, sample, info, reach);
  Verdict verdict = as_cards ? *std::move(as_cards) : judge_sample(sample, info);
  if (verdict.view == View::text && is_code_page_open(info, options) &&
      has_brackets_of_1047(*file, sample, reach)) {
    verdict.charset = other_code_page(options);
    verdict.reasons.emplace_back(
        "its square brackets are those of code page 1047 (codepage=037 overrides that)");
  }
  return verdict;
}

// Keys and numbered slots mean data, whose names and order must not follow its content.
bool is_code_page_open(const FileInfo& info, const Options& options) {
  return !options.has(option::codepage) && info.charset->name() == ebcdic()->name() &&
         info.key_size() == 0 &&
         (info.organization == Organization::sequential ||
          info.organization == Organization::partitioned);
}

std::shared_ptr<const Charset> other_code_page(const Options& options) {
  return choose_charset(find_charset("1047"), options);
}

}  // namespace legacyfs
