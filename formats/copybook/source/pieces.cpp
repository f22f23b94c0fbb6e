#include "formats/copybook/source/pieces.h"

#include <algorithm>
#include <utility>

#include "devices/base/strings.h"
#include "formats/text/unicode.h"

namespace legacyfs::cobol {

bool Piece::is(std::string_view word) const {
  return kind == Kind::word && text.size() == word.size() && to_upper(text) == word;
}

bool skip_word(std::span<const Piece>& text, std::initializer_list<std::string_view> words) {
  const bool is_there =
      !text.empty() && std::ranges::any_of(words, [&](auto word) { return text[0].is(word); });
  if (is_there) text = text.subspan(1);
  return is_there;
}

void PieceCutter::add_line(std::string_view code, const Place& place, bool continues) {
  if (continues) {
    code = trim(code);
    if (quote_ != 0 && code.starts_with(quote_)) code.remove_prefix(1);
  } else {
    end_line();
  }
  for (size_t at = 0; at < code.size(); ++at) {
    const std::string_view rest = code.substr(at);
    const char c = code[at];
    if (quote_ != 0) {
      piece_.text += c;
      if (c != quote_) continue;
      quote_ = 0;
      end_piece();
    } else if (rest.starts_with("*>")) {
      break;
    } else if (c == ' ') {
      end_word();
    } else if (c == '"' || c == '\'') {
      end_piece();
      piece_ = {Piece::Kind::literal, {c}, place, piece_.is_joined};
      quote_ = c;
    } else if (rest.starts_with("==")) {
      end_word();
      pieces_.push_back({.text = "==", .place = place, .is_joined = at > 0 && code[at - 1] != ' '});
      piece_.is_joined = true;
      ++at;
    } else {
      const bool stands_alone = c == '(' || c == ')' || c == ':';
      if (stands_alone) end_piece();
      if (piece_.text.empty()) piece_.place = place;
      piece_.text += c;
      if (stands_alone) end_piece();
    }
  }
}

void PieceCutter::add(Piece::Kind kind, std::string text, const Place& place) {
  end_line();
  pieces_.push_back({kind, std::move(text), place});
}

Pieces PieceCutter::finish() {
  end_line();
  return std::move(pieces_);
}

void PieceCutter::end_piece() {
  if (piece_.text.empty()) return;
  if (!is_utf8_) piece_.text = latin1_to_utf8(piece_.text);
  pieces_.push_back(std::exchange(piece_, {.is_joined = true}));
}

// Punctuation separates only before a blank: pictures and numbers have it inside.
void PieceCutter::end_word() {
  const Place place = piece_.place;
  const bool has_period = piece_.text.ends_with('.');
  if (has_period || piece_.text.ends_with(',') || piece_.text.ends_with(';'))
    piece_.text.pop_back();
  end_piece();
  if (has_period) pieces_.push_back({Piece::Kind::period, ".", place});
  piece_.is_joined = false;
}

void PieceCutter::end_line() {
  if (std::exchange(quote_, 0) != 0)
    pieces_.push_back(
        {Piece::Kind::fault, "a literal is not closed", std::exchange(piece_, {}).place});
  end_word();
}

bool Sentence::starts_with(std::string_view first, std::string_view second) const {
  return words.front().text == first &&
         (second.empty() || (words.size() > 1 && words[1].text == second));
}

namespace {

bool is_listing_control(const Piece& piece) {
  return piece.is("EJECT") || piece.is("SKIP1") || piece.is("SKIP2") || piece.is("SKIP3");
}

// As in VALUE'A', where the blank was left out.
bool takes_literal(const Piece& word) {
  return word.is("VALUE") || word.is("IS") || word.is("ALL");
}

}  // namespace

std::vector<Sentence> join_sentences(std::span<const Piece> pieces) {
  std::vector<Sentence> sentences;
  Pieces words;
  const auto end_sentence = [&](Sentence::End end) {
    if (!words.empty()) sentences.push_back({std::exchange(words, {}), end});
  };
  for (const Piece& piece : pieces) {
    if (piece.kind == Piece::Kind::period) {
      end_sentence(Sentence::End::period);
    } else if (piece.kind == Piece::Kind::fault || piece.kind == Piece::Kind::gap) {
      end_sentence(piece.kind == Piece::Kind::fault ? Sentence::End::fault : Sentence::End::period);
      sentences.push_back({{piece}});
    } else if (piece.is_joined && !words.empty() && !takes_literal(words.back())) {
      words.back().text +=
          words.back().kind == Piece::Kind::literal && piece.kind == Piece::Kind::literal
              ? piece.text.substr(1)
              : to_upper(piece.text);
    } else if (piece.kind == Piece::Kind::literal && words.size() == 1 && words[0].is("TITLE")) {
      words.clear();
    } else if (piece.kind != Piece::Kind::directive && !is_listing_control(piece)) {
      words.push_back(piece);
      words.back().text = to_upper(piece.text);
    }
  }
  end_sentence(Sentence::End::file);
  return sentences;
}

}  // namespace legacyfs::cobol
