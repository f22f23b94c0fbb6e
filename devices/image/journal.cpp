#include "devices/image/journal.h"

#include "devices/base/checksum.h"
#include "devices/base/error.h"

namespace legacyfs {
namespace {

constexpr std::string_view magic = "legacyfs journal";
constexpr Field version{magic.size(), 4};
constexpr uint64_t current_version = 1;

constexpr Field checksum{0, 4};  // of the rest of the entry
constexpr Field entry_kind{4, 1};
constexpr Field image_offset{5, 8};
constexpr Field image_length{13, 8};
constexpr Field old_bytes_size{21, 4};
constexpr Field new_bytes_size{25, 4};
constexpr size_t entry_header_size = 29;

constexpr size_t largest_entry = 1 << 20;
constexpr size_t new_sample_size = 64 << 10;
constexpr size_t tail_sample_size = 4 << 10;

uint32_t checksum_of(ByteView entry) { return crc32_of(slice_from(entry, checksum.end())); }

Bytes read_up_to(const HostFile& file, uint64_t offset, size_t size) {
  Bytes bytes(size);
  bytes.resize(file.read(offset, bytes));
  return bytes;
}

}  // namespace

std::string Journal::path_for(Host& host, const std::string& image_path) {
  return host.resolve(image_path) + suffix;
}

Journal::Journal(std::unique_ptr<HostFile> file) : file_(std::move(file)) {
  const Bytes header = read_up_to(*file_, 0, version.end());
  // A header that is torn was never followed by a write to the image.
  if (header.size() < version.end() || !as_text(header).starts_with(magic) ||
      read_le(header, version) == 0)
    return;
  if (read_le(header, version) != current_version) {
    fail(ErrorKind::unsupported, "its journal has version {}, which needs a later legacyfs",
         read_le(header, version));
  }
  end_ = version.end();
  while (read_entry()) {
  }
}

bool Journal::read_entry() {
  const Bytes header = read_up_to(*file_, end_, entry_header_size);
  if (header.size() < entry_header_size) return false;
  const Entry entry{static_cast<Kind>(read_le(header, entry_kind)),
                    read_le(header, image_offset),
                    read_le(header, image_length),
                    read_le(header, old_bytes_size),
                    read_le(header, new_bytes_size),
                    end_ + entry_header_size};
  if (entry.length > largest_entry || entry.offset > INT64_MAX / 2 ||
      std::max(entry.old_size, entry.new_size) > entry.length ||
      is_empty() != (entry.kind == Kind::start)) {
    return false;
  }
  const size_t size = entry_header_size + entry.old_size + entry.new_size;
  const Bytes whole = read_up_to(*file_, end_, size);
  if (whole.size() < size || checksum_of(whole) != read_le(header, checksum)) return false;
  remember(entry);
  if (entry.kind == Kind::leader && entry.old_size == 1 && entry.new_size > 1) {
    const ByteView payload = slice_from(whole, entry_header_size);
    condition_ = {std::string(as_text(slice_from(payload, 2))), entry.offset, byte_at(payload, 0),
                  byte_at(payload, 1)};
  }
  return true;
}

void Journal::remember(const Entry& entry) {
  end_ = entry.payload + entry.old_size + entry.new_size;
  if (entry.kind == Kind::start) old_size_ = entry.offset;
  if (entry.kind == Kind::end) final_size_ = entry.offset;
  if (entry.length > 0 && entry.kind != Kind::leader) entries_.push_back(entry);
  // Every entry has the same old bytes for an offset, so the longest one will do.
  if (entry.kind == Kind::change && entry.old_size > 0 &&
      entry.old_size > saved_[entry.offset].size) {
    saved_[entry.offset] = {entry.payload, entry.old_size};
  }
}

Bytes Journal::encode(Kind kind, uint64_t offset, uint64_t length, ByteView old_bytes,
                      ByteView new_bytes) {
  Bytes entry(entry_header_size);
  write_le(entry, entry_kind, static_cast<uint8_t>(kind));
  write_le(entry, image_offset, offset);
  write_le(entry, image_length, length);
  write_le(entry, old_bytes_size, old_bytes.size());
  write_le(entry, new_bytes_size, new_bytes.size());
  legacyfs::append(entry, old_bytes);
  legacyfs::append(entry, new_bytes);
  write_le(entry, checksum, checksum_of(entry));
  return entry;
}

void Journal::append(Kind kind, uint64_t offset, uint64_t length, ByteView old_bytes,
                     ByteView new_bytes) {
  file_->write(end_, encode(kind, offset, length, old_bytes, new_bytes));
  remember({kind, offset, length, old_bytes.size(), new_bytes.size(), end_ + entry_header_size});
}

// The witnesses tell this image from any other: its two ends, and samples between them.
void Journal::start(const HostFile& image) {
  constexpr uint64_t samples = 8;
  constexpr size_t witness_size = 2048;
  Bytes opening = to_bytes(as_bytes(magic));
  opening.resize(version.end());
  write_le(opening, version, current_version);
  std::vector<Entry> entries;
  const auto add_entry = [&](Kind kind, uint64_t offset, ByteView old_bytes) {
    entries.push_back(
        {kind, offset, old_bytes.size(), old_bytes.size(), 0, opening.size() + entry_header_size});
    legacyfs::append(opening, encode(kind, offset, old_bytes.size(), old_bytes));
  };
  const uint64_t size = image.status().size;
  add_entry(Kind::start, size, {});
  const uint64_t last = size - std::min(size, witness_size);
  for (uint64_t i = 0; i <= (last == 0 ? 0 : samples); ++i)
    add_entry(Kind::witness, last * i / samples,
              read_up_to(image, last * i / samples, witness_size));
  file_->write(0, opening);
  for (const Entry& entry : entries) remember(entry);
}

void Journal::add(const HostFile& image, uint64_t offset, ByteView bytes) {
  for (size_t done = 0; done < bytes.size(); done += largest_entry) {
    const ByteView part = bytes.subspan(done, std::min(largest_entry, bytes.size() - done));
    Bytes old_bytes(offset + done < *old_size_ ? part.size() : 0);
    old_bytes.resize(read_settled(image, offset + done, old_bytes));
    append(
        Kind::change, offset + done, part.size(), old_bytes,
        part.first(std::min(part.size(), old_bytes.empty() ? tail_sample_size : new_sample_size)));
  }
}

void Journal::finish_but_cut_to(uint64_t size) {
  append(Kind::end, size, 0);
  sync();
}

void Journal::finish_on(const Condition& condition) {
  Bytes byte_and_leader = {condition.new_byte};
  legacyfs::append(byte_and_leader, as_bytes(condition.leader));
  append(Kind::leader, condition.offset, byte_and_leader.size(), {&condition.old_byte, 1},
         byte_and_leader);
  sync();
}

void Journal::clear() {
  condition_.reset();
  entries_.clear();
  saved_.clear();
  old_size_.reset();
  final_size_.reset();
  file_->resize(0);
  sync();
}

Bytes Journal::read_payload(uint64_t at, size_t size) const {
  Bytes bytes = read_up_to(*file_, at, size);
  if (bytes.size() < size) fail(ErrorKind::io, "the journal was cut short while it was in use");
  return bytes;
}

bool Journal::fits(const HostFile& image) const {
  const uint64_t size = image.status().size;
  uint64_t largest = *old_size_;
  for (const Entry& entry : entries_) largest = std::max(largest, entry.offset + entry.length);
  return size >= settled_size() && size <= largest &&
         std::ranges::all_of(entries_, [&](const Entry& entry) { return explains(entry, image); });
}

// Each sampled byte must be the old one, or one that some entry wrote there. Space past the old
// end may still be zeros.
bool Journal::explains(const Entry& entry, const HostFile& image) const {
  const Bytes found = read_up_to(image, entry.offset,
                                 entry.kind == Kind::witness ? entry.old_size : entry.new_size);
  std::vector<bool> is_explained(found.size());
  if (entry.kind == Kind::witness || !final_size_) {
    const Bytes old_bytes = read_payload(entry.payload, std::min(entry.old_size, found.size()));
    for (size_t i = 0; i < found.size(); ++i)
      is_explained[i] = found[i] == (i < old_bytes.size() ? old_bytes[i] : 0);
  }
  for (const Entry& writer : entries_) {
    const uint64_t begin = std::max(entry.offset, writer.offset);
    const uint64_t end = std::min(entry.offset + found.size(), writer.offset + writer.length);
    if (writer.kind != Kind::change || begin >= end) continue;
    const Bytes written = read_payload(writer.payload + writer.old_size, writer.new_size);
    for (uint64_t at = begin; at < end; ++at) {
      if (at - writer.offset >= written.size() ||
          written[at - writer.offset] == found[at - entry.offset]) {
        is_explained[at - entry.offset] = true;
      }
    }
  }
  return std::ranges::count(is_explained, false) == 0;
}

size_t Journal::read_settled(const HostFile& image, uint64_t offset, ByteSpan out) const {
  if (offset >= settled_size()) return 0;
  out = out.first(
      image.read(offset, out.first(std::min<uint64_t>(out.size(), settled_size() - offset))));
  if (final_size_) return out.size();
  const uint64_t end = offset + out.size();
  for (auto next = saved_.lower_bound(offset - std::min(offset, largest_entry));
       next != saved_.end() && next->first < end; ++next) {
    const auto& [at, place] = *next;
    const uint64_t begin = std::max(offset, at);
    if (begin >= at + place.size) continue;
    const Bytes old_bytes =
        read_payload(place.offset + begin - at, std::min(end, at + place.size) - begin);
    write_bytes(out, {begin - offset, old_bytes.size()}, old_bytes);
  }
  return out.size();
}

void Journal::settle(HostFile& image) {
  if (!is_empty()) {
    // Cutting first makes room on a full disk.
    image.resize(settled_size());
    for (const auto& [offset, place] : saved_) {
      if (!final_size_) image.write(offset, read_payload(place.offset, place.size));
    }
    image.sync();
  }
  clear();
}

}  // namespace legacyfs
