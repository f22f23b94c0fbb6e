#include "fs/write/plan.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/known_content.h"
#include "formats/records/access/spooled_records.h"
#include "formats/registry.h"
#include "formats/text/catalog.h"
#include "fs/tree/attributes.h"
#include "fs/views/predecessors.h"

namespace legacyfs {
namespace {

bool holds(const RecordFormat& format, const Shape& shape) {
  if (shape.kind == Shape::Kind::bytes) return format.kind == RecordFormat::Kind::undefined;
  return shape.longest <= format.longest_record() &&
         (format.is_variable() ||
          (format.is_fixed() && shape.kind == Shape::Kind::text && !shape.has_trailing_blanks));
}

Bytes start_of(const Draft& draft) {
  return draft.read(0, std::min<uint64_t>(draft.size(), telling_bytes_of_file));
}

bool is_byte_stream(const Draft& draft) {
  const KnownContent* known =
      find_known_content(draft.read(0, std::min<uint64_t>(draft.size(), telling_bytes_of_content)));
  return known != nullptr && known->is_byte_stream;
}

// The attributes that ask for a format: the draft's own, over those that `earlier` has.
Attributes asked_format(const Draft& draft, Attributes earlier) {
  if (!value_of(draft.attributes, xattr::recfm).empty()) earlier.clear();
  for (const auto& [name, value] : draft.attributes) {
    if (xattr::is_format(name) && name != xattr::lengths) set_value(earlier, name, value);
  }
  return earlier;
}

// Lengths that do not add up belong to the content as it was before an edit.
std::optional<RecordLengths> brought_lengths(const Draft& draft) {
  auto lengths = RecordLengths::parse(value_of(draft.attributes, xattr::lengths));
  const uint64_t lrecl = parse_number(value_of(draft.attributes, xattr::lrecl)).value_or(0);
  if (!lengths && lrecl > 0 && draft.size() >= lrecl &&
      value_of(draft.attributes, xattr::recfm).starts_with('F') &&
      value_of(draft.attributes, xattr::view) == name_of(View::raw)) {
    lengths = {draft.size() / lrecl * lrecl, {{lrecl, draft.size() / lrecl}}};
  }
  return lengths && lengths->bytes == draft.size() ? lengths : std::nullopt;
}

}  // namespace

bool is_same_format(const FileInfo& a, const FileInfo& b) {
  return a.format == b.format && a.organization == b.organization &&
         (a.organization != Organization::indexed || a.key == b.key);
}

Plan::Plan(Draft& draft, const Target& target, const Guess& guess)
    : draft_(&draft), target_(&target), options_(target.options()) {
  const std::optional<Attributes> open = replaced() != nullptr ? target.holder->file->open_format
                                         : target.folder->member_info()
                                             ? std::nullopt
                                             : std::optional(Attributes());
  const Attributes asked = asked_format(
      draft, guess.attributes.empty() ? open.value_or(Attributes()) : guess.attributes);
  if (open &&
      (replaced() != nullptr || (!options_.has(option::recfm) && !options_.has(option::lrecl))))
    open_format_ = asked;
  if (open) options_ = with_format_attributes(options_, asked);
  if (replaced() != nullptr && target.holder->file->draft().get() == &draft)
    start_ = draft.kept_size();
  lengths_ = brought_lengths(draft);

  if (open_format_ && !has_format_attributes(asked)) {
    info_ = replaced() != nullptr ? *replaced()->info() : ask_for_format({});
    encoding_ = {.charset = info_.charset, .longest = limits::record_size};
  } else {
    adopt(open || replaced() == nullptr ? ask_for_format({}) : *replaced()->info());
  }
  encoding_.view = guess.view ? *guess.view : choose_written_view();
  encoding_.has_block_descriptors = guess.has_block_descriptors;
  if (encoding_.view == View::text) follow_verdict(open.has_value(), guess.keeps_blocks);
  if (encoding_.view == View::jsonl) {
    FileInfo described = info_;
    if (!encoding_.format) described.format = {};
    encoding_.layout = std::make_shared<cobol::Layout>(options_, described);
  }
}

Plan Plan::settled(Draft& draft, const Target& target) {
  Plan plan(draft, target);
  if (auto former = plan.try_vacated_format()) return *std::move(former);
  if (auto own = plan.try_format_in_content()) return *std::move(own);
  const bool is_free = !plan.encoding_.format;
  plan.settle();
  if (plan.makes_cards_ && !plan.shows_as_cards()) {
    if (auto lines = plan.try_guess({.keeps_blocks = true})) plan = *std::move(lines);
  }
  if (plan.shows_as_written() || (!is_free && plan.encoding_.view != View::text)) return plan;

  // Text that is mostly control characters is binary data after all.
  const bool is_text = plan.encoding_.view == View::text;
  if (is_free && is_text && !plan.appends()) {
    if (auto binary = plan.try_guess({.view = View::raw}); binary && !binary->looks_like_text())
      return *std::move(binary);
  }
  fail(ErrorKind::not_permitted,
       "the next mount would show it as {}; to store it all the same, write it under .views/{}",
       is_text ? "binary data, for its control characters" : "text", name_of(plan.encoding_.view));
}

std::optional<Plan> Plan::try_guess(const Guess& guess) const {
  try {
    Plan plan(*draft_, *target_, guess);
    plan.settle();
    return plan;
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    return std::nullopt;
  }
}

std::optional<Plan> Plan::try_vacated_format() const {
  if (!target_->vacated || has_format_attributes(draft_->attributes) ||
      target_->folder->member_info())
    return std::nullopt;
  const Vacancy& vacancy = *target_->vacated->vacancy;
  const bool is_text = is_user_text(start_of(*draft_));
  if (is_view_guessed_ && draft_->size() > 0 && vacancy.view &&
      is_text != (vacancy.view == View::text))
    return std::nullopt;
  auto plan = try_guess({.attributes = vacancy.format});
  if (!plan || (plan->encoding_.view == View::text && !plan->shows_as_written()))
    return std::nullopt;
  if (plan->info_.format.is_fixed() && plan->shape_.has_trailing_blanks) return std::nullopt;
  plan->open_format_.reset();
  return plan;
}

// An XMI file, or records behind descriptors, get the format that they came from.
std::optional<Plan> Plan::try_format_in_content() const {
  if (encoding_.format || encoding_.view != View::raw || appends() || draft_->size() == 0)
    return std::nullopt;
  if (const auto home = home_format_of_archive(*draft_)) {
    const Attributes format = {{xattr::recfm, home->recfm()},
                               {xattr::lrecl, std::to_string(home->lrecl)}};
    if (auto plan = try_guess({format, View::raw})) return plan;
  }
  if (!is_view_guessed_) return std::nullopt;
  for (const bool has_block_descriptors : {true, false}) {
    auto plan = try_guess({.view = View::rdw, .has_block_descriptors = has_block_descriptors});
    if (!plan || !plan->info_.format.is_variable() || plan->shape_.bytes == 0) continue;
    plan->note_ = fmt::format(
        "it is records behind descriptors, and is stored as {}, which the rdw view gives back; "
        "write it under .views/raw to keep it as bytes",
        plan->info_.format.recfm());
    return plan;
  }
  return std::nullopt;
}

// The block size of a copy is only a wish: another medium may not allow it.
FileInfo Plan::ask_for_format(const Shape& shape) const {
  FileInfo info;
  try {
    info = target_->writer->new_file(options_, shape);
  } catch (const Error&) {
    if (options_.text(option::blksize) == target_->options().text(option::blksize)) throw;
    Options without = options_;
    without.erase(option::blksize);
    Shape needed = shape;
    if (lengths_ && !lengths_->runs.empty())
      needed = {
          .kind = Shape::Kind::records,
          .longest = std::ranges::max(lengths_->runs, {}, &RecordLengths::Run::length).length};
    info = target_->writer->new_file(without, needed);
  }
  info.charset = page_ ? page_ : choose_charset(info.charset, options_);
  return info;
}

void Plan::adopt(FileInfo info) {
  info_ = std::move(info);
  has_new_format_ = replaced() != nullptr && !is_same_format(info_, *replaced()->info());
  if (info_.organization != Organization::sequential) open_format_.reset();
  if (has_new_format_) start_ = 0;
  encoding_.charset = info_.charset;
  encoding_.format = info_.format;
  encoding_.longest = info_.format.longest_record();
  // Real files hold longer records than their labels allow, and must take them back.
  if (replaced() != nullptr && !has_new_format_ && !info_.format.is_fixed() &&
      replaced()->records()->store() == nullptr) {
    encoding_.longest =
        std::max(encoding_.longest, replaced()->content(View::automatic)->summary().longest_record);
  }
}

View Plan::choose_written_view() {
  View view = target_->setting->view_in(draft_->tree_view());
  if (const std::string named = value_of(draft_->attributes, xattr::view);
      view == View::automatic && !named.empty())
    view = find_view(named);
  if (is_only_read(view) || shows_records(view))
    fail(ErrorKind::read_only, "no whole file is written in the {} view", name_of(view));
  if (view != View::automatic) return view;
  is_view_guessed_ = true;
  const bool has_records = replaced() != nullptr && replaced()->content(view)->summary().size > 0;
  const View present = has_records ? replaced()->resolve(view) : View::text;
  if (appends()) return present;
  const bool keeps_view = present != View::text && encoding_.format;
  if (!keeps_view && is_user_text(start_of(*draft_))) return View::text;
  const bool is_variable = encoding_.format && encoding_.format->is_variable();
  if (is_variable && is_byte_stream(*draft_)) return View::raw;
  // Other bytes than such a stream would not show raw where it did.
  if (keeps_view && replaced()->verdict().content.empty()) return present;
  return is_variable ? View::rdw : View::raw;
}

// Whoever writes control pictures means the text view, whatever `auto` will make of the file.
bool Plan::shows_as_written() const {
  constexpr std::string_view starts_control_picture = "\xE2\x90";
  const bool is_text = encoding_.view == View::text;
  if (!is_view_guessed_ || draft_->size() == 0 || keeps_telling_start() || (appends() && !is_text))
    return true;
  if (looks_like_text() == is_text) return true;
  return is_text &&
         as_text(start_of(*draft_)).find(starts_control_picture) != std::string_view::npos;
}

bool Plan::looks_like_text() const {
  return judge_records(*parsed_records(*draft_, 0, encoding_, info_), info_).view == View::text;
}

bool Plan::keeps_telling_start() const {
  return appends() &&
         replaced()->content(encoding_.view)->summary().record_bytes >= telling_bytes_of_file;
}

// Raw bytes do not say where records end. That is known if a copy brings the lengths, and while the
// bytes are patched or added to.
void Plan::keep_raw_boundaries() {
  if (encoding_.view != View::raw || !encoding_.format || appends()) return;
  if (lengths_) encoding_.lengths = lengths_->runs;
  if (!encoding_.lengths.empty() || encoding_.format->is_fixed() || replaced() == nullptr) return;
  if (replaced()->content(View::raw)->summary().size == draft_->size() &&
      (!lengths_ || replaced()->describe_lengths() == value_of(draft_->attributes, xattr::lengths)))
    encoding_.pattern = spool_records(*replaced()->records());
}

// Unknown ends do not matter in a byte stream, or in a file that is only cut into pieces of the
// largest size.
void Plan::require_raw_boundaries() const {
  if (encoding_.view != View::raw || appends() || encoding_.pattern || !encoding_.lengths.empty() ||
      is_byte_stream(*draft_))
    return;
  if (lengths_ && lengths_->runs.empty())
    fail(ErrorKind::not_permitted,
         "its records have too many lengths for an attribute to bring them; copy the rdw view");
  if (!encoding_.format || !encoding_.format->is_variable() || replaced() == nullptr) return;
  const ContentSummary& old = replaced()->content(View::raw)->summary();
  if (old.records > 1 && old.size <= (old.records - 1) * old.longest_record)
    fail(ErrorKind::bad_record,
         "raw bytes of another size do not say where its records end; write the rdw view");
}

void Plan::keep_unshown_bytes() {
  if (!encoding_.layout || replaced() == nullptr || appends()) return;
  encoding_.pattern =
      find_predecessors(*encoding_.layout, *replaced()->records(),
                        *parsed_records(*draft_, 0, encoding_, info_), replaced()->info()->key);
}

void Plan::store_whole() {
  if (std::exchange(start_, 0) == 0) return;
  if (encoding_.view == View::raw && !info_.format.is_fixed())
    encoding_.pattern = spool_records(*replaced()->records());
  keep_unshown_bytes();
}

Shape Plan::check() {
  std::optional<RecordParser> parser;
  if (auto& seen = draft_->check; seen && seen->end == draft_->size() &&
                                  start_ == draft_->kept_size() &&
                                  seen->parser.parses_as(encoding_)) {
    parser = std::move(std::exchange(seen, std::nullopt)->parser);
  } else {
    parser.emplace(encoding_, RecordParser::Mode::checks);
    draft_->stream_from(start_, [&](ByteView piece) { parser->feed(piece); });
  }
  ends_between_records_ = parser->may_hand_over();
  parser->finish();
  return parser->shape();
}

void Plan::settle() {
  // New lines must end as the others do, and not follow an end mark.
  if (may_append_change_code_page() || (encoding_.layout && encoding_.layout->has_lines()))
    store_whole();
  keep_raw_boundaries();
  require_raw_boundaries();
  keep_unshown_bytes();
  shape_ = check();
  if (encoding_.format) return;
  if (replaced() != nullptr && holds(info_.format, shape_) &&
      ask_for_format(shape_).organization == info_.organization)
    return adopt(*replaced()->info());
  if (appends()) {
    store_whole();
    shape_ = check();
  }
  adopt(ask_for_format(shape_));
}

std::shared_ptr<RecordFile> Plan::records() const {
  std::shared_ptr<RecordFile> parsed = parsed_records(*draft_, start_, encoding_, info_);
  const FileInfo keyed_info =
      target_->setting->is_record ? info_ : with_keys(info_, target_->options());
  if (!keyed_info.key) return parsed;
  auto keyed = std::make_shared<KeyedFile>(std::move(parsed), keyed_info, false);
  keyed->require_unique_keys();
  return keyed;
}

}  // namespace legacyfs
