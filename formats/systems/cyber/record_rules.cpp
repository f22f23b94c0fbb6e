#include "formats/systems/cyber/record_rules.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/records/access/keyed_file.h"
#include "formats/systems/cyber/lines.h"
#include "formats/systems/cyber/option_keys.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs::cyber {
namespace {

constexpr OptionKey format_keys[] = {option::fo,    option::rt,  option::lrecl,   option::tl,
                                     option::count, option::c1,  option::rmk,     option::bt,
                                     option::rb,    option::pad, option::blksize, option::codepage};

size_t size_option(const Options& options, OptionKey key) {
  return std::min<uint64_t>(options.number(key).value_or(0), limits::record_size + 1);
}

char letter_option(const Options& options, OptionKey key, std::string_view choices) {
  const std::string letter = to_upper(options.text(key));
  if (letter.size() != 1 || choices.find(letter) == std::string_view::npos)
    fail(ErrorKind::usage, "'{}' is no value for {}=", letter, key.name);
  return letter[0];
}

// What the labels say of another type than the user names does not count.
Options with_given_format(const LogicalRecord& record, const Options& options) {
  Options all = record.given_format;
  if (named_type(options) && named_type(options) != named_type(all)) {
    for (const OptionKey key : format_keys) {
      if (key.name != option::codepage.name) all.erase(key);
    }
  }
  all.override_with(options);
  return all;
}

// The blank of External BCD is the P of display code.
bool looks_like_bcd(ByteView block) {
  const auto blanks = static_cast<size_t>(std::ranges::count(block, 020));
  return blanks * 8 > block.size() &&
         static_cast<size_t>(std::ranges::count(block, blank)) * 8 < blanks;
}

// In 6/12, lower case is the escape 76 before a letter. In display code that is a power.
const char* guess_text_code(ByteView block, std::vector<std::string>& notes) {
  if (looks_like_twelve_bit_text(block)) return "cdc812";
  const auto is_escape = [&](size_t at) {
    return at + 1 < block.size() && block[at] == 076 && block[at + 1] >= 1 && block[at + 1] <= 032;
  };
  size_t escapes = 0;
  bool has_word = false;
  for (size_t at = 0; at < block.size(); ++at) {
    escapes += is_escape(at) ? 1 : 0;
    has_word = has_word || (is_escape(at) && is_escape(at + 2) && is_escape(at + 4));
  }
  const bool is_escaped = escapes * 100 > block.size();
  if (is_escaped && !has_word)
    notes.emplace_back(
        "a ^ before a letter is taken for the lower case of 6/12; -o codepage=cdc64 shows the ^");
  if (!is_escaped && has_word)
    notes.emplace_back("some of it looks like the lower case of 6/12; -o codepage=cdc612 shows it");
  return is_escaped ? "cdc612" : "cdc64";
}

// Only the one block of a very short file may be text without any end of line.
char guess_unframed_type(std::span<const Bytes> sample) {
  if (sample.size() > 1) {
    Bytes all;
    for (const Bytes& next : sample) append(all, next);
    if (!cut_line(all)) return 'U';
  }
  const ByteView block = sample.empty() ? ByteView() : sample[0];
  const bool is_binary = block.size() >= word_size &&
                         (bits_of(word_in(block, 0), 59, 48) == 07700 ||
                          !(looks_like_lines(block) || looks_like_twelve_bit_text(block)));
  return is_binary ? 'U' : 'Z';
}

// Only the longest E block tells what a record may have.
size_t longest_block(const BlockSource& characters) {
  size_t longest = 0;
  for (const auto cursor = characters.blocks(); const auto block = cursor->next();)
    longest = std::max(longest, block->data.size());
  return longest;
}

// The size of a K block follows from its records.
void see_block_size(RecordRules& rules, const LogicalRecord& record,
                    const std::vector<Bytes>& sample) {
  if (!record.has_plain_blocks() || sample.size() < 2 || rules.block_size > 0 ||
      rules.blocking == 'I' || rules.blocking == 'K' || rules.type == 'S' || rules.type == 'U')
    return;
  const size_t size = sample[0].size();
  rules.seen_block_size = rules.blocking == 'E' ? longest_block(*record.characters) : size;
  const bool may_end_in_stray =
      std::ranges::all_of(std::span(sample).first(sample.size() - 1), [](const Bytes& block) {
        return !block.empty() && block.size() % 4 == 0 && block.back() == 0;
      });
  // Text is whole words, and mostly ends in zeros.
  const size_t strays = rules.type == 'Z' ? size % word_size : 1;
  if (record.device == Device::nine_tracks && rules.blocking == 'C' && rules.type != 'W' &&
      size != pru_size && may_end_in_stray && strays > 0) {
    rules.notes.push_back(fmt::format(
        "its blocks end in a zero, which nine tracks may have added; -o blksize={} leaves it out",
        size - (strays <= most_strays ? strays : 1)));
  }
}

}  // namespace

