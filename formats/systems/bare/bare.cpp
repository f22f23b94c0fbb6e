#include "formats/systems/bare/bare.h"

#include "formats/model/whole_image.h"
#include "formats/records/blocking/bare_blocks.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/blocking/blocker.h"
#include "formats/systems/bare/copybook_format.h"
#include "formats/systems/bare/measured_file.h"

namespace legacyfs {
namespace {

using Scope = OptionSpec::Scope;

constexpr OptionSpec options_of_bare_files[] = {
    {option::bdw, "yes|no", Scope::file,
     "whether a bare V file has block descriptors; probed if absent"},
    {option::rdw, "ibm|be32|le32|le16|none", Scope::file,
     "a bare V file's length 10 is 000A0000, 0000000A, 0A000000 or 00000A00; with none, the "
     "copybook tells it"},
    {option::rdwlength, "inclusive|exclusive", Scope::file,
     "whether that length counts its own 4 bytes"},
    {option::skip, "N", Scope::file, "bytes at the start of a bare file that are no records"},
};

class BareEntry final : public WholeImageEntry {
 public:
  BareEntry(std::shared_ptr<ImageFile> image, const Options& options)
      : WholeImageEntry(std::move(image)), is_guessed_(bare::leaves_format_to_copybook(options)) {}

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return bare::open_records(image(), options);
  }

  bool is_writable() const override { return true; }
  bool reads_by_guessing() const override { return is_guessed_; }

  // What skip= passes over stays.
  void write(const NewFile& file) override {
    const Options options = bare::settle_format(image(), file.options);
    if (options.number(option::prefix) > 0U)
      fail(ErrorKind::not_permitted, "the bytes that prefix= passes over would be lost");
    const uint64_t start = options.number(option::skip).value_or(0);
    uint64_t size = start;
    write_records(file.records, options, [&](ByteView data) {
      image()->write(std::exchange(size, size + data.size()), data);
    });
    if (size == start && image()->size() > start && bare::leaves_format_to_copybook(file.options))
      fail(ErrorKind::not_permitted,
           "once empty, it would not show its format; give recfm=, lrecl= and codepage=");
    image()->resize(size);
  }

 private:
  void write_records(const RecordFile& records, const Options& options,
                     const BlockSink& put) const {
    if (options.text(option::rdw) == "none") {
      bare::require_measurable(records, bare::open_records(image(), options)->info(), options);
      return for_each_record(records, put);
    }
    const BareFraming framing = choose_framing(*image(), records.info().format, options);
    if (framing.unit != BareFraming::Unit::foreign_record)
      return write_blocks(records, open_bare_file(image(), options)->layout(), put);
    for_each_record(records, [&](ByteView record) {
      put(framing.length_word(record.size()));
      put(record);
    });
  }

  bool is_guessed_;
};

Bid bid(const Medium& medium, const Options& options) {
  if (medium.has_container()) return {Score::none, "it has a container"};
  const bool has_format = bare::leaves_format_to_copybook(options)
                              ? options.has(option::recfm)
                              : RecordFormat::from_options(options).has_value();
  if (!has_format) {
    return {Score::none,
            "a bare record file needs -o recfm=FB,lrecl=80 or the like, or a copybook"};
  }
  return {Score::fallback, "options describe its records"};
}

Volume open(std::span<const Medium> media, const Options& options) {
  return single_entry_volume(std::make_shared<BareEntry>(media.front().image, options));
}

}  // namespace

const System bare_records_system{
    .name = "records",
    .reads =
        "a bare file of F, V, D, S, U or STREAM records, as recfm= and lrecl=, or a copybook, say",
    .writes = "the file, whole",
    .evidence = "byte vectors; Hercules",
    .bid = bid,
    .open = open,
    .options = options_of_bare_files,
};

}  // namespace legacyfs
