#include "formats/systems/bare/bare.h"

#include "formats/model/whole_image.h"
#include "formats/records/blocking/bare_blocks.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/blocking/blocker.h"

namespace legacyfs {
namespace {

using Scope = OptionSpec::Scope;

constexpr OptionSpec options_of_bare_files[] = {
    {option::bdw, "yes|no", Scope::file,
     "whether a bare V file has block descriptors; probed if absent"},
    {option::rdw, "ibm|be32|le32|le16", Scope::file,
     "a bare V file's length 10 is 000A0000, 0000000A, 0A000000 or 00000A00"},
    {option::rdwlength, "inclusive|exclusive", Scope::file,
     "whether that length counts its own 4 bytes"},
};

class BareEntry final : public WholeImageEntry {
 public:
  using WholeImageEntry::WholeImageEntry;

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return open_bare_file(image(), options);
  }

  bool is_writable() const override { return true; }

  void write(const NewFile& file) override {
    const BareFraming framing = choose_framing(*image(), file.records.info().format, file.options);
    const BlockLayout layout = open_bare_file(image(), file.options)->layout();
    if (layout.prefix_size > 0)
      fail(ErrorKind::not_permitted, "the bytes that prefix= passes over would be lost");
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

}  // namespace legacyfs
