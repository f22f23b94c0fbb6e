#include "formats/archives/iebupdte/iebupdte.h"

#include "devices/base/strings.h"
#include "formats/records/card_blocks.h"
#include "formats/records/member_scan.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

constexpr size_t card_size = card_format.lrecl;
constexpr Field statement_columns{2, 69};
constexpr Field continuation_column{71, 1};

// The words of a control card, in Latin-1.
struct Statement {
  enum class Kind { adds, patches, alias, ends, other, continued_operands };

  Kind kind;
  std::vector<std::string> words;  // the operands, and any remarks
  bool is_continued;

  // Empty if the operands give none.
  std::string member_name() const {
    for (const std::string& operand : split(words.empty() ? "" : words.front(), ',')) {
      if (operand.starts_with("NAME=")) return operand.substr(operand.find('=') + 1);
    }
    return "";
  }
};

using Kind = Statement::Kind;

// INSERT and REPLACE are those of the patches that other programs write in this syntax.
constexpr std::pair<std::string_view, Kind> verbs[] = {
    {"ADD", Kind::adds},       {"REPL", Kind::adds},      {"CHANGE", Kind::patches},
    {"INSERT", Kind::patches}, {"DELETE", Kind::patches}, {"REPLACE", Kind::patches},
    {"REPRO", Kind::patches},  {"ALIAS", Kind::alias},    {"ENDUP", Kind::ends},
    {"NUMBER", Kind::other},   {"LABEL", Kind::other},
};

bool is_marked(ByteView card, const CodePage& page) {
  return page.table()[card[0]] == U'.' && page.table()[card[1]] == U'/';
}

// Nothing for a card of data, which may start with ./ too.
std::optional<Statement> statement_in(ByteView card, const CodePage& page) {
  if (card.size() != card_size || !is_marked(card, page)) return std::nullopt;
  const std::string text = page.to_latin1(slice(card, statement_columns));
  Statement statement{Kind::continued_operands, split(text, ' '),
                      page.to_latin1(slice(card, continuation_column)) != " "};
  std::vector<std::string>& words = statement.words;
  std::erase(words, "");
  // A label may stand before the verb.
  for (size_t at = 0; at < std::min<size_t>(words.size(), text[0] == ' ' ? 1 : 2); ++at) {
    const auto verb =
        std::ranges::find(verbs, words[at], &std::pair<std::string_view, Kind>::first);
    if (verb == std::end(verbs)) continue;
    statement.kind = verb->second;
    words.erase(words.begin(), words.begin() + static_cast<ptrdiff_t>(at) + 1);
    return statement;
  }
  const bool has_operands = text[0] == ' ' && !words.empty() && words[0].find('=') != text.npos;
  return has_operands ? std::optional(statement) : std::nullopt;
}

// ISPF's statistics, as programs that unload a library write them behind the operands:
// VVMM-YYDDD-YYDDD-hhmm-lines-first-changed-user.
void add_statistics(const std::string& word, FileLabel& label) {
  const std::vector<std::string> parts = split(word, '-');
  if (parts.size() != 8) return;
  const auto number = [&](size_t part) {
    return static_cast<int>(parse_number(parts[part].substr(0, 5)).value_or(0));
  };
  const auto day = [&](size_t part) {
    return ordinal_date(year_from_two_digits(number(part) / 1000), number(part) % 1000);
  };
  const auto created = day(1);
  const auto changed = day(2);
  if (!created || !changed) return;
  label.modified = *changed + Timestamp{number(3) / 100 * 60 + number(3) % 100} * 60;
  label.fields = {{"ispf.created", format_date(*created)}, {"ispf.user", shown_text(parts[7])}};
}

class StreamScan final : public MemberScan {
 public:
  explicit StreamScan(const CodePage& page) : page_(page) {}

 private:
  void take(ByteView card) override {
    const auto statement = statement_in(card, page_);
    if (!statement) return;
    switch (statement->kind) {
      case Kind::adds: return begin_member(*statement);
      case Kind::alias: return add_alias(statement->member_name());
      case Kind::patches:
      case Kind::ends: return end();
      case Kind::continued_operands:
        if (current() != nullptr && current()->label.name.empty())
          current()->label.name = statement->member_name();
        return;
      case Kind::other: return;
    }
  }

  void begin_member(const Statement& statement) {
    FileLabel label{.name = statement.member_name()};
    if (statement.words.size() > 1) add_statistics(statement.words[1], label);
    begin({std::move(label), {.format = card_format}});
  }

  const CodePage& page_;
};

const CodePage* page_of(const RecordFile& file) {
  return file.info().charset ? file.info().charset->single_bytes() : nullptr;
}

// A patch is of no use in pieces. One that shows only past the sample costs no member.
Score bid(const RecordFile& file, ByteView first_record) {
  constexpr size_t sample_size = 64 << 10;
  const CodePage* page = page_of(file);
  const bool may_be_cards = first_record.size() == card_size || file.info().is_undescribed;
  if (page == nullptr || !may_be_cards || first_record.size() < card_size) return Score::none;
  const auto first = statement_in(first_record.first(card_size), *page);
  if (!first || first->kind != Kind::adds || (first->member_name().empty() && !first->is_continued))
    return Score::none;
  for (const Bytes& record : sample_records(file, sample_size)) {
    if (record.size() % card_size != 0) return Score::none;
    for (size_t at = 0; at < record.size(); at += card_size) {
      const auto statement = statement_in(slice(record, {at, card_size}), *page);
      if (statement && statement->kind == Kind::patches) return Score::none;
    }
  }
  return Score::certain;
}

Listing list(const std::shared_ptr<const RecordFile>& file) {
  const CodePage* page = page_of(*file);
  // A block that is no card is filled out to whole ones.
  const auto unwrap = [page](ByteView card, Buffer& filled) {
    if (card.size() == card_size) return statement_in(card, *page) ? ByteView() : card;
    filled.clear();
    filled.append(card);
    page->pad(filled, 0, round_up(card.size(), card_size));
    return filled.view();
  };
  return StreamScan(*page).list(cut_into_cards(file, 0), unwrap, {.charset = file->info().charset});
}

}  // namespace

const Archive iebupdte_archive{.bid = bid, .list = list};

}  // namespace legacyfs
