#include "formats/copybook/source/replacing.h"

#include <algorithm>

#include "devices/base/limits.h"
#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

// ==TEXT==, or else a word or a literal with its qualifiers.
Pieces take_operand(std::span<const Piece>& phrase, const Place& place) {
  const bool is_quoted = skip_word(phrase, {"=="});
  const auto goes_on = [&](size_t i) {
    if (is_quoted) return !phrase[i].is("==");
    const auto qualifies = [&](size_t at) { return phrase[at].is("OF") || phrase[at].is("IN"); };
    return phrase[i].kind != Piece::Kind::period &&
           (i == 0 || phrase[i].is_joined || qualifies(i) || qualifies(i - 1));
  };
  size_t size = 0;
  while (size < phrase.size() && goes_on(size)) ++size;
  Pieces operand(phrase.begin(), phrase.begin() + static_cast<ptrdiff_t>(size));
  phrase = phrase.subspan(size);
  if (is_quoted ? !skip_word(phrase, {"=="}) : operand.empty())
    reject(place, "REPLACING needs pairs such as ==OLD== BY ==NEW==");
  return operand;
}

bool is_same_piece(const Piece& a, const Piece& b) {
  return a.kind == b.kind && a.text.size() == b.text.size() && to_upper(a.text) == to_upper(b.text);
}

}  // namespace

void Replacements::take_pairs(std::span<const Piece>& phrase, const Place& place) {
  std::vector<Pair> pairs;
  while (!phrase.empty() && phrase.front().kind != Piece::Kind::period) {
    Pair& pair = pairs.emplace_back();
    if (skip_word(phrase, {"LEADING"})) pair.part = Pair::Part::leading;
    if (skip_word(phrase, {"TRAILING"})) pair.part = Pair::Part::trailing;
    pair.from = take_operand(phrase, place);
    if (pair.from.empty() || !skip_word(phrase, {"BY"}))
      reject(place, "REPLACING needs pairs such as ==OLD== BY ==NEW==");
    pair.to = take_operand(phrase, place);
    if (pair.part != Pair::Part::whole && (pair.from.size() > 1 || pair.to.size() > 1))
      pair.part = Pair::Part::whole;  // a tag such as :P: is whole pieces wherever it stands
    if (pairs.size() + pairs_.size() > limits::replacing_pairs)
      reject(place,
             fmt::format("there are more pairs than the limit of {}", limits::replacing_pairs));
  }
  pairs_.insert(pairs_.begin(), pairs.begin(), pairs.end());
}

bool Replacements::Pair::matches(std::span<const Piece> text) const {
  if (part == Part::whole)
    return from.size() <= text.size() &&
           std::ranges::equal(from, text.first(from.size()), is_same_piece);
  const std::string word = to_upper(text.front().text);
  const std::string wanted = to_upper(from.front().text);
  return text.front().kind == Piece::Kind::word &&
         (part == Part::leading ? word.starts_with(wanted) : word.ends_with(wanted));
}

Pieces Replacements::Pair::replace(const Piece& first) const {
  Pieces result = to;
  if (part != Part::whole) {
    result = {first};
    const size_t size = from.front().text.size();
    result[0].text.replace(part == Part::leading ? 0 : first.text.size() - size, size,
                           to.empty() ? "" : to.front().text);
    if (result[0].text.empty()) result.clear();
  }
  for (Piece& piece : result) piece.place = first.place;
  return result;
}

void Replacements::apply(std::span<const Piece> text, Pieces& out) const {
  bool follows_blank = false;  // a piece that is replaced by nothing passes its blank on
  size_t bytes = 0;
  while (!text.empty()) {
    const auto pair =
        std::ranges::find_if(pairs_, [&](const Pair& own) { return own.matches(text); });
    const Piece& first = text.front();
    follows_blank = follows_blank || !first.is_joined;
    bool is_first = true;
    for (Piece& piece : pair == pairs_.end() ? Pieces{first} : pair->replace(first)) {
      if (std::exchange(is_first, false)) piece.is_joined = !std::exchange(follows_blank, false);
      bytes += piece.text.size();
      out.push_back(std::move(piece));
    }
    if (out.size() > limits::copybook_words || bytes > limits::user_text_file_size)
      reject(first.place, "the copybook is past the limits on its size and its words");
    text = text.subspan(pair == pairs_.end() ? 1 : pair->from.size());
  }
}

}  // namespace legacyfs::cobol
