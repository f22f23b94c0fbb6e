#include "formats/copybook/source/source.h"

#include <algorithm>

#include "devices/base/limits.h"
#include "devices/base/sha256.h"
#include "devices/base/strings.h"
#include "formats/copybook/source/copy_library.h"
#include "formats/copybook/source/forms.h"
#include "formats/copybook/source/replacing.h"
#include "formats/text/user_text.h"

namespace legacyfs::cobol {
namespace {

using Text = std::span<const Piece>;

void skip_period(Text& text) {
  if (!text.empty() && text[0].kind == Piece::Kind::period) text = text.subspan(1);
}

// Without any quotes, and in the case that it has.
std::string take_name(Text& text) {
  std::string name;
  for (;
       !text.empty() && text[0].kind != Piece::Kind::period && (name.empty() || text[0].is_joined);
       text = text.subspan(1)) {
    const std::string& part = text[0].text;
    name += text[0].kind == Piece::Kind::literal ? part.substr(1, part.size() - 2) : part;
  }
  return name;
}

// An error that has its place in front, as a piece that stands there.
Piece fault_from(const Error& error, const Place& place) {
  std::string_view cause = error.what();
  if (const std::string start = place.text() + ": "; cause.starts_with(start))
    cause.remove_prefix(start.size());
  return {Piece::Kind::fault, std::string(cause), place};
}

// In "01 NAME COPY FILE." the name stands for that of the file's own 01. Returns what to append to
// `before`.
Text rename_record(Pieces& before, Text copied) {
  const auto starts_record = [](Text text) {
    return text.size() > 1 && (text[0].is("01") || text[0].is("1") || text[0].is("77"));
  };
  const bool has_period = !before.empty() && before.back().kind == Piece::Kind::period;
  const size_t size = has_period ? 3 : 2;
  if (before.size() < size || !starts_record(Text(before).last(size)) ||
      (before.size() > size && before[before.size() - size - 1].kind != Piece::Kind::period))
    return copied;
  if (!starts_record(copied)) {
    if (!has_period && !copied.empty() && parse_number(copied[0].text))
      before.push_back({Piece::Kind::period, ".", before.back().place});
    return copied;
  }
  if (has_period) before.pop_back();
  copied = copied.subspan(1);
  take_name(copied);
  return copied;
}

class Includer {
 public:
  Includer(const std::string& path, const std::vector<std::string>& folders)
      : library_(path, folders) {}

  Directives directives;
  std::string digest;

  Pieces read(const std::string& path) {
    const std::string bytes = read_user_file(path);
    bytes_read_ += bytes.size() + 1024;  // so that empty files, too, come to an end
    digest = sha256_of(as_bytes(digest + bytes));
    const std::string name = path.substr(path.rfind('/') + 1);
    const Pieces own = read_pieces(
        decode_source(bytes), open_.empty() ? nullptr : std::make_shared<const std::string>(name));
    open_.push_back(path);
    Pieces out;
    for (Text text = own; !text.empty();) {
      const Place place = text[0].place;
      const size_t depth = open_.size();
      try {
        take_next(text, out);
      } catch (const Error& error) {
        open_.resize(depth);
        out.push_back(fault_from(error, place));
      }
    }
    open_.pop_back();
    return out;
  }

 private:
  void take_next(Text& text, Pieces& out) {
    const Piece& piece = text[0];
    text = text.subspan(1);
    if (piece.kind == Piece::Kind::directive) return directives.follow(piece);
    if (!directives.is_active()) return;
    const bool stands_alone = !piece.is_joined && (text.empty() || !text[0].is_joined ||
                                                   text[0].kind == Piece::Kind::literal);
    if (stands_alone && piece.is("COPY")) return take_copy(text, piece.place, out);
    if (stands_alone && piece.is("EXEC") && skip_word(text, {"SQL", "CICS", "DLI", "SQLIMS"}))
      return take_embedded(text, piece.place, out);
    out.push_back(piece);
  }

  void take_copy(Text& text, const Place& place, Pieces& out) {
    const std::string name = take_name(text);
    const std::string library = skip_word(text, {"OF", "IN"}) ? take_name(text) : "";
    skip_word(text, {"SUPPRESS"});
    skip_word(text, {"PRINTING"});
    Replacements replacements;
    if (skip_word(text, {"REPLACING"})) replacements.take_pairs(text, place);
    skip_period(text);
    const auto path = library_.find(name, library, open_.back());
    if (!path) reject(place, not_found(name));
    const Pieces copied = include(*path, place);
    replacements.apply(rename_record(out, copied), out);
  }

  // Only INCLUDE can bring storage.
  void take_embedded(Text& text, const Place& place, Pieces& out) {
    const std::string name = skip_word(text, {"INCLUDE"}) ? take_name(text) : "";
    const auto end =
        std::ranges::find_if(text, [](const Piece& own) { return own.is("END-EXEC"); });
    if (end == text.end()) reject(place, "EXEC has no END-EXEC");
    text = text.subspan(end - text.begin() + 1);
    skip_period(text);
    if (name.empty() || to_upper(name) == "SQLCA" || to_upper(name) == "SQLDA") return;
    const auto path = library_.find(name, "", open_.back());
    Replacements().apply(
        path ? include(*path, place) : Pieces{{Piece::Kind::gap, not_found(name), place}}, out);
  }

  static std::string not_found(const std::string& name) {
    return fmt::format("there is no other file {} to copy; copypath= names a folder to look in",
                       name);
  }

  Pieces include(const std::string& path, const Place& place) {
    if (std::ranges::count(open_, path) > 0)
      reject(place, "COPY leads back to a file that it is in");
    if (open_.size() > limits::copy_depth)
      reject(place, fmt::format("COPY nests deeper than the limit of {}", limits::copy_depth));
    if (bytes_read_ > limits::user_text_file_size)
      reject(place, fmt::format("COPY brings in more than the limit of {} bytes",
                                limits::user_text_file_size));
    return read(path);
  }

  CopyLibrary library_;
  std::vector<std::string> open_;
  size_t bytes_read_ = 0;
};

Pieces carry_out_replace(Text text) {
  Pieces out;
  std::vector<Replacements> stack(1);
  while (true) {
    const auto statement = std::ranges::find_if(
        text, [](const Piece& own) { return own.is("REPLACE") && !own.is_joined; });
    stack.back().apply({text.begin(), statement}, out);
    if (statement == text.end()) return out;
    text = text.subspan(statement - text.begin() + 1);
    const bool is_last_only = skip_word(text, {"ALSO", "LAST"});
    if (!is_last_only) stack.resize(1);
    if (!skip_word(text, {"OFF"})) {
      stack.emplace_back(Replacements(stack.back())).take_pairs(text, statement->place);
    } else if (stack.size() > 1) {
      stack.pop_back();
    }
    skip_period(text);
  }
}

}  // namespace

Source read_source(const std::string& path, const std::vector<std::string>& folders) {
  Includer includer(path, folders);
  const Pieces pieces = carry_out_replace(includer.read(path));
  return {join_sentences(pieces), includer.directives, includer.digest};
}

}  // namespace legacyfs::cobol
