#include "formats/model/new_file.h"

#include <ctime>

#include "devices/base/strings.h"

namespace legacyfs {
namespace {

using Kind = RecordFormat::Kind;

constexpr size_t card_size = 80;
constexpr size_t longest_unspanned = 32756;

RecordFormat format_for(const Shape& shape, const FormatLimits& limits) {
  constexpr size_t usual_variable_length = 255;
  if (shape.kind == Shape::Kind::bytes) return {};
  if (shape.kind == Shape::Kind::text && shape.longest <= card_size && !shape.has_trailing_blanks) {
    return {.kind = Kind::fixed, .blocked = true, .lrecl = card_size};
  }
  constexpr size_t longest_decimal = 9999;
  const size_t lrecl = std::max(usual_variable_length, shape.longest + descriptor_size);
  const size_t room = limits.variable_kind == Kind::decimal
                          ? longest_decimal
                          : limits.largest_block - descriptor_size;
  return {.kind = limits.variable_kind,
          .blocked = true,
          .spanned = lrecl > std::min(room, longest_unspanned),
          .lrecl = lrecl > longest_unspanned ? RecordFormat::any_length : lrecl};
}

}  // namespace

RecordFormat choose_format(const Options& options, const Shape& shape, const FormatLimits& limits) {
  RecordFormat format = RecordFormat::from_options(options).value_or(format_for(shape, limits));
  if (format.kind == Kind::stream) fail(ErrorKind::bad_record, "this medium has no STREAM format");
  if (format.is_variable()) format.kind = limits.variable_kind;
  const size_t block_overhead = format.kind == Kind::variable ? descriptor_size : 0;
  format.blksize = options.number(option::blksize).value_or(0);
  if (format.is_variable() && format.lrecl == 0) {
    format.lrecl = format.spanned ? RecordFormat::any_length
                                  : (format.blksize > 0 ? format.blksize : limits.usual_block) -
                                        block_overhead;
  }
  const bool is_split = format.is_variable() && format.spanned;
  const size_t least_block = is_split ? 4 * descriptor_size : format.lrecl + block_overhead;
  if (format.blksize == 0 && format.kind == Kind::undefined)
    format.blksize =
        std::max(limits.usual_block, shape.kind == Shape::Kind::bytes ? 0 : shape.longest);
  if (format.blksize == 0)
    format.blksize =
        format.blocked || is_split ? std::max(least_block, limits.usual_block) : least_block;
  if (format.is_fixed() && !options.has(option::blksize))
    format.blksize -= format.blksize % format.lrecl;
  if (format.blksize < least_block && format.kind != Kind::undefined) {
    fail(ErrorKind::usage, "blocks of {} bytes cannot hold {} records of {}", format.blksize,
         format.recfm(), format.lrecl);
  }
  if (format.blksize > limits.largest_block) {
    fail(ErrorKind::too_long, "it needs blocks of {} bytes, and this medium's have at most {}",
         format.blksize, limits.largest_block);
  }
  return format;
}

void for_each_record(const RecordFile& file, const std::function<void(ByteView)>& visit) {
  const auto cursor = file.scan();
  for (RecordBatch batch; cursor->next(batch);) {
    if (batch.damage) throw Error(*batch.damage);
    for (const ByteView record : batch.records) visit(record);
  }
}

std::string checked_name(std::string_view name, size_t longest, std::string_view rule,
                         bool (*is_legal)(std::string_view)) {
  std::string upper = to_upper(name);
  const bool is_printable = std::ranges::all_of(upper, [](char c) { return c >= ' ' && c <= '~'; });
  if (upper.empty() || upper.size() > longest || !is_printable || upper.back() == ' ' ||
      (is_legal != nullptr && !is_legal(upper))) {
    fail(ErrorKind::bad_name, "{}", rule);
  }
  return upper;
}

void require_force(const Options& options, std::string_view reason) {
  if (!options.has(option::force))
    fail(ErrorKind::not_permitted, "{}; -o force overrides that", reason);
}

void require_expired(const Options& options, std::optional<Timestamp> expires, bool is_permanent) {
  if (is_permanent) return require_force(options, "its label says that it never expires");
  if (expires > std::time(nullptr))
    require_force(options, "it does not expire until " + format_date(*expires));
}

std::optional<Timestamp> end_of_retention(std::optional<Timestamp> created, uint64_t days) {
  if (!created || days == 0) return std::nullopt;
  return *created + static_cast<Timestamp>(days) * seconds_per_day;
}

}  // namespace legacyfs
