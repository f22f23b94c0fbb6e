#include "fs/views/predecessors.h"

#include <unordered_map>

#include "formats/records/access/record_access.h"
#include "formats/records/access/spooled_records.h"
#include "fs/views/field_views.h"
#include "fs/views/json_record.h"
#include "fs/views/matches.h"

namespace legacyfs {
namespace {

// `as_written` gives a record the bytes that its line would have.
void match_keys(Matches& matches, Field key, const std::function<Bytes(Bytes)>& as_written) {
  const Matches::Run rest = matches.rest();
  if (rest.lines.empty()) return;
  std::unordered_map<std::string, Matches::Run> by_key;
  for (const size_t line : rest.lines)
    by_key[std::string(as_text(key_in(matches.lines.record(line), key)))].lines.push_back(line);
  for (const size_t record : rest.records) {
    const auto found =
        by_key.find(std::string(as_text(key_in(as_written(matches.records.record(record)), key))));
    if (found != by_key.end()) found->second.records.push_back(record);
  }
  for (const auto& [bytes, same] : by_key) {
    if (same.lines.size() == 1 && same.records.size() == 1)
      matches.add(same.lines[0], same.records[0]);
  }
}

// A key may have another code for its sign than ours. One that came twice, or that lies in a
// FILLER, tells nothing, but its record may be unchanged.
void match_by_key(Matches& matches, const cobol::Layout& layout, Field key) {
  match_keys(matches, key, [](Bytes record) { return record; });
  match_keys(matches, key, [&](Bytes record) {
    try {
      return record_from_json(layout, json_line(layout, record), {}, 0);
    } catch (const Error&) {
      return record;
    }
  });
  if (const auto line = match_equal_lines(matches, matches.rest())) Matches::fail_uncertain(*line);
}

// A new line ends as the first did, and a byte-order mark stays at the start of the file.
Bytes framed(const cobol::Layout& layout, ByteView first, ByteView own, bool is_first) {
  const cobol::Layout::Line model = layout.unframe(first);
  const cobol::Layout::Line line = layout.unframe(own);
  Bytes record = to_bytes(is_first ? model.lead : ByteView());
  append(record, line.content);
  append(record, own.empty() ? model.ending : line.ending);
  return record;
}

}  // namespace

std::shared_ptr<const RecordFile> find_predecessors(const cobol::Layout& layout,
                                                    const RecordFile& earlier,
                                                    const RecordFile& edited,
                                                    std::optional<Field> key) {
  const ComparedRecords records(layout, earlier);
  const ComparedRecords lines(layout, edited);
  Matches matches(records, lines);
  if (key) {
    match_by_key(matches, layout, *key);
  } else {
    match_unchanged_lines(matches);
    match_changed_lines(matches);
  }
  auto predecessors = std::make_shared<SpooledRecords>(FileInfo{
      .format = RecordFormat::variable(layout.largest_size()), .charset = earlier.info().charset});
  const Bytes first = records.size() > 0 ? records.record(0) : Bytes();
  for (size_t i = 0; i < lines.size(); ++i) {
    const size_t match = matches.record_of(i);
    const Bytes own = match == Matches::none ? Bytes() : records.record(match);
    predecessors->add(framed(layout, first, own, i == 0));
  }
  return predecessors;
}

}  // namespace legacyfs
