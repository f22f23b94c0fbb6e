#include "formats/bare/system.h"

#include "formats/archives.h"
#include "formats/bare/bare_blocks.h"
#include "formats/blocking/blocked_file.h"
#include "formats/blocking/blocker.h"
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

  bool is_writable() const override { return true; }

  void write(const NewFile& file) override {
    const BareFraming framing = choose_framing(*image(), file.records.info().format, file.options);
    const BlockLayout layout =
        std::static_pointer_cast<BlockedFile>(open_file(file.options))->layout();
    uint64_t size = 0;
    const auto put = [&](ByteView data) {
      image()->write(std::exchange(size, size + data.size()), data);
    };
    if (framing.unit == BareFraming::Unit::foreign_record) {
      for_each_record(file.records, [&](ByteView record) {
        put(framing.length_word(record.size()));
        put(record);
      });
    } else {
      write_blocks(file.records, layout, put);
    }
    image()->resize(size);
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

// An unload off its tape has the descriptors of its records, and perhaps those of its blocks.
std::shared_ptr<Directory> open_bare_archive(const Medium& medium) {
  if (medium.image->size() == 0) return nullptr;
  // NETDATA starts with the length of a segment, and a descriptor that short with a zero.
  Options options;
  options.set("recfm", medium.image->read(0, 1)[0] == 0 ? "VS" : "U");
  return open_archive(BareEntry(medium.image).open_file(options));
}

Bid bid_for_archive(const Medium& medium, const Options& options) {
  if (options.has("recfm") || options.has("lrecl"))
    return {Score::none, "options describe a bare file"};
  if (medium.has_container() || !open_bare_archive(medium))
    return {Score::none, "no NETDATA or IEBCOPY header"};
  return {Score::certain, "it starts with a NETDATA or IEBCOPY header"};
}

Volume open_archive_volume(std::span<const Medium> media, const Options&) {
  const auto archive = open_bare_archive(media.front());
  if (!archive) fail(ErrorKind::unsupported, "it starts with no NETDATA or IEBCOPY header");
  return {.root = archive};
}

}  // namespace

const System bare_records_system{
    .name = "records",
    .reads = "a bare file of F, V, D, S, U or STREAM records, as recfm= and lrecl= say",
    .writes = "the file, whole",
    .evidence = "byte vectors; Hercules",
    .bid = bid,
    .open = open,
    .options = options_of_bare_files,
};

const System bare_archive_system{
    .name = "archive",
    .reads =
        "NETDATA (XMI) files and IEBCOPY unloads; also inside any file, to the depth of nesting=",
    .evidence = "real media",
    .bid = bid_for_archive,
    .open = open_archive_volume,
};

}  // namespace legacyfs
