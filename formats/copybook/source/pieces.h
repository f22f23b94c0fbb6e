#pragma once

#include <span>
#include <vector>

#include "formats/copybook/source/place.h"

namespace legacyfs::cobol {

// What REPLACING compares: a word, a literal, a parenthesis, a colon, == or a period.
struct Piece {
  enum class Kind {
    word,
    literal,    // with its quotes
    period,     // that ends a sentence
    directive,  // a whole line, without its >> or $
    fault,      // `text` says why the source cannot be read here
    gap,        // the same for an SQL INCLUDE, which mostly describes other records
  };

  Kind kind = Kind::word;
  std::string text;
  Place place;
  bool is_joined = false;  // no blank stands before it

  // Ignores the case of `text`. `word` is in upper case.
  bool is(std::string_view word) const;
};

using Pieces = std::vector<Piece>;

// Moves `text` past its first piece if that is one of `words`, and returns whether it was.
bool skip_word(std::span<const Piece>& text, std::initializer_list<std::string_view> words);

// Cuts lines of code into pieces.
class PieceCutter {
 public:
  explicit PieceCutter(bool is_utf8) : is_utf8_(is_utf8) {}

  // A line that `continues` goes on with the word or the literal of the one before.
  void add_line(std::string_view code, const Place& place, bool continues);
  void add(Piece::Kind kind, std::string text, const Place& place);
  Pieces finish();

 private:
  void end_piece();
  void end_word();
  void end_line();

  bool is_utf8_;
  Pieces pieces_;
  Piece piece_;
  char quote_ = 0;
};

// The words of one entry or header, in upper case, with their pieces put together again.
struct Sentence {
  enum class End { period, fault, file };

  Pieces words;
  End end = End::period;

  bool starts_with(std::string_view first, std::string_view second = {}) const;
};

// A fault and a gap are sentences of their own. Directives and listing controls are left out.
std::vector<Sentence> join_sentences(std::span<const Piece> pieces);

}  // namespace legacyfs::cobol
