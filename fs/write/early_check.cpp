#include "fs/write/early_check.h"

#include "fs/write/plan.h"
#include "fs/write/record_writer.h"

namespace legacyfs {
namespace {

void start_check(Draft& draft, const Target& target, uint64_t offset) {
  const Plan plan(draft, target);
  if (plan.start() != offset) return;
  auto room = target.writer->room_for(target.entry());
  if (room && plan.appends())
    *room -=
        std::min(*room, target.replaced()->content(plan.encoding().view)->summary().record_bytes);
  const bool needs_records = target.setting->is_record || (plan.appends() && plan.info().key);
  draft.check.emplace(
      Draft::Check{RecordParser(plan.encoding(), needs_records ? RecordParser::Mode::keeps_records
                                                               : RecordParser::Mode::checks),
                   offset, room});
}

void check_records(Draft& draft, const Target& target) {
  RecordParser& parser = draft.check->parser;
  std::vector<ByteView> records;
  parser.take_records(records);
  uint64_t number = parser.shape().records - records.size() + (draft.kept_size() > 0 ? 1 : 0);
  for (const ByteView record : records) {
    if (target.setting->is_record) {
      check_record(target.folder->records()->file_info(), target.stored_name, record, ++number);
    } else if (Version& old = *target.replaced();
               old.index()->get(key_in(record, *old.info()->key))) {
      fail(ErrorKind::exists, "a new record has a duplicate key");
    }
  }
}

// Whether attributes, or the format of the file that had the name before, may yet make a misfit
// fit.
bool may_get_other_format(const Draft& draft, const Target& target) {
  if (target.setting->is_record) return false;
  if (target.replaced() != nullptr)
    return draft.awaits_attributes && target.holder->file->open_format;
  return draft.awaits_attributes || (target.vacated && !target.folder->member_info());
}

}  // namespace

void check_new_bytes(Draft& draft, const Target& target, uint64_t offset, ByteView bytes) {
  const bool is_tentative = may_get_other_format(draft, target);
  try {
    if (!draft.check && offset == draft.kept_size()) start_check(draft, target, offset);
    if (!draft.check || draft.check->end != offset) return;
    draft.check->parser.feed(bytes);
    draft.check->end += bytes.size();
    check_records(draft, target);
  } catch (const Error& error) {
    draft.check.reset();
    if (is_tentative && error.kind() != ErrorKind::io) return;
    throw;
  }
  // Another format might do without padding.
  const uint64_t needed =
      std::min(draft.check->parser.shape().bytes, is_tentative ? draft.size() : UINT64_MAX);
  if (needed > draft.check->room.value_or(UINT64_MAX))
    fail(ErrorKind::no_space, "the medium has room for {} more bytes at most", *draft.check->room);
}

}  // namespace legacyfs
