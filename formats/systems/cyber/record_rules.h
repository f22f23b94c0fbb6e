#pragma once

#include "formats/systems/cyber/logical_record.h"
#include "formats/text/code_page.h"

namespace legacyfs::cyber {

// How Record Manager frames the records of a file. A program knew that; no label of CDC's does.
struct RecordRules {
  char type = 'Z';
  char blocking = 'C';
  bool is_word_addressable = false;
  size_t length = 0;  // of an F record, or of the header of a T record
  size_t trailer_length = 0;
  Field count{};  // in a D or T record
  bool has_binary_count = false;
  uint8_t mark = 062;  // in display code, as `pad` is
  uint8_t pad = 076;
  size_t block_size = 0;  // 0 where it is not given
  size_t seen_block_size = 0;
  size_t block_records = 0;  // of a K block; 0 where it is not given
  std::shared_ptr<const Charset> charset;
  std::vector<std::string> notes;

  // A type of Z unless the options say otherwise. Throws ErrorKind::usage if they fall short.
  static RecordRules from_options(const Options& options);
  // The options come first, then our own labels, then a look at the content.
  static RecordRules of(const LogicalRecord& record, const Options& options);

  bool has_whole_records_in_blocks() const { return blocking == 'K' || blocking == 'E'; }
  // The byte that stands for a character of display code.
  uint8_t recorded(uint8_t display_code) const;
  // What the count field of a D or T record makes its size. Nothing if it is no usable number.
  std::optional<size_t> counted_size(ByteView record) const;

  // The options that give these rules, but for the character set.
  Options describe() const;
  FileInfo file_info(bool has_plain_blocks) const;
};

// The record type that the options name, if they do.
std::optional<char> named_type(const Options& options);

inline bool is_external_bcd(const Charset& charset) { return charset.name() == "cdcbcd"; }

// As "rt=f,lrecl=25". Parsing passes over whatever is no part of a format.
std::string format_text(const Options& format);
Options parse_format(std::string_view text);

}  // namespace legacyfs::cyber
