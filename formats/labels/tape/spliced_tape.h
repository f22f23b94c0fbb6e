#pragma once

#include "formats/labels/tape/reel.h"
#include "formats/labels/tape/tape_blocks.h"
#include "formats/model/directory_writer.h"
#include "formats/model/volume.h"

namespace legacyfs {

// A file that is one stretch of its tape: any labels, its data, and any labels again.
struct SplicedEntry : Entry {
  std::string file_name;
  std::optional<Timestamp> created;
  Attributes labels;
  uint64_t begin = 0;
  uint64_t end = 0;
  TapeSection data;
  FilePart part;  // as the labels on its own reel give it
  std::vector<std::shared_ptr<SplicedEntry>> later_parts;
  std::vector<TapeExtent> extents;  // of the data, on every reel
  std::optional<Timestamp> expires;
  bool is_permanent = false;
  bool has_retention = false;  // `expires` is counted from `created`

  std::string name() const override { return file_name; }
  std::optional<Timestamp> modified() const override { return created; }
  Attributes attributes() const override { return labels; }
  bool is_known_damaged() const override { return has_known_damage(data, extents); }
  std::shared_ptr<BlockSource> blocks() const { return std::make_shared<TapeBlocks>(extents); }
  // `stated` is the trailer's block count; without one the file is cut off.
  void set_data(const std::shared_ptr<Tape>& tape, const TapeSection& section,
                std::optional<uint64_t> stated);
  // Counts from `created`. Honeywell's labels have 999 for a file that never expires.
  void set_retention(uint64_t days);
  // Takes the name, dates, labels and data of a file under standard labels.
  void adopt(const Reel& reel, const ReelFile& file);
  // What throws unless the file may be changed. It does not need the entry to live.
  std::function<void(const Options&)> guard() const;
  void require_unprotected(const Options& options) const {
    require_expired(options, expires, is_permanent);
  }
};

// The files of one reel, before the parts of a file are joined. See ReelOfSet.
struct SplicedReel {
  std::shared_ptr<Tape> tape;
  std::string serial;
  std::string set;
  std::vector<std::shared_ptr<SplicedEntry>> files;
};

// Joins the files of a set into the entries of their first parts, and sorts `reels`.
Listing join_files(std::vector<SplicedReel>& reels, const Options& options, Volume& volume);

// The files of a tape on which each stands alone, so that a change only moves what follows it.
class SplicedTape : public WritableDirectory {
 public:
  struct Counts {
    uint64_t blocks = 0;
    uint64_t records = 0;
  };

  explicit SplicedTape(std::shared_ptr<Tape> own_tape) : tape(std::move(own_tape)) {}

  Listing list() override { return listing; }
  bool takes_repeated_names() const override { return true; }
  bool reads_by_guessing() const override { return true; }
  void require_changeable(Entry& entry, const Options& options) const override;
  Change store(const NewFile& file, Entry* replaced) override;
  Change remove(Entry& entry) override;
  std::optional<Change> remove_all(const EntrySet& entries) override;
  Change rename(Entry& entry, const std::string& name, Entry* replaced) override;
  std::optional<Change> set_date(Entry& entry, Timestamp time) override;

  std::shared_ptr<Tape> tape;
  Listing listing;  // of SplicedEntry objects
  // What a new last file takes the place of. Absent if the tape has no proper end.
  std::optional<Field> vacancy;

 protected:
  // With `set_counts`, for a tape that leaves the replacing of a file to `store`.
  virtual Counts write_data(TapeWriter& writer, const NewFile& file, SplicedEntry* replaced) const;
  // A `position` counts the files of the reel from 0.
  virtual void write_new_file(TapeWriter& writer, const NewFile& file, size_t position) const = 0;
  // Each setter is given every label of the file.
  virtual void set_name(Bytes& label, const std::string& name) const = 0;
  virtual void set_created(Bytes& label, Timestamp time) const = 0;
  virtual void set_position(Bytes& /*label*/, size_t /*position*/) const {}
  virtual void set_counts(Bytes& /*trailer*/, Counts /*counts*/) const {}
  // What keeps a tape recognisable once its last file is gone.
  virtual void write_no_files(TapeWriter& /*writer*/) const {}

 private:
  using Edit = std::function<void(Bytes& label)>;

  const SplicedEntry& file_at(size_t position) const;
  size_t position_of(const Entry& entry) const;
  void require_sound_framing() const;
  void carry_labels(TapeWriter& writer, uint64_t begin, uint64_t end, const Edit& edit) const;
  void carry_file(TapeWriter& writer, const SplicedEntry& file, const Edit& edit) const;
  // Carries over the tape from `begin` to `end`, with its files `shift` positions further on.
  void carry_files(TapeWriter& writer, uint64_t begin, uint64_t end, int shift) const;
  void carry_rest(TapeWriter& writer, uint64_t begin, int shift) const;

  size_t added_files_ = 0;  // behind those of `listing`
};

}  // namespace legacyfs
