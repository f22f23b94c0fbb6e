#include "fs/views/content.h"

#include <atomic>

#include "devices/base/limits.h"
#include "devices/base/log.h"
#include "fs/views/scan_cache.h"

namespace legacyfs {
namespace {

constexpr size_t chunk_size = 256 << 10;
// Blank records render to almost nothing, but must still be read.
constexpr size_t most_records_in_chunk = 16 << 10;
// A small file is usually read right after it is sized.
constexpr size_t chunks_kept_from_scan = 4;
constexpr size_t most_damage_logged = 10;

// A checkpoint in the scan cache.
using ScanRow = std::array<uint64_t, 10>;

ChunkCache& chunk_cache() {
  static ChunkCache cache(8 << 20);
  return cache;
}

}  // namespace

size_t Slices::add(Chunk chunk, uint64_t offset, size_t size) {
  const ByteView rest = chunk->view().subspan(std::min<uint64_t>(offset, chunk->size()));
  owners.push_back(std::move(chunk));
  return views.emplace_back(rest.first(std::min(size, rest.size()))).size();
}

Content::Content(std::shared_ptr<const RecordFile> file, std::unique_ptr<const Renderer> renderer,
                 std::string path, bool salvage)
    : file_(std::move(file)),
      renderer_(std::move(renderer)),
      path_(std::move(path)),
      salvage_(salvage),
      cache_id_(next_cache_id()) {}

// Gives `sink` each chunk and each hole in turn, with the checkpoint at its start.
ContentSummary Content::walk(Checkpoint start, const ChunkSink& sink) const {
  ContentSummary summary{.size = start.offset};
  const auto cursor = file_->scan(start.bookmark);
  RenderState state = start.state;
  Buffer bytes;
  const auto close_chunk = [&](size_t size) {
    summary.size += size;
    if (size > 0) sink(start, bytes);
    bytes.clear();
    start = {summary.size, cursor->bookmark(), state};
  };

  for (RecordBatch batch; cursor->next(batch);) {
    if (batch.damage && !salvage_) {
      close_chunk(bytes.size());
      start.hole = std::make_shared<Error>(explain(*batch.damage, state.records));
    }
    if (auto fault = render(batch, state, bytes); fault && !start.hole) {
      close_chunk(bytes.size());
      start.hole = std::make_shared<Error>(fault->within(path_));
      batch.damage = std::move(fault);
    }
    for (const ByteView record : batch.records) {
      state.record_bytes += record.size();
      state.longest_record = std::max<size_t>(state.longest_record, record.size());
    }
    if (start.hole) {
      close_chunk(std::max<size_t>({bytes.size(), batch.lost_bytes, 1}));
    } else if (bytes.size() >= chunk_size ||
               state.records - start.state.records >= most_records_in_chunk) {
      close_chunk(bytes.size());
    }
    if (batch.damage && !note_damage(*batch.damage, summary)) break;
  }
  renderer_->finish(state, bytes);
  close_chunk(bytes.size());
  summary.records = state.records;
  summary.record_bytes = state.record_bytes;
  summary.longest_record = state.longest_record;
  return summary;
}

// A fault of the view costs the rest of the batch.
std::optional<Error> Content::render(const RecordBatch& batch, RenderState& state,
                                     Buffer& out) const {
  std::optional<Error> fault;
  try {
    renderer_->render(batch, state, out);
  } catch (const Error& error) {
    fault = error;
  }
  state.records += batch.records.size();
  return fault;
}

// False once there is too much damage to go on.
bool Content::note_damage(const Error& damage, ContentSummary& summary) const {
  if (!summary.first_damage) summary.first_damage = damage;
  if (++summary.damaged_places <= most_damage_logged && salvage_) {
    log::warning(fmt::format("{}: {}; salvaging what is there", path_, damage.what()));
  }
  if (summary.damaged_places < limits::damaged_places_per_file) return true;
  log::warning(fmt::format("{}: giving up after {} damaged places", path_, summary.damaged_places));
  return false;
}

Error Content::explain(const Error& damage, uint64_t records_before) const {
  const std::string hint =
      records_before > 0 ? fmt::format("the {} records before it and any after", records_before)
                         : "what can be read";
  if (damage.kind() != ErrorKind::damaged) return damage.within(path_);
  return legacyfs::damage("{}: {}; -o salvage shows {}", path_, damage.what(), hint);
}

ContentSummary Content::stream(const ByteSink& sink) const {
  return walk({}, [&](const Checkpoint& start, Buffer& bytes) {
    if (start.hole) throw Error(*start.hole);
    sink(bytes.view());
  });
}

void Content::continue_from(const Content& earlier) {
  if (earlier.checkpoints_.empty() || (earlier.summary_ && earlier.summary_->first_damage)) return;
  checkpoints_ = earlier.checkpoints_;
  resume_at_ = checkpoints_.back();
}

const ContentSummary& Content::summary() {
  const std::scoped_lock lock(scan_mutex_);
  if (summary_ || recall_scan()) return *summary_;
  while (!checkpoints_.empty() && checkpoints_.back().offset >= resume_at_.offset)
    checkpoints_.pop_back();
  summary_.emplace(walk(resume_at_, [&](const Checkpoint& start, Buffer& bytes) {
    if (!start.hole && checkpoints_.size() < chunks_kept_from_scan) {
      chunk_cache().get({cache_id_, checkpoints_.size()},
                        [&] { return std::make_shared<Buffer>(std::exchange(bytes, {})); });
    }
    checkpoints_.push_back(start);
  }));
  keep_scan();
  return *summary_;
}

void Content::keep_scan_in(std::shared_ptr<ScanCache> cache, std::string key) {
  scan_cache_ = std::move(cache);
  scan_key_ = std::move(key);
}

// The summary comes last, as a checkpoint at the end. A damaged file is scanned every time.
void Content::keep_scan() const {
  if (!scan_cache_ || summary_->first_damage) return;
  std::string rows;
  const auto add = [&](uint64_t offset, const Bookmark& mark, const RenderState& state) {
    const ScanRow row = {offset,
                         mark.position,
                         mark.ordinal,
                         mark.part,
                         mark.offset,
                         state.records,
                         state.record_bytes,
                         state.longest_record,
                         state.has_printed,
                         state.is_line_open};
    rows.append(reinterpret_cast<const char*>(row.data()), sizeof row);
  };
  for (const Checkpoint& start : checkpoints_) add(start.offset, start.bookmark, start.state);
  add(summary_->size, {},
      {summary_->records, summary_->record_bytes, static_cast<uint32_t>(summary_->longest_record)});
  scan_cache_->add(scan_key_, std::move(rows));
}

bool Content::recall_scan() {
  const std::string rows = scan_cache_ ? scan_cache_->find(scan_key_).value_or("") : "";
  if (rows.size() < sizeof(ScanRow)) return false;
  for (size_t at = 0; at + sizeof(ScanRow) <= rows.size(); at += sizeof(ScanRow)) {
    ScanRow row;
    std::memcpy(row.data(), rows.data() + at, sizeof row);
    const auto narrow = [&](size_t i) { return static_cast<uint32_t>(row[i]); };
    checkpoints_.push_back({row[0],
                            {row[1], row[2], narrow(3), narrow(4)},
                            {row[5], row[6], narrow(7), row[8] != 0, row[9] != 0}});
  }
  const Checkpoint& last = checkpoints_.back();
  summary_ = {last.offset, last.state.records, last.state.record_bytes, last.state.longest_record};
  checkpoints_.pop_back();
  return true;
}

uint64_t Content::chunk_end(size_t index) const {
  return index + 1 < checkpoints_.size() ? checkpoints_[index + 1].offset : summary_->size;
}

Chunk Content::render_chunk(size_t index) const {
  const Checkpoint& start = checkpoints_[index];
  const size_t size = chunk_end(index) - start.offset;
  auto bytes = std::make_shared<Buffer>();
  bytes->room_for(size + size / 8);  // renderers ask for a little more room than they use
  RenderState state = start.state;
  const auto cursor = file_->scan(start.bookmark);
  for (RecordBatch batch; bytes->size() < size && cursor->next(batch);) {
    if (batch.damage && !salvage_) continue;  // the hole that ended the file, before this chunk
    render(batch, state, *bytes);
  }
  if (bytes->size() < size) renderer_->finish(state, *bytes);
  if (bytes->size() != size) {
    fail(ErrorKind::io, "{}: offset {} no longer reads as it did", path_, start.offset);
  }
  return bytes;
}

Slices Content::read(uint64_t offset, size_t size) {
  const uint64_t end = std::min(summary().size, offset + size);
  Slices slices;
  size_t index = std::ranges::upper_bound(checkpoints_, offset, {}, &Checkpoint::offset) -
                 checkpoints_.begin() - 1;
  for (; offset < end; ++index) {
    const Checkpoint& start = checkpoints_[index];
    if (start.hole && slices.views.empty()) throw Error(*start.hole);
    if (start.hole) break;
    offset += slices.add(chunk_cache().get({cache_id_, index}, [&] { return render_chunk(index); }),
                         offset - start.offset, end - offset);
  }
  return slices;
}

}  // namespace legacyfs
