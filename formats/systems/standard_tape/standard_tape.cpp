#include "formats/systems/standard_tape/standard_tape.h"

#include "formats/systems/standard_tape/labeled_tape.h"
#include "formats/systems/standard_tape/new_labels.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

Bid bid(const Medium& medium, const std::shared_ptr<const CodePage>& code) {
  if (!medium.tape) return {Score::none, "no tape"};
  const char* code_name = code == ebcdic() ? "EBCDIC" : "ASCII";
  const auto reader = medium.tape->reader();
  const TapeItem first = reader->read();
  for (const std::string_view id : {"VOL1", "HDR1"}) {
    if (labels::code_of_label(first.data, id) == code) {
      return {Score::labeled, fmt::format("the first block is an {} {} label", code_name, id)};
    }
  }
  if (!first.fault.empty() && labels::code_of_label(reader->read().data, "HDR1") == code) {
    return {Score::labeled, fmt::format("an {} HDR1 label follows a damaged block", code_name)};
  }
  return {Score::none, fmt::format("no {} VOL1 or HDR1", code_name)};
}

Volume open(std::span<const Medium> media, const Options& options,
            const std::shared_ptr<const CodePage>& code) {
  std::vector<Reel> reels;
  for (const Medium& medium : media) {
    reels.push_back(read_reel(medium.require_tape(), code, options.has(option::salvage)));
  }
  std::vector<SetFile> files = join_reels(reels);

  const auto root =
      std::make_shared<LabeledTape>(std::make_shared<std::vector<Reel>>(reels), std::move(files));
  Volume volume{.root = root,
                .serial = shown_text(reels.front().serial()),
                .flaws = [root] { return root->flaws(); },
                .mend = [root] { return root->mend(); }};
  labels::describe(reels.front().volume_labels, code == ascii(), volume.labels);
  for (const Reel& reel : reels) {
    const std::string prefix = reels.size() > 1 ? reel.tape->image().path() + ": " : "";
    for (const std::string& oddity : reel.oddities) volume.oddities.push_back(prefix + oddity);
    for (const std::string& oddity : reel.file_oddities) volume.oddities.push_back(prefix + oddity);
    for (const std::string& fault : reel.damage) volume.damage.push_back(prefix + fault);
  }
  return volume;
}

}  // namespace

const System ibm_tape_system{
    .name = "ibm-tape",
    .reads = "IBM standard labels; F, V, spanned and U records; sets of reels",
    .writes = "create, replace, append, rename and delete any file of a single reel",
    .evidence = "real media, Hercules and OS/VS1",
    .bid = [](const Medium& medium, const Options&) { return bid(medium, ebcdic()); },
    .open = [](std::span<const Medium> media,
               const Options& options) { return open(media, options, ebcdic()); },
    .create =
        [](const BlankMedium& blank, const NewVolume& volume) {
          initialise_tape(*blank.tape(), ebcdic(), volume.serial, volume.labels);
        },
    .joins_sets = true,
};

const System ansi_tape_system{
    .name = "ansi-tape",
    .reads = "ANSI X3.27 labels, with the Honeywell variants; F, D, S and U records; sets of reels",
    .writes = "create, replace, append, rename and delete any file of a single reel",
    .evidence = "real media and OS/VS1; S records and the Honeywell variants from the manuals only",
    .bid = [](const Medium& medium, const Options&) { return bid(medium, ascii()); },
    .open = [](std::span<const Medium> media,
               const Options& options) { return open(media, options, ascii()); },
    .create =
        [](const BlankMedium& blank, const NewVolume& volume) {
          initialise_tape(*blank.tape(), ascii(), volume.serial, volume.labels);
        },
    .joins_sets = true,
};

}  // namespace legacyfs
