#include "formats/systems/burroughs/burroughs.h"

#include <ctime>

#include "devices/base/strings.h"
#include "formats/labels/tape/reel.h"
#include "formats/systems/burroughs/library.h"
#include "formats/systems/burroughs/library_scan.h"
#include "formats/systems/burroughs/option_keys.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs {
namespace {

using namespace burroughs;
using labels::Label;

constexpr OptionSpec options_of_burroughs[] = {
    {option::labelcard, "TEXT", OptionSpec::Scope::volume,
     "the LABEL1 card that describes a Burroughs installation's own labels"},
};

enum class Labels { none, standard, usasi };

struct Beginning {
  Labels labels = Labels::none;
  bool is_library = false;
};

Beginning look_at(const Medium& medium) {
  if (!medium.tape) return {};
  const auto reader = medium.tape->reader();
  const Bytes first = to_bytes(reader->read().data);
  if (const auto code = code_of_standard_label(first)) {
    const Label own(code->to_latin1(first));
    return {Labels::standard, code->name() == "burroughs" && own.text(label::file_id) == "FILE" &&
                                  own.number(label::format_code) >= 5U};
  }
  const Label header(ebcdic()->to_latin1(reader->read().data));
  if (labels::code_of_label(first, "VOL1") != ebcdic() || header.id() != "HDR1" ||
      !header.text(labels::hdr1::system).starts_with("MCPV"))
    return {};
  return {Labels::usasi, header.text(labels::hdr1::file_name) == "TAPDIR"};
}

struct UsasiReel {
  SplicedReel files;
  uint64_t logical_end;
};

UsasiReel read_usasi(const std::shared_ptr<Tape>& tape, const ReelNotes& notes) {
  const Reel reel = read_reel(tape, vendor_page("burroughs"), /*salvage=*/false);
  SplicedReel found{
      tape, reel.serial(),
      reel.files.empty() ? reel.serial() : reel.files[0].file_label().text(labels::hdr1::file_set)};
  for (const ReelFile& part : reel.files) {
    const auto file = std::make_shared<LabeledFile>();
    file->code = reel.code;
    file->adopt(reel, part);
    const uint64_t lrecl = part.format_label().number(labels::hdr2::record_length).value_or(0);
    if (part.format_label().text(labels::hdr2::record_format) == "F" && lrecl > 0)
      file->format = {.kind = RecordFormat::Kind::fixed, .blocked = true, .lrecl = lrecl};
    if (!part.fault().empty()) notes.damage(part.fault());
    found.files.push_back(file);
  }
  for (const std::string& fault : reel.damage) notes.damage(fault);
  return {std::move(found), reel.logical_end};
}

void note_ending(const Tape& tape, uint64_t end, bool is_library, const ReelNotes& notes) {
  if (const auto reader = tape.reader(end); peek(*reader) == TapeItem::Kind::end) {
    notes.oddity(missing_end);
  } else if (peek(*reader) != TapeItem::Kind::mark && !is_library) {
    notes.damage(fmt::format("image offset {} has no label and no mark; files may be lost", end));
  } else if (skip_marks(*reader)) {
    notes.oddity(describe_remains(reader->position(),
                                  is_library ? Salvage::shows_files : Salvage::does_not_help));
  }
}

Volume open(std::span<const Medium> media, const Options& options, bool as_library) {
  const auto& tape = media.front().require_tape();
  Volume volume;
  std::shared_ptr<LabeledTape> labeled;
  std::vector<SplicedReel> reels;
  uint64_t end = 0;
  for (const Medium& medium : media) {
    const ReelNotes notes(volume, *medium.require_tape(), media.size());
    if (look_at(medium).labels == Labels::usasi) {
      UsasiReel reel = read_usasi(medium.tape, notes);
      reels.push_back(std::move(reel.files));
      end = reel.logical_end;
    } else {
      labeled = std::make_shared<LabeledTape>(medium.tape, options);
      reels.push_back(labeled->reel);
      end = labeled->logical_end;
    }
    note_ending(*medium.tape, end, as_library, notes);
  }
  const Listing listing = join_files(reels, options, volume);
  if (labeled) {
    labeled->listing = listing;
    volume.root = labeled;
  } else {
    volume.root = std::make_shared<ListedDirectory>(listing);
  }
  volume.serial = shown_text(reels.front().set);
  volume.labels = {{"multifile_id", volume.serial}};
  if (!as_library || options.number(option::nesting) == 0U) return volume;

  auto files = scan_library(tape, 0, end);
  for (const auto& entry : listing.entries) {
    for (const TapeExtent& extent : static_cast<LabeledFile&>(*entry).extents) {
      if (!extent.fault_after.empty() && std::ranges::count(volume.damage, extent.fault_after) == 0)
        volume.damage.push_back(extent.fault_after);
    }
  }
  if (labeled && !labeled->listing.entries.empty()) {
    const auto& whole = static_cast<LabeledFile&>(*labeled->listing.entries.front());
    for (const auto& file : files) file->dumped = whole.created;
    if (files.empty() && whole.data.blocks > 0)
      fail(ErrorKind::unsupported, "its blocks are of no known library; -o nesting=0 shows them");
    if (whole.header.number(label::format_code) != 5U) labeled.reset();
  }
  for (const auto& file :
       options.has(option::salvage) ? scan_library(tape, end, UINT64_MAX) : decltype(files)()) {
    file->is_salvaged = true;
    files.push_back(file);
  }
  volume.root = std::make_shared<Library>(std::move(files), labeled);
  return volume;
}

void create(const BlankMedium& blank, const NewVolume& volume, bool is_library) {
  Label own = new_label(volume.serial, is_library ? "FILE" : "", std::time(nullptr));
  if (is_library) own.set(label::format_code, "5");
  const Bytes block = vendor_page(blank.container == "p7b" && !is_library ? "bcl" : "burroughs")
                          ->from_latin1(own.characters());
  const auto tape = blank.tape();
  const auto writer = tape->writer(0);
  for (const int marks : {2, 1}) {
    writer->block(block);
    for (int i = 0; i < marks; ++i) writer->mark();
  }
}

}  // namespace

