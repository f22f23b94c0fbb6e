#include "devices/base/strings.h"
#include "formats/labels/tape/labels.h"
#include "formats/labels/tape/spliced_tape.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/level66/level66.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/text/six_bit.h"
#include "formats/text/unicode.h"

namespace legacyfs {
namespace {

using labels::Label;
using Kind = TapeItem::Kind;

constexpr OptionSpec options_of_series2000[] = {
    {option::banner, "yes|no", OptionSpec::Scope::file,
     "whether Series 2000 blocks start with a banner; probed if absent"},
    {option::pad, "OCTAL", OptionSpec::Scope::file,
     "the character that pad records or block ends are filled with"},
};

struct LabelLayout {
  Field reel_serial, file_serial, reel_number, name, created, retention, blocks, records,
      record_length;
};
constexpr LabelLayout short_layout{{5, 5},  {10, 5}, {16, 3},  {20, 10}, {30, 5},
                                   {36, 3}, {5, 5},  {10, 10}, {}};
constexpr LabelLayout long_layout{{30, 5}, {25, 5}, {36, 4}, {15, 10}, {10, 5},
                                  {7, 3},  {66, 6}, {},      {55, 5}};
constexpr uint8_t usual_pad = 077;

Label hbcd_label(ByteView block) {
  return block.size() == 80 || block.size() == 120 ? Label(vendor_page("hbcd")->to_latin1(block))
                                                   : Label();
}
bool is(const Label& label, std::string_view id) { return label.field({0, 5}) == id; }
const LabelLayout& layout_of(size_t size) { return size == 80 ? short_layout : long_layout; }

void set_field(Bytes& label, Field field, std::string_view text) {
  write_bytes(label, field, vendor_page("hbcd")->from_latin1(text),
              *vendor_page("hbcd")->byte_for(' '));
}

Bytes new_label(std::string_view id) {
  Bytes label(80);
  set_field(label, {0, label.size()}, id);
  return label;
}

struct Blocking {
  std::optional<uint8_t> banner;
  size_t lrecl = 0;  // 0: a block is a record
  size_t block_size = 0;
  std::optional<uint8_t> pad;
};

struct FileEntry final : SplicedEntry {
  // The trailer's record count and the padding of the last block give away the record length.
  Blocking find_blocking(const Options& options) const {
    const Bytes first = read_block(0);
    const Bytes last = read_block(positions.size() - 1);
    Blocking blocking{.lrecl = options.number(option::lrecl).value_or(stated_lrecl),
                      .pad = parse_number(options.text(option::pad), 8)};
    const bool may_have_banner = !first.empty() && first[0] >= 040 && first[0] <= 057 &&
                                 !last.empty() && last[0] == first[0];
    const auto with = [&](size_t banner_size, size_t lrecl, std::optional<uint8_t> pad) {
      return Blocking{banner_size > 0 ? std::optional(first[0]) : std::nullopt, lrecl,
                      first.size() - banner_size, pad};
    };
    if (first.empty()) return blocking;
    for (const size_t banner : {0, 1}) {
      if (options.has(option::banner) ? (options.text(option::banner) == "yes") != (banner == 1)
                                      : banner == 1 && !may_have_banner)
        continue;
      const size_t size = first.size() - banner;
      if (blocking.lrecl > 0 && size % blocking.lrecl == 0)
        return with(banner, blocking.lrecl, blocking.pad ? blocking.pad : usual_pad);
      const bool is_unblocked =
          records == positions.size() && (records > 1 || !as_text(last).ends_with(usual_pad));
      if (blocking.lrecl > 0 || records == 0 || is_unblocked || last.size() != first.size())
        continue;
      const size_t unpadded = std::min(
          size, as_text(last).find_last_not_of(static_cast<char>(last.back())) + 1 - banner);
      for (const size_t in_last : {size, unpadded}) {
        const size_t lrecl = divide_up((positions.size() - 1) * size + in_last, records);
        const bool is_exact = lrecl * records == (positions.size() - 1) * size + in_last;
        const bool is_pad = last.back() == usual_pad || last.back() == 011;
        if (lrecl > 0 && size % lrecl == 0 &&
            (in_last == size ? is_exact && !(is_pad && size - unpadded > 8) : is_pad))
          return with(banner, lrecl, last.back());
      }
    }
    return with(options.text(option::banner) == "yes" ? 1 : 0, blocking.lrecl, blocking.pad);
  }

  Bytes read_block(size_t index) const {
    return index < positions.size()
               ? to_bytes(extents[0].tape->reader(positions[index])->read().data)
               : Bytes();
  }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const Blocking blocking = find_blocking(options);
    const FileInfo info{.format = {.kind = blocking.lrecl > 0 ? RecordFormat::Kind::fixed
                                                              : RecordFormat::Kind::undefined,
                                   .blocked = blocking.lrecl > 0,
                                   .lrecl = blocking.lrecl,
                                   .blksize = blocking.lrecl > 0 ? blocking.block_size : 0},
                        .charset = vendor_page("hbcd")};
    return std::make_shared<BlockedFile>(
        info, numbered_blocks(positions.size() + 1, [*this, blocking](uint64_t index) {
          return records_in(index, blocking);
        }));
  }