std::optional<char> named_type(const Options& options) {
  if (options.has(option::rt)) return letter_option(options, option::rt, "DFRSTUWZ");
  if (size_option(options, option::lrecl) > 0 && !options.has(option::recfm)) return 'F';
  return std::nullopt;
}

RecordRules RecordRules::from_options(const Options& options) {
  RecordRules rules{.type = named_type(options).value_or('Z'),
                    .is_word_addressable = options.text(option::fo) == "wa",
                    .length = size_option(options, option::lrecl),
                    .trailer_length = size_option(options, option::tl),
                    .has_binary_count = options.has(option::c1),
                    .mark = static_cast<uint8_t>(options.number(option::rmk, 8).value_or(062)),
                    .pad = static_cast<uint8_t>(options.number(option::pad, 8).value_or(076)),
                    .block_size = size_option(options, option::blksize),
                    .block_records = size_option(options, option::rb),
                    .charset = choose_charset(vendor_page("cdc64"), options)};
  if (rules.is_word_addressable && !named_type(options)) rules.type = 'W';
  if (rules.type == 'W') rules.blocking = 'I';
  if (options.has(option::bt)) rules.blocking = letter_option(options, option::bt, "CEIK");
  if (rules.is_word_addressable) rules.blocking = 'C';
  if (options.has(option::count)) rules.count = parse_key(options.text(option::count));
  const bool is_counted = rules.type == 'D' || rules.type == 'T';
  if (((rules.type == 'F' || rules.type == 'T') && rules.length == 0) ||
      (is_counted && rules.count.size == 0)) {
    fail(ErrorKind::usage, "types F and T need lrecl=, and types D and T count=");
  }
  if (is_counted && rules.has_binary_count && rules.count.size > 6)
    fail(ErrorKind::usage, "a binary count has at most 6 characters");
  if (rules.is_word_addressable && rules.type != 'W' && rules.type != 'F' && rules.type != 'U')
    fail(ErrorKind::usage, "a word-addressable file has W, F or U records");
  return rules;
}

RecordRules RecordRules::of(const LogicalRecord& record, const Options& options) {
  const Options all = with_given_format(record, options);
  RecordRules rules = from_options(all);
  const std::vector<Bytes> sample =
      sample_blocks(*record.characters, record.has_plain_blocks() ? 4 : 1);
  const ByteView first = sample.empty() ? ByteView() : sample[0];
  const bool is_bcd = all.has(option::codepage)
                          ? is_external_bcd(*rules.charset)
                          : record.device == Device::seven_tracks && looks_like_bcd(first);
  if (!rules.is_word_addressable && (!named_type(all) || rules.type == 'W')) {
    const auto blocking = guess_w_blocking(record, first);
    if (!named_type(all)) rules.type = blocking ? 'W' : is_bcd ? 'S' : guess_unframed_type(sample);
    if (rules.type == 'W' && !first.empty() && !all.has(option::bt))
      rules.blocking = blocking.value_or('C');
  }
  if (!all.has(option::codepage) && is_bcd) {
    rules.charset = vendor_page("cdcbcd");
    rules.notes.emplace_back(
        "its blanks are those of a coded tape, so it is read as External BCD; codepage= overrides "
        "that");
  } else if (!all.has(option::codepage) && rules.type == 'Z') {
    rules.charset = find_vendor_charset(guess_text_code(first, rules.notes));
  }
  if (record.device == Device::coded_prus)
    rules.notes.emplace_back(
        "its blocks of 1280 characters are taken for those of a coded SI tape");
  if (!record.has_plain_blocks() && !rules.is_word_addressable && rules.type == 'F' &&
      rules.length < word_size) {
    rules.notes.emplace_back("its records are shorter than a word, so the last may be only fill");
  }
  if (!record.has_plain_blocks()) rules.block_size = 0;
  see_block_size(rules, record, sample);
  return rules;
}

