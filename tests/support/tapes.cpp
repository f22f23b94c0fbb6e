#include "tests/support/tapes.h"

#include <fmt/core.h>

#include "tests/support/fixtures.h"

namespace legacyfs::test {

TapeImage TapeImage::ibm(const std::string& serial) {
  return TapeImage().label(fmt::format("VOL1{:<37}OWNER", serial));
}

TapeImage TapeImage::ansi(const std::string& serial, char version) {
  TapeImage tape;
  tape.is_ascii_ = true;
  return tape.label(fmt::format("VOL1{:<75}{}", serial, version));
}

TapeImage& TapeImage::block(Bytes data) {
  items_.emplace_back(std::move(data));
  return *this;
}

TapeImage& TapeImage::blocks(const std::vector<Bytes>& data) {
  items_.insert(items_.end(), data.begin(), data.end());
  return *this;
}

TapeImage& TapeImage::mark() {
  items_.emplace_back();
  return *this;
}

TapeImage& TapeImage::label(const std::string& text) {
  return block(is_ascii_ ? asc(text, 80) : ebc(text, 80));
}

TapeImage& TapeImage::file(const FileLabels& labels, const std::vector<Bytes>& data) {
  ++files_;
  const auto group = [&](const std::string& id, size_t count) {
    label(fmt::format("{}1{:<17}VOL001{:04}{:04}       78080{}0{:06}TESTS", id, labels.name,
                      labels.section, labels.sequence == 0 ? files_ : labels.sequence,
                      labels.expires, count));
    label(fmt::format("{}2{}{:05}{:05}{:21}{} {}{:11}{:02}", id, labels.format, labels.blksize,
                      labels.lrecl, "", labels.control, labels.attribute, "", labels.prefix));
  };
  group("HDR", 0);
  for (const std::string& text : labels.user_labels) label(text);
  mark().blocks(data).mark();
  group(labels.trailer, labels.block_count.value_or(data.size()));
  return mark();
}

TapeImage& TapeImage::number_blocks(bool only_labels) {
  size_t number = 0;
  for (auto& item : items_) {
    if (item && (!only_labels || item->size() == 80)) item = be(++number, 3) + *item;
  }
  return *this;
}

Bytes TapeImage::aws(size_t chunk_size, int compression) const {
  Bytes image;
  size_t previous = 0;
  const auto chunk = [&](ByteView data, int flags) {
    append(image, le(data.size(), 2) + le(previous, 2) + le(flags, 2) + to_bytes(data));
    previous = data.size();
  };
  for (const auto& item : items_) {
    if (!item) {
      chunk({}, 0x40);
      continue;
    }
    const Bytes data = compression == 0 ? *item : compression == 1 ? zlib(*item) : bzip2(*item);
    for (size_t at = 0; at < data.size(); at += chunk_size) {
      const size_t size = std::min(chunk_size, data.size() - at);
      chunk(slice(data, {at, size}),
            (at == 0 ? 0x80 : 0) | (at + size == data.size() ? 0x20 : 0) | compression);
    }
  }
  return image;
}

Bytes TapeImage::simh(bool pads) const {
  Bytes image;
  for (const auto& item : items_) {
    const Bytes length = le(item ? item->size() : 0, 4);
    append(image, length);
    if (item) append(image, *item + Bytes(pads ? item->size() % 2 : 0) + length);
  }
  return image;
}

Bytes TapeImage::tpc() const {
  Bytes image;
  for (const auto& item : items_) {
    append(image, item ? le(item->size(), 2) + *item + Bytes(item->size() % 2) : le(0, 2));
  }
  return image;
}

TapeImage sample_tape() {
  return TapeImage::ibm()
      .file({.name = "CARDS"}, numbered_cards(2500, 10))
      .file({.name = "NOTES", .format = 'V', .lrecl = 84},
            {described(described(ebc("A")) + described(ebc("PAYROLL  "))),
             described(described({}) + described(ebc("last")))})
      .file({.name = "PACKED", .lrecl = 5, .blksize = 50}, {hex("000000315C 250000001D")})
      .file({.name = "REPORT", .lrecl = 10, .blksize = 100, .control = 'A'},
            {ebc("1TITLE", 10) + ebc("0BODY", 10) + ebc("+____", 10)})
      .file({.name = "EMPTY"}, {})
      .mark();
}

namespace {

Bytes spanned_tape() {
  return TapeImage::ibm()
      .file({.format = 'V', .attribute = 'R', .lrecl = 100, .blksize = 20},
            {described(described(ebc("ONE")) + described(ebc("T"), 1)),
             described(described(ebc("W"), 3)), described(described(ebc("O"), 2))})
      .mark()
      .aws();
}

Bytes ansi_tape() {
  return TapeImage::ansi()
      .file({.name = "DEE", .format = 'D'}, {asc("0007ONE0007TWO^^^^^^")})
      .file({.name = "ESS", .format = 'S'}, {asc("10008ONE"), asc("30008TWO^^")})
      .mark()
      .simh();
}

TapeImage short_tape() {
  return TapeImage::ibm()
      .file({.name = "ONE"}, numbered_cards(12, 5))
      .file({.name = "TWO", .format = 'V', .lrecl = 84}, {described(described(ebc("A")))})
      .mark();
}

Bytes unlabeled_tape() {
  return TapeImage().blocks(numbered_cards(30, 7)).mark().block(ebc("X", 80)).mark().mark().simh();
}

const AddFixtures aws_tapes("aws", {
                                       {"short.aws", "", [] { return short_tape().aws(300); }},
                                       {"short.het", "", [] { return short_tape().aws(50, 2); }},

                                   });
const AddFixtures simh_tapes("simh", {
                                         {"short.e11", "",
                                          [] { return short_tape().simh(/*pads=*/false); }},
                                         {"short.tap", "", [] { return short_tape().simh(); }},
                                         {"unlabeled.tap", "lrecl=80", unlabeled_tape},
                                     });
const AddFixtures tpc_tapes("tpc", {
                                       {"short.tpc", "", [] { return short_tape().tpc(); }},

                                   });
const AddFixtures standard_tapes("labels", {

                                               {"spanned.aws", "", spanned_tape},
                                               {"ansi.tap", "", ansi_tape},
                                               {"numbered.tap", "",
                                                [] { return short_tape().number_blocks().simh(); }},
                                           });
// Apart from the others, which their size would slow down in the fuzzer.
const AddFixtures long_tapes("long-tapes",
                             {
                                 {"sample.aws", "", [] { return sample_tape().aws(); }},
                                 {"sample.het", "", [] { return sample_tape().aws(50, 1); }},
                                 {"sample.tap", "", [] { return sample_tape().simh(); }},
                                 {"sample.tpc", "", [] { return sample_tape().tpc(); }},
                             });
const AddFixtures bare_files(
    "bare",
    {
        {"bare.vb", "recfm=VB",
         [] { return described(described(ebc("ONE")) + described(ebc("TWO"))); }},
        {"bare.s", "recfm=S", [] { return asc("10008ONE30008TWO"); }},
        {"bare.le32", "recfm=V,rdw=le32", [] { return le(7, 4) + ebc("ONE"); }},
        {"bare.stream", "recfm=STREAM", [] { return asc("ONE\nTWO\n"); }},
        {"keyed.fba", "recfm=FBA,lrecl=4,key=1:1,altkey=2:2", [] { return ebc("1BXX0AXX+CYY"); }},
        {"cobol.rel", "format=gnucobol-relative,lrecl=3",
         [] { return le(3, 8) + asc("ONE") + Bytes(11) + le(3, 8) + asc("TRI"); }},
    });

}  // namespace
}  // namespace legacyfs::test