  std::optional<NumberedBlock> records_in(size_t index, const Blocking& blocking) const {
    if (index == positions.size()) {
      for (const TapeExtent& extent : extents) {
        if (!extent.fault_after.empty()) return NumberedBlock{.fault = extent.fault_after};
      }
      return std::nullopt;
    }
    const auto reader = extents[0].tape->reader(positions[index]);
    const TapeItem item = reader->read();
    // Without a banner it is a checkpoint.
    if (blocking.banner && !item.data.empty() && (item.data[0] < 040 || item.data[0] > 057))
      return std::nullopt;
    Bytes block = to_bytes(item.data.subspan(blocking.banner && !item.data.empty() ? 1 : 0));
    const size_t before = blocking.lrecl == 0 ? 0 : index * (blocking.block_size / blocking.lrecl);
    while (index + 1 == positions.size() && blocking.pad && blocking.lrecl > 0 &&
           block.size() >= blocking.lrecl && before + block.size() / blocking.lrecl > records &&
           is_filled_with(ByteView(block).last(blocking.lrecl), *blocking.pad)) {
      block.resize(block.size() - blocking.lrecl);
    }
    return NumberedBlock{block, item.fault};
  }

  std::vector<uint64_t> positions;
  uint64_t records = 0;
  size_t stated_lrecl = 0;
};

class Series2000Tape final : public SplicedTape {
 public:
  // No mark need come between data and labels, so labels are told by content.
  Series2000Tape(std::shared_ptr<Tape> own, Volume& volume) : SplicedTape(std::move(own)) {
    const auto reader = tape->reader();
    std::shared_ptr<FileEntry> file;
    TapeSection data;
    for (TapeItem item = reader->read(); item.kind != Kind::end; item = reader->read()) {
      const Label label = hbcd_label(item.data);
      const LabelLayout& layout = layout_of(item.data.size());
      if (file && (is(label, "1EOF ") || is(label, "1EOR "))) {
        file->records = label.number(layout.records).value_or(0);
        file->set_data(tape, data, label.number(layout.blocks).value_or(0), is(label, "1EOR "));
        if (peek(*reader) == Kind::mark) reader->skip();
        std::exchange(file, nullptr)->end = reader->position();
      } else if (file && item.kind != Kind::mark) {
        file->positions.push_back(item.position);
        data.end = reader->position();
        ++data.blocks;
      } else if (is(label, "1HDR ")) {
        if (peek(*reader) == Kind::mark) reader->skip();
        data = {.begin = reader->position(), .end = reader->position()};
        listing.add(file = start_file(label, layout, item.position));
        if (serial_.empty()) serial_ = label.text(layout.reel_serial);
      } else if (is(label, "1ERI ")) {
        vacancy = Field{item.position, 0};
        if (serial_.empty()) serial_ = label.text(short_layout.reel_serial);
        note_remains(*reader, volume);
        break;
      } else if (item.kind != Kind::mark) {
        volume.damage.push_back(
            fmt::format("the block at image offset {} belongs to no file", item.position));
        break;
      }
    }
    if (file) file->set_data(tape, data, std::nullopt);
    if (!vacancy) volume.oddities.emplace_back(missing_end);
    volume.serial = latin1_to_utf8(serial_);
  }

  std::string stored_name(const std::string& name) const override {
    return checked_name(name, short_layout.name.size,
                        "a name on this tape has up to 10 characters of HBCD",
                        [](std::string_view upper) {
                          return upper.find_first_of("[\\]^_`{|}~") == std::string_view::npos;
                        });
  }

  FileInfo new_file(const Options& options, const Shape& shape) const override {
    RecordFormat format =
        choose_format(options, shape, {.usual_block = 800, .largest_block = 32760});
    if (!format.is_fixed()) format = {};
    return {.format = format, .charset = vendor_page("hbcd")};
  }

 private:
  // The label that ends the tape is written twice.
  static void note_remains(TapeReader& reader, Volume& volume) {
    while (skip_marks(reader)) {
      const TapeItem item = reader.read();
      if (!is(hbcd_label(item.data), "1ERI "))
        return volume.oddities.push_back(describe_remains(item.position, Salvage::does_not_help));
    }
  }

