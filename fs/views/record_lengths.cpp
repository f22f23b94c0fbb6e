#include "fs/views/record_lengths.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"

namespace legacyfs {
namespace {

constexpr std::string_view unlisted_lengths = "irregular:";
// ext4 keeps all the attributes of a file in 4 KiB, and rsync -X fails if one does not fit.
constexpr size_t longest_length_list = 2000;

}  // namespace

std::string RecordLengths::describe(const RecordFile& file) {
  RecordLengths lengths;
  const auto cursor = file.scan();
  for (RecordBatch batch; cursor->next(batch) && !batch.damage;) {
    for (const ByteView record : batch.records) {
      lengths.bytes += record.size();
      if (lengths.runs.size() > longest_length_list) continue;
      if (lengths.runs.empty() || lengths.runs.back().length != record.size())
        lengths.runs.push_back({record.size(), 0});
      ++lengths.runs.back().count;
    }
  }
  std::vector<std::string> parts;
  for (const auto& [length, count] : lengths.runs)
    parts.push_back(count == 1 ? std::to_string(length) : fmt::format("{}*{}", length, count));
  const std::string list = join(parts, ",");
  return list.size() <= longest_length_list ? list
                                            : fmt::format("{}{}", unlisted_lengths, lengths.bytes);
}

std::optional<RecordLengths> RecordLengths::parse(std::string_view text) {
  if (text.starts_with(unlisted_lengths)) {
    const auto bytes = parse_number(text.substr(unlisted_lengths.size()));
    return bytes ? std::optional(RecordLengths{*bytes}) : std::nullopt;
  }
  RecordLengths lengths;
  for (const std::string& part : split(text, ',')) {
    const size_t star = part.find('*');
    const auto length = parse_number(part.substr(0, star));
    const auto count = star == std::string::npos ? 1 : parse_number(part.substr(star + 1));
    // Empty records take no bytes, so only this bounds their number.
    const uint64_t most = length == 0U ? 1 << 20 : UINT32_MAX;
    if (!length || length > limits::record_size || count < 1U || count > most) return std::nullopt;
    lengths.runs.push_back({*length, *count});
    lengths.bytes += *length * *count;
  }
  return lengths;
}

}  // namespace legacyfs
