#include "formats/model/record_format.h"

#include <algorithm>

#include "devices/base/error.h"
#include "devices/base/limits.h"
#include "devices/base/strings.h"

namespace legacyfs {

std::string RecordFormat::recfm() const {
  std::string text;
  switch (kind) {
    case Kind::fixed: text = "F"; break;
    case Kind::variable: text = "V"; break;
    case Kind::decimal: text = spanned ? "S" : "D"; break;
    case Kind::undefined: text = "U"; break;
    case Kind::stream: return "STREAM";
  }
  if (kind == Kind::fixed || kind == Kind::variable) {
    if (blocked) text += 'B';
    if (spanned) text += 'S';
  }
  if (control != Control::none) text += control == Control::asa ? 'A' : 'M';
  return text;
}

size_t RecordFormat::longest_record() const {
  if (kind == Kind::fixed) return lrecl;
  if (kind == Kind::undefined) return blksize > 0 ? blksize : limits::block_size;
  if (kind == Kind::stream) return lrecl > 0 ? lrecl : limits::record_size;
  if (spanned && (lrecl == 0 || lrecl == any_length)) return limits::record_size;
  if (spanned && kind == Kind::decimal) return lrecl;
  const size_t longest = kind == Kind::decimal ? 9999 : spanned ? limits::record_size : 0xFFFF;
  const size_t in_block =
      spanned || blksize == 0
          ? longest
          : blksize - std::min(blksize, kind == Kind::variable ? descriptor_size : 0);
  return std::max(std::min({lrecl > 0 ? lrecl : longest, in_block, longest}), descriptor_size) -
         descriptor_size;
}

RecordFormat RecordFormat::parse(std::string_view recfm) {
  const std::string letters = to_upper(recfm);
  if (letters == "STREAM") return {.kind = Kind::stream};
  std::string_view rest = letters;
  const auto take = [&](char letter) {
    const bool found = rest.starts_with(letter);
    if (found) rest.remove_prefix(1);
    return found;
  };

  RecordFormat format;
  if (take('F')) {
    format.kind = Kind::fixed;
  } else if (take('V')) {
    format.kind = Kind::variable;
  } else if (take('D') || rest.starts_with('S')) {
    format.kind = Kind::decimal;
  } else if (!take('U')) {
    rest = "?";
  }
  if (format.kind != Kind::undefined) {
    format.blocked = take('B');
    format.spanned = take('S');
    format.blocked = take('B') || format.blocked || format.kind == Kind::decimal;
  }
  if (take('A')) {
    format.control = Control::asa;
  } else if (take('M')) {
    format.control = Control::machine;
  }
  if (!rest.empty()) {
    fail(ErrorKind::usage,
         "unknown record format '{}'; use F, FB, V, VB, VS, VBS, U, D or S, with A or M after it "
         "for carriage control, or STREAM",
         recfm);
  }
  return format;
}

std::optional<RecordFormat> RecordFormat::from_options(const Options& options) {
  if (!options.has(option::recfm) && !options.has(option::lrecl)) return std::nullopt;
  RecordFormat format = parse(options.text(option::recfm, "FB"));
  format.blksize = options.number(option::blksize).value_or(0);
  format.lrecl = options.number(option::lrecl)
                     .value_or(format.is_fixed() && !format.blocked ? format.blksize : 0);
  if (format.is_fixed() && format.lrecl == 0) {
    fail(ErrorKind::usage, "recfm={} needs the record length: add lrecl=N", format.recfm());
  }
  return format;
}

}  // namespace legacyfs