uint8_t RecordRules::recorded(uint8_t display_code) const {
  if (!is_external_bcd(*charset)) return display_code;
  return vendor_page("cdcbcd")->from_latin1(vendor_page("cdc64")->to_latin1({&display_code, 1}))[0];
}

std::optional<size_t> RecordRules::counted_size(ByteView record) const {
  if (record.size() < count.end()) return std::nullopt;
  std::optional<uint64_t> number = 0;
  if (has_binary_count) {
    for (const uint8_t digit : slice(record, count)) number = *number << 6 | digit;
  } else {
    const auto page = vendor_page(is_external_bcd(*charset) ? "cdcbcd" : "cdc64");
    number = parse_number(page->to_latin1(slice(record, count)));
  }
  if (!number || *number > limits::record_size || (type == 'D' && *number < count.end()))
    return std::nullopt;
  return type == 'D' ? *number : length + *number * trailer_length;
}

Options RecordRules::describe() const {
  Options format;
  const auto set_letter = [&](OptionKey key, char c) { format.set(key, to_lower({&c, 1})); };
  const auto set_size = [&](OptionKey key, size_t size) {
    if (size > 0) format.set(key, std::to_string(size));
  };
  set_letter(option::rt, type);
  if (is_word_addressable) format.set(option::fo, "wa");
  if (blocking != 'C' || (type == 'W' && !is_word_addressable)) set_letter(option::bt, blocking);
  if (type == 'F' || type == 'T') set_size(option::lrecl, length);
  if (type == 'T') set_size(option::tl, trailer_length);
  if (type == 'D' || type == 'T') {
    format.set(option::count, fmt::format("{}:{}", count.offset, count.size));
    if (has_binary_count) format.set(option::c1, "");
  }
  if (type == 'R') format.set(option::rmk, fmt::format("{:o}", mark));
  if (has_whole_records_in_blocks()) format.set(option::pad, fmt::format("{:o}", pad));
  if (blocking == 'K') set_size(option::rb, block_records);
  const size_t size = block_size > 0 ? block_size : seen_block_size;
  if (type != 'S' && type != 'U' && blocking != 'I' && (blocking != 'C' || size != pru_size))
    set_size(option::blksize, size);
  return format;
}

FileInfo RecordRules::file_info(bool has_plain_blocks) const {
  FileInfo info{.format = {.kind = RecordFormat::Kind::variable, .spanned = true},
                .charset = charset,
                .note = join(notes, "; "),
                .details = {{format_options_detail, format_text(describe())}},
                .collation = KeyOrder::cobol6};
  if (type == 'F') info.format = {.kind = RecordFormat::Kind::fixed, .lrecl = length};
  if (type == 'U' || (type == 'S' && has_plain_blocks)) {
    info.format = {};
    if (!is_external_bcd(*charset)) info.is_text = false;
  }
  return info;
}

std::string format_text(const Options& format) {
  std::vector<std::string> parts;
  for (const OptionKey key : format_keys) {
    if (!format.has(key)) continue;
    const std::string value = format.text(key);
    parts.push_back(std::string(key.name) + (value.empty() ? "" : "=" + value));
  }
  return join(parts, ",");
}

// A code page could name a file of the host, so only the built-in ones are taken.
Options parse_format(std::string_view text) {
  Options format;
  for (const std::string& part : split(to_lower(text), ',')) {
    const size_t equals = std::min(part.find('='), part.size());
    const auto* key = std::ranges::find(format_keys, part.substr(0, equals), &OptionKey::name);
    if (key != std::end(format_keys))
      format.set(*key, part.substr(std::min(equals + 1, part.size())));
  }
  if (!find_vendor_charset(format.text(option::codepage))) format.erase(option::codepage);
  return format;
}

}  // namespace legacyfs::cyber