const System burroughs_tape_system{
    .name = "burroughs-tape",
    .reads =
        "Burroughs standard, USASI and installation labels; sets of reels; printer backups; B5500 "
        "CAST libraries",
    .writes = "create, replace, rename and delete files under standard labels",
    .evidence = "real media; installation labels and backup tapes from the manual only",
    .bid =
        [](const Medium& medium, const Options& options) {
          const Beginning found = look_at(medium);
          if (medium.tape && options.has(option::labelcard))
            return Bid{Score::certain, "labelcard= describes its labels"};
          return found.labels == Labels::none || found.is_library
                     ? Bid{Score::none, "no Burroughs label"}
                     : Bid{Score::certain, "it starts with a Burroughs label"};
        },
    .open = [](std::span<const Medium> media,
               const Options& options) { return open(media, options, /*as_library=*/false); },
    .create = [](const BlankMedium& blank,
                 const NewVolume& volume) { create(blank, volume, /*is_library=*/false); },
    .joins_sets = true,
    .options = options_of_burroughs,
};

const System burroughs_library_system{
    .name = "burroughs-library",
    .reads =
        "LOADMP, PACKUP and SYSTEM/COPY tapes; decks, backups, relative and indexed files in them",
    .writes = "files of a LOADMP tape; records of relative files; rewrites in indexed files",
    .evidence =
        "real media; PACKUP, the directory, punch backups, relative and indexed files from the "
        "manual only",
    .bid =
        [](const Medium& medium, const Options&) {
          return look_at(medium).is_library
                     ? Bid{Score::certain, "its labels name a Burroughs library"}
                     : Bid{Score::none, "no library label"};
        },
    .open = [](std::span<const Medium> media,
               const Options& options) { return open(media, options, /*as_library=*/true); },
    .create = [](const BlankMedium& blank,
                 const NewVolume& volume) { create(blank, volume, /*is_library=*/true); },
};

}  // namespace legacyfs
