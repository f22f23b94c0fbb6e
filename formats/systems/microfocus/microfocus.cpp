#include "formats/systems/microfocus/microfocus.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/model/whole_image.h"
#include "formats/records/indexed/usual_code_page.h"
#include "formats/systems/microfocus/record_chain.h"
#include "formats/systems/microfocus/relative_file.h"
#include "formats/text/catalog.h"

namespace legacyfs::microfocus {
namespace {

// A program that keeps EBCDIC mostly keeps a mainframe's numbers too.
void set_code_page(FileInfo& info, const RecordFile& stored) {
  const auto page = usual_code_page(sample_records(stored, code_page_sample_size));
  info.charset = page;
  if (page != ebcdic()) info.compiler = "microfocus";
}

class HeadedEntry final : public WholeImageEntry {
 public:
  HeadedEntry(std::shared_ptr<ImageFile> data, Chain chain, std::shared_ptr<ImageFile> index)
      : WholeImageEntry(std::move(data)),
        chain_(std::make_shared<Chain>(std::move(chain))),
        index_(std::move(index)) {}

  bool may_hold_archive() const override { return false; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const Header& header = chain_->header;
    const bool salvage = options.has(option::salvage);
    FileInfo info{.format = header.format(), .organization = header.organization};
    if (header.organization == Organization::relative) {
      set_code_page(info, *open_relative_file(image(), &header, info));
      return open_relative_file(image(), &header, info);
    }
    set_code_page(info, *open_chain(chain_, info, salvage));
    if (chain_->index) {
      isam::add_keys(info, chain_->index->keys);
      if (!options.has(option::key)) {
        return open_in_key_order(place_chain(chain_, info, salvage), info,
                                 chain_->index->keys.front().layout, options);
      }
    } else if (header.organization == Organization::indexed && !options.has(option::key)) {
      add_note(info, fmt::format("its records are in stored order, unless key= gives a key ({})",
                                 chain_->index_fault ? chain_->index_fault->what()
                                                     : "no index NAME.idx is beside it"));
    }
    return open_chain(chain_, info, salvage);
  }

 private:
  std::shared_ptr<const Chain> chain_;
  std::shared_ptr<ImageFile> index_;  // even a useless one belongs to the file
};

void require_readable(const Header& header) {
  if (header.compression != 0) {
    fail(ErrorKind::unsupported,
         "it is a Micro Focus file whose records are compressed (routine {}), which is not read; "
         "Micro Focus's rebuild can copy it without compression",
         header.compression);
  }
  constexpr unsigned known_formats[] = {0, 3, 4, 8};
  if (std::ranges::count(known_formats, header.index_format) == 0) {
    fail(ErrorKind::unsupported, "it is a Micro Focus file of index format {}, which is not read",
         header.index_format);
  }
}

[[noreturn]] void refuse_index(const Medium& medium) {
  for (const char* suffix : {"", ".dat"}) {
    const auto data = medium.open_companion({suffix, /*replaces_extension=*/true});
    if (!data || !has_header(*data)) continue;
    throw Error(ErrorKind::unsupported,
                "it is the index of a Micro Focus file, whose records are in " + data->path())
        .with_advice("Try: legacyfs ls " + shell_word(data->path()));
  }
  fail(ErrorKind::unsupported,
       "it is the index of a Micro Focus file, and has no records; give the data file, which has "
       "the same name with another extension or none");
}

// Takes the keys only from an index that fits the records.
void adopt_index(Chain& chain, const std::shared_ptr<ImageFile>& file) {
  try {
    const Header header = read_header(*file);
    if (!header.has_index() || header.is_whole() != chain.header.is_whole() ||
        header.longest != chain.header.longest)
      throw damage("it is not the index of this file");
    require_readable(header);
    chain.header.index_format = header.index_format;
    chain.header.is_marked_corrupt |= header.is_marked_corrupt;
    chain.known_end = header.data_end;
    isam::Index index = read_index(file, header);
    if (isam::contradicts_records(index, place_chain(std::make_shared<Chain>(chain), {},
                                                     /*salvage=*/false)))
      throw damage("the records do not have its keys where it says");
    chain.index = std::move(index);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    chain.index_fault = error.within(chain.header.is_whole() ? "its index" : file->path());
  }
}

Volume open_headed(std::span<const Medium> media, const Options&) {
  const Medium& medium = media.front();
  Chain chain{medium.image, read_header(*medium.image)};
  const Header& header = chain.header;
  require_readable(header);
  if (header.has_index() && !header.is_whole()) refuse_index(medium);
  std::shared_ptr<ImageFile> index = header.is_whole() ? medium.image : nullptr;
  for (const bool replaces_extension : {false, true}) {
    if (!index && header.organization == Organization::indexed)
      index = medium.open_companion({".idx", replaces_extension});
  }
  if (index) adopt_index(chain, index);

  Volume volume = single_entry_volume(std::make_shared<HeadedEntry>(medium.image, chain, index));
  volume.labels = {{"organization", header.organization == Organization::indexed ? "indexed"
                                    : header.organization == Organization::relative
                                        ? "relative"
                                        : "sequential"}};
  if (header.index_format != 0)
    volume.labels.emplace_back("index_format", std::to_string(header.index_format));
  if (header.is_marked_corrupt)
    volume.oddities.emplace_back("its header says that it was not closed after its last change");
  return volume;
}

class HeaderlessEntry final : public WholeImageEntry {
 public:
  using WholeImageEntry::WholeImageEntry;

