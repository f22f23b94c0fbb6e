#include "formats/archives/netdata/netdata.h"

#include "devices/base/strings.h"
#include "formats/archives/netdata/segments.h"
#include "formats/labels/pds/member.h"
#include "formats/labels/pds/unload.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/joined_records.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

using netdata::TextUnits;

constexpr size_t control_name_size = 6;
constexpr Field file_number{control_name_size, 4};  // in INMR02 only

namespace key {
constexpr unsigned data_set_name = 0x0002;
constexpr unsigned is_message = 0x0028;
constexpr unsigned blksize = 0x0030;
constexpr unsigned lrecl = 0x0042;
constexpr unsigned recfm = 0x0049;
constexpr unsigned time_sent = 0x1024;
constexpr unsigned utility = 0x1028;
constexpr std::pair<const char*, unsigned> of_header[] = {{"from_node", 0x1011},
                                                          {"from_user", 0x1012},
                                                          {"to_node", 0x1001},
                                                          {"to_user", 0x1002},
                                                          {"sent", time_sent}};
}  // namespace key

class SentFile final : public Entry {
 public:
  SentFile(std::shared_ptr<const TextUnits> header, TextUnits units,
           std::shared_ptr<const BlockSource> records)
      : header_(std::move(header)), units_(std::move(units)), records_(std::move(records)) {}

  std::string name() const override {
    return units_.has(key::is_message) ? "MESSAGE" : units_.text(key::data_set_name);
  }

  std::optional<Timestamp> modified() const override {
    const std::string digits = header_->text(key::time_sent) + std::string(14, '0');
    const auto part = [&](size_t at, size_t size) {
      return static_cast<int>(parse_number(digits.substr(at, size)).value_or(0));
    };
    const auto day = calendar_date(part(0, 4), part(4, 2), part(6, 2));
    return day ? std::optional(*day + part(8, 2) * 3600 + part(10, 2) * 60 + part(12, 2))
               : std::nullopt;
  }

  Attributes attributes() const override {
    Attributes attributes;
    for (const auto& [name, key] : key::of_header) {
      if (header_->has(key)) attributes.emplace_back(name, shown_text(header_->text(key)));
    }
    return attributes;
  }

  std::shared_ptr<Directory> open_directory(const Options&) override {
    if (units_.text(key::utility) != "IEBCOPY") return nullptr;
    return open_iebcopy_unload(
        std::make_shared<BlockedFile>(FileInfo{.charset = ebcdic()}, records_));
  }

  // A data record is a run of fixed records, or one record of any other kind.
  std::shared_ptr<RecordFile> open_file(const Options&) override {
    const FileInfo info{
        .format = pds::parse_format(units_.number(key::recfm) >> 8 & 0xFF,
                                    units_.number(key::lrecl), units_.number(key::blksize)),
        .charset = ebcdic()};
    return std::make_shared<BlockedFile>(
        info, records_, BlockLayout{info.format.is_fixed() ? info.format : RecordFormat{}});
  }

 private:
  std::shared_ptr<const TextUnits> header_;
  TextUnits units_;
  std::shared_ptr<const BlockSource> records_;
};

class Parser {
 public:
  explicit Parser(std::shared_ptr<const JoinedRecords> stream)
      : stream_(std::move(stream)), reader_(*stream_, 0) {}

  Listing parse() {
    try {
      while (take_record()) {
      }
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      const size_t started = listing_.entries.size() + (data_begin_ ? 1 : 0);
      if (!data_begin_ || started < descriptions_.size()) listing_.damage = error;
      close_file(error.what());
    }
    return std::move(listing_);
  }

 private:
  // False after the trailer.
  bool take_record() {
    data_end_ = reader_.position();
    const auto& lost = stream_->first_damage();
    if (lost && data_end_ >= lost->first) throw Error(lost->second);
    const auto [data, is_control] = reader_.next();
    if (lost && reader_.position() > lost->first) throw Error(lost->second);
    if (!is_control) return true;
    close_file("");
    const std::string name = ebcdic()->to_latin1(slice(data, {0, control_name_size}));
    if (name == "INMR01") header_ = std::make_shared<TextUnits>(data.subspan(control_name_size));
    // Of a file's steps, the first describes the data set as it was.
    if (name == "INMR02")
      descriptions_.try_emplace(read_be(data, file_number), slice_from(data, file_number.end()));
    if (name == "INMR03") data_begin_ = reader_.position();
    return name != "INMR06";
  }

  void close_file(const std::string& fault) {
    if (!data_begin_) return;
    listing_.add(
        std::make_shared<SentFile>(header_, descriptions_[listing_.entries.size() + 1],
                                   netdata::data_records(stream_, *data_begin_, data_end_, fault)));
    data_begin_.reset();
  }

  std::shared_ptr<const JoinedRecords> stream_;
  netdata::SegmentReader reader_;
  std::shared_ptr<const TextUnits> header_ = std::make_shared<TextUnits>();
  std::map<uint64_t, TextUnits> descriptions_;
  std::optional<uint64_t> data_begin_;
  uint64_t data_end_ = 0;
  Listing listing_;
};

class Transmission final : public Directory {
 public:
  explicit Transmission(std::shared_ptr<const RecordFile> file) : file_(std::move(file)) {}
  Listing list() override { return Parser(std::make_shared<JoinedRecords>(file_)).parse(); }

 private:
  std::shared_ptr<const RecordFile> file_;
};

bool starts_transmission(ByteView bytes) {
  constexpr Field name{2, control_name_size};
  return bytes.size() >= name.end() && (bytes[1] & 0xA0) == 0xA0 &&
         ebcdic()->to_latin1(slice(bytes, name)) == "INMR01";
}

Score bid(const RecordFile&, ByteView first_record) {
  return starts_transmission(first_record) ? Score::certain : Score::none;
}

std::shared_ptr<Directory> open(std::shared_ptr<const RecordFile> file) {
  return std::make_shared<Transmission>(std::move(file));
}

// TRANSMIT writes cards, and fills the last one after the trailer.
std::optional<RecordFormat> home_format(const ImageFile& bytes) {
  constexpr RecordFormat cards{.kind = RecordFormat::Kind::fixed, .blocked = true, .lrecl = 80};
  if (bytes.size() == 0 || bytes.size() % cards.lrecl != 0 ||
      !starts_transmission(bytes.read(0, cards.lrecl)))
    return std::nullopt;
  try {
    netdata::SegmentReader reader(bytes, 0);
    for (netdata::StreamRecord record{};
         !record.is_control || !ebcdic()->to_latin1(record.data).starts_with("INMR06");)
      record = reader.next();
    return cards;
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return std::nullopt;
  }
}

}  // namespace

const Archive netdata_archive{.placement = Archive::Placement::in_place,
                              .bid = bid,
                              .open = open,
                              .home_format = home_format};

}  // namespace legacyfs
