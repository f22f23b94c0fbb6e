#include "formats/bare/system.h"

#include "formats/bare/bare_blocks.h"
#include "formats/blocking/blocked_file.h"
#include "formats/charset/catalog.h"
#include "formats/whole_image.h"

namespace legacyfs {
namespace {

using Kind = RecordFormat::Kind;
using Scope = OptionSpec::Scope;

constexpr OptionSpec options_of_bare_files[] = {
    {"bdw", "yes|no", Scope::file, "whether a bare V file has block descriptors; probed if absent"},
    {"rdw", "ibm|be32|le32|le16", Scope::file,
     "a bare V file's length 10 is 000A0000, 0000000A, 0A000000 or 00000A00"},
    {"rdwlength", "inclusive|exclusive", Scope::file, "whether that length counts its own 4 bytes"},
};

class BareEntry final : public WholeImageEntry {
 public:
  using WholeImageEntry::WholeImageEntry;

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    constexpr size_t bytes_to_guess_from = 4096;
    const auto format = RecordFormat::from_options(options);
    if (!format) fail(ErrorKind::usage, "a bare record file needs recfm=, and lrecl= if fixed");
    const Bytes start = image()->read(0, std::min<uint64_t>(image()->size(), bytes_to_guess_from));
    const FileInfo info{
        .format = *format,
        .charset = format->kind == Kind::decimal ? ascii() : guess_code_page({&start, 1})};
    const BareFraming framing = choose_framing(*image(), *format, options);
    BlockLayout layout = layout_from_options(info, options);
    layout.has_block_descriptor = framing.unit == BareFraming::Unit::described_block;
    if (framing.unit == BareFraming::Unit::foreign_record) layout.format = {};
    return std::make_shared<BlockedFile>(info, make_bare_blocks(image(), framing), layout);
  }
};

Bid bid(const Medium& medium, const Options& options) {
  if (medium.has_container()) return {Score::none, "it has a container"};
  if (!RecordFormat::from_options(options)) {
    return {Score::none, "a bare record file needs -o recfm=FB,lrecl=80 or the like"};
  }
  return {Score::fallback, "options describe its records"};
}

Volume open(std::span<const Medium> media, const Options&) {
  return single_entry_volume(std::make_shared<BareEntry>(media.front().image));
}

}  // namespace

const System bare_records_system{
    .name = "records",
    .reads = "a bare file of F, V, D, S, U or STREAM records, as recfm= and lrecl= say",
    .evidence = "byte vectors; Hercules",
    .bid = bid,
    .open = open,
    .options = options_of_bare_files,
};

}  // namespace legacyfs