  bool may_hold_archive() const override { return false; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const uint64_t given = options.number(option::lrecl).value_or(0);
    const uint64_t lrecl = given > 0 ? given : probe_relative_file(*image()).value_or(0);
    if (lrecl == 0 || lrecl > limits::record_size)
      fail(ErrorKind::usage, "a Micro Focus relative file needs lrecl=, its records' length");
    FileInfo info{.format = unblocked_fixed(lrecl), .organization = Organization::relative};
    if (given == 0) {
      info.note = fmt::format(
          "its markers suggest records of {} bytes; format=microfocus-relative,lrecl= overrides "
          "that",
          lrecl);
    }
    set_code_page(info, *open_relative_file(image(), nullptr, info));
    return open_relative_file(image(), nullptr, info);
  }
};

Bid bid_on_header(const Medium& medium, const Options& options) {
  if (asks_for_bare_records(options)) return {Score::none, "options describe its records"};
  return has_header(*medium.image) ? Bid{Score::certain, "it starts with a Micro Focus header"}
                                   : Bid{Score::none, "no Micro Focus header"};
}

Bid bid_on_markers(const Medium& medium, const Options& options) {
  if (asks_for_bare_records(options)) return {Score::none, "options describe its records"};
  if (medium.has_container()) return {Score::none, "it has a container"};
  const auto lrecl = probe_relative_file(*medium.image);
  if (!lrecl) return {Score::none, "no markers of present and empty slots"};
  return {Score::plausible, fmt::format("a marker follows every {} bytes", *lrecl)};
}

}  // namespace
}  // namespace legacyfs::microfocus

namespace legacyfs {

const System microfocus_system{
    .name = "microfocus",
    .reads = "Micro Focus sequential, relative and indexed files that have a header",
    .evidence = "real files of index formats 4 and 8; else only the manual",
    .bid = microfocus::bid_on_header,
    .open = microfocus::open_headed,
};

const System microfocus_relative_system{
    .name = "microfocus-relative",
    .reads = "Micro Focus relative files of fixed records",
    .evidence = "only the manual",
    .bid = microfocus::bid_on_markers,
    .open =
        [](std::span<const Medium> media, const Options&) {
          return single_entry_volume(
              std::make_shared<microfocus::HeaderlessEntry>(media.front().image));
        },
};

}  // namespace legacyfs
