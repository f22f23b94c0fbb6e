#pragma once

#include <functional>
#include <mutex>

#include "devices/base/chunk_cache.h"
#include "fs/views/renderer.h"

namespace legacyfs {

// Bytes that were read, left where they were rendered.
struct Slices {
  std::vector<ByteView> views;
  std::vector<Chunk> owners;

  // Adds the part of `chunk` that starts at `offset`, up to `size` bytes, and returns its size.
  size_t add(Chunk chunk, uint64_t offset, size_t size);
};

class ScanCache;

using ByteSink = std::function<void(ByteView)>;

// What a scan of a file in one view finds.
struct ContentSummary {
  uint64_t size = 0;
  uint64_t records = 0;
  uint64_t record_bytes = 0;
  size_t longest_record = 0;
  std::optional<Error> first_damage;
  size_t damaged_places = 0;
};

// The bytes of one file in one view. The first use scans the file and keeps a checkpoint for each
// chunk, so that any later read renders only the chunks it touches. Damage is a hole that no read
// gets through, of at least one byte; with `salvage` it is what could be had. Thread-safe.
class Content {
 public:
  Content(std::shared_ptr<const RecordFile> file, std::unique_ptr<const Renderer> renderer,
          std::string path, bool salvage);

  // Spares the scan of the records that `earlier` had, which start this file too.
  void continue_from(const Content& earlier);

  // Takes the scan from `cache` if it is there, and else puts it there.
  void keep_scan_in(std::shared_ptr<ScanCache> cache, std::string key);

  const ContentSummary& summary();
  bool has_holes() { return summary().first_damage && !salvage_; }

  // Stops short at the end or before a hole; throws the damage if `offset` is in one.
  Slices read(uint64_t offset, size_t size);

  // All the bytes in one pass that keeps nothing. Throws at the first hole.
  ContentSummary stream(const ByteSink& sink) const;

 private:
  struct Checkpoint {
    uint64_t offset;
    Bookmark bookmark;
    RenderState state;
    std::shared_ptr<const Error> hole;
  };

  using ChunkSink = std::function<void(const Checkpoint&, Buffer&)>;

  ContentSummary walk(Checkpoint start, const ChunkSink& sink) const;
  std::optional<Error> render(const RecordBatch& batch, RenderState& state, Buffer& out) const;
  bool recall_scan();
  void keep_scan() const;
  bool note_damage(const Error& damage, ContentSummary& summary) const;
  Error explain(const Error& damage, uint64_t records_before) const;
  Chunk render_chunk(size_t index) const;
  uint64_t chunk_end(size_t index) const;

  std::shared_ptr<const RecordFile> file_;
  std::unique_ptr<const Renderer> renderer_;
  std::string path_;
  bool salvage_;
  uint64_t cache_id_;
  std::shared_ptr<ScanCache> scan_cache_;
  std::string scan_key_;

  std::mutex scan_mutex_;
  std::optional<ContentSummary> summary_;
  std::vector<Checkpoint> checkpoints_;
  Checkpoint resume_at_{};
};

}  // namespace legacyfs