  static std::shared_ptr<FileEntry> start_file(const Label& label, const LabelLayout& layout,
                                               uint64_t position) {
    auto file = std::make_shared<FileEntry>();
    file->begin = position;
    file->file_name = label.text(layout.name);
    file->created = label.date(layout.created);
    file->stated_lrecl =
        label.field({54, 1}) == "F" ? label.number(layout.record_length).value_or(0) : 0;
    for (const auto& [name, field] : {std::pair("volume_serial", layout.reel_serial),
                                      {"file_set", layout.file_serial},
                                      {"section", layout.reel_number},
                                      {"retention", layout.retention}}) {
      file->labels.emplace_back(name, latin1_to_utf8(trim(label.field(field))));
    }
    file->expires = end_of_retention(file->created, label.number(layout.retention).value_or(0));
    file->has_retention = label.number(layout.retention) > 0U;
    return file;
  }

  Counts write_data(TapeWriter& writer, const NewFile& file,
                    SplicedEntry* replaced) const override {
    const RecordFormat& format = file.records.info().format;
    const auto banner = replaced != nullptr
                            ? static_cast<FileEntry*>(replaced)->find_blocking(file.options).banner
                            : std::nullopt;
    Counts counts;
    Bytes block;
    const auto flush = [&] {
      if (format.is_fixed()) block.resize(std::max(format.blksize, format.lrecl), usual_pad);
      if (banner) block.insert(block.begin(), *banner);
      if (const Label label = hbcd_label(block); is(label, "1EOF ") || is(label, "1EOR "))
        fail(ErrorKind::bad_record, "record {} would be taken for a label", counts.records);
      if (std::ranges::max(block) > 077)
        fail(ErrorKind::bad_character, "record {} has a byte that is no six-bit character",
             counts.records);
      writer.block(std::exchange(block, {}));
      ++counts.blocks;
    };
    for_each_record(file.records, [&](ByteView record) {
      if (format.is_fixed() && is_filled_with(record, usual_pad))
        fail(ErrorKind::bad_record, "record {} would be taken for padding", counts.records + 1);
      if (record.empty()) fail(ErrorKind::bad_record, "record {} is empty", counts.records + 1);
      legacyfs::append(block, record);
      ++counts.records;
      if (!format.is_fixed() || block.size() + format.lrecl > format.blksize) flush();
    });
    if (!block.empty()) flush();
    return counts;
  }

  void write_new_file(TapeWriter& writer, const NewFile& file, size_t) const override {
    writer.block(new_label(fmt::format("1HDR {0:<5}{0:<5}-001 {1:<10}{2}-000", serial_, file.name,
                                       labels::date_digits(file.time()).substr(1))));
    Bytes trailer = new_label("1EOF");
    set_counts(trailer, write_data(writer, file, nullptr));
    set_field(trailer, short_layout.name, file.name);
    writer.block(trailer);
  }

  void set_name(Bytes& label, const std::string& name) const override {
    if (is(hbcd_label(label), "1HDR ")) set_field(label, layout_of(label.size()).name, name);
  }

  void set_created(Bytes& label, Timestamp time) const override {
    if (is(hbcd_label(label), "1HDR "))
      set_field(label, layout_of(label.size()).created, labels::date_digits(time).substr(1));
  }

  void set_counts(Bytes& trailer, Counts counts) const override {
    const LabelLayout& layout = layout_of(trailer.size());
    set_field(trailer, layout.blocks, fmt::format("{:0{}}", counts.blocks, layout.blocks.size));
    if (layout.records.size > 0)
      set_field(trailer, layout.records, fmt::format("{:010}", counts.records));
  }

  std::string serial_;
};

Bid bid_for_series2000(const Medium& medium, const Options&) {
  const Label first = medium.tape ? hbcd_label(medium.tape->reader()->read().data) : Label();
  return is(first, "1HDR ") || is(first, "1ERI ")
             ? Bid{Score::certain, "the first block is a label in HBCD"}
             : Bid{Score::none, "no 1HDR in HBCD"};
}

Volume open_series2000(std::span<const Medium> media, const Options&) {
  Volume volume;
  volume.root = std::make_shared<Series2000Tape>(media.front().require_tape(), volume);
  volume.labels = {{"volume_serial", volume.serial}};
  return volume;
}

void create_series2000(const BlankMedium& blank, const NewVolume& volume) {
  const auto tape = blank.tape();
  const auto writer = tape->writer(0);
  for (int i = 0; i < 2; ++i)
    writer->block(
        new_label("1ERI " + volume.serial.substr(volume.serial.size() -
                                                 std::min<size_t>(volume.serial.size(), 5))));
}

}  // namespace

const System series2000_tape_system{
    .name = "series2000-tape",
    .reads = "Honeywell Series 2000 7-track tapes: both label sizes, banners and padding",
    .writes = "create, replace, rename and delete files",
    .evidence = "the manual only; HBCD from an emulator's source",
    .bid = bid_for_series2000,
    .open = open_series2000,
    .create = create_series2000,
    .options = options_of_series2000,
};

}  // namespace legacyfs
