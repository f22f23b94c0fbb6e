#include "fs/write/plan.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/records/access/keyed_file.h"
#include "formats/text/catalog.h"
#include "fs/options/option_table.h"
#include "fs/write/predecessors.h"

namespace legacyfs {
namespace {

constexpr std::string_view label_prefix = "user.legacyfs.";

std::string value_of(const Attributes& attributes, std::string_view name) {
  return find_attribute(attributes, name).value_or("");
}

bool is_alike(const FileInfo& a, const FileInfo& b) {
  return a.format == b.format && a.organization == b.organization &&
         (a.organization != Organization::indexed || a.key == b.key);
}

bool holds(const RecordFormat& format, const Shape& shape) {
  if (shape.kind == Shape::Kind::bytes) return format.kind == RecordFormat::Kind::undefined;
  return shape.longest <= format.longest_record() &&
         (format.is_variable() ||
          (format.is_fixed() && shape.kind == Shape::Kind::text && !shape.has_trailing_blanks));
}

}  // namespace

bool has_format_attributes(const Attributes& attributes) {
  return !value_of(attributes, "user.recfm").empty() || !value_of(attributes, "user.lrecl").empty();
}

Options with_format_attributes(Options options, const Attributes& attributes) {
  if (!value_of(attributes, "user.recfm").empty()) {
    for (const OptionKey key : {option::lrecl, option::blksize}) options.erase(key);
  }
  if (const std::string key = value_of(attributes, "user.legacyfs.key"); !key.empty())
    set_option(options, "key", key);
  for (const std::string name : {"recfm", "lrecl", "blksize", "dsorg"}) {
    const std::string value = value_of(attributes, "user." + name);
    if (!value.empty() && value != "0") set_option(options, name, value);
  }
  return options;
}

Attributes label_attributes(const Attributes& attributes) {
  Attributes labels;
  for (const auto& [name, value] : attributes) {
    if (name.starts_with(label_prefix))
      labels.emplace_back(name.substr(label_prefix.size()), value);
  }
  return labels;
}

Plan::Plan(Item& item, Folder& folder, Item* replaced)
    : item_(item),
      staging_(*item.edits().staging),
      directory_(folder.directory()),
      replaced_(replaced),
      options_(item.options()) {
  const Attributes& own = item.edits().attributes;
  const Attributes& attributes =
      !own.empty() || replaced == nullptr ? own : replaced->edits().attributes;
  const bool is_open =
      replaced == nullptr ? !directory_.member_info() : replaced->edits().is_format_free;
  is_format_free_ = is_open && (replaced != nullptr ||
                                (!options_.has(option::recfm) && !options_.has(option::lrecl)));
  if (is_open) options_ = with_format_attributes(options_, attributes);
  if (replaced == &item) start_ = staging_.saved_size;

  if (is_format_free_ && !has_format_attributes(attributes)) {
    info_ = replaced != nullptr ? *replaced->info() : ask_for_format({});
    encoding_ = {.charset = info_.charset, .longest = limits::record_size};
  } else {
    adopt(is_open || replaced == nullptr ? ask_for_format({}) : *replaced->info());
  }
  encoding_.view = choose_view();
  if (encoding_.view == View::text && info_.text_of != nullptr) {
    fail(ErrorKind::not_permitted, "its text is only part of each record; write the raw view");
  }
  if (encoding_.view == View::jsonl) {
    FileInfo described = info_;
    if (!encoding_.format) described.format = {};
    encoding_.layout = std::make_shared<cobol::Layout>(options_, described);
  }
  keep_raw_boundaries();
}

// The block size of a copy is only a wish: another medium may not allow it.
FileInfo Plan::ask_for_format(const Shape& shape) const {
  FileInfo info;
  try {
    info = directory_.new_file(options_, shape);
  } catch (const Error&) {
    if (options_.text(option::blksize) == item_.options().text(option::blksize)) throw;
    Options without = options_;
    without.erase(option::blksize);
    info = directory_.new_file(without, shape);
  }
  info.charset = choose_charset(info.charset, options_);
  return info;
}

void Plan::adopt(FileInfo info) {
  info_ = std::move(info);
  has_new_format_ = replaced_ != nullptr && !is_alike(info_, *replaced_->info());
  if (info_.organization != Organization::sequential) is_format_free_ = false;
  if (has_new_format_) start_ = 0;
  encoding_.charset = info_.charset;
  encoding_.format = info_.format;
  encoding_.longest = info_.format.longest_record();
  // Real files hold longer records than their labels allow, and must take them back.
  if (replaced_ != nullptr && !has_new_format_ && !info_.format.is_fixed() &&
      replaced_->file()->store() == nullptr) {
    encoding_.longest =
        std::max(encoding_.longest, replaced_->content(View::automatic)->summary().longest_record);
  }
}

View Plan::choose_view() const {
  View view = item_.view_in(staging_.tree_view);
  if (const std::string named = value_of(item_.edits().attributes, "user.legacyfs.view");
      view == View::automatic && !named.empty()) {
    view = find_view(named);
  }
  if (is_only_read(view) || shows_records(view))
    fail(ErrorKind::read_only, "no whole file is written in the {} view", name_of(view));
  if (view != View::automatic) return view;
  const bool has_records = replaced_ != nullptr && replaced_->content(view)->summary().size > 0;
  const View present = has_records ? replaced_->resolve(view) : View::text;
  if (appends() || (present != View::text && encoding_.format)) return present;
  if (is_user_text(staging_.read(0, std::min<uint64_t>(staging_.size(), 64 << 10))))
    return View::text;
  return encoding_.format && encoding_.format->is_variable() ? View::rdw : View::raw;
}

// Raw bytes do not say where records end. That is known while they are patched or added to, and
// does not matter in a file that is only cut into pieces of the largest size.
void Plan::keep_raw_boundaries() {
  if (encoding_.view != View::raw || !encoding_.format || encoding_.format->is_fixed() ||
      replaced_ == nullptr || appends())
    return;
  if (replaced_->content(View::raw)->summary().size == staging_.size())
    encoding_.pattern = replaced_->copy_of_records();
}

void Plan::keep_unshown_bytes() {
  if (!encoding_.layout || replaced_ == nullptr || appends()) return;
  encoding_.pattern =
      find_predecessors(*encoding_.layout, *replaced_->file(),
                        *parsed_records(staging_, 0, encoding_, info_), replaced_->info()->key);
}

void Plan::store_whole() {
  const bool was_appending = std::exchange(start_, 0) > 0;
  staging_.leave_medium();
  if (was_appending && encoding_.view == View::raw && !info_.format.is_fixed())
    encoding_.pattern = replaced_->copy_of_records();
  if (was_appending) keep_unshown_bytes();
}

Shape Plan::check() {
  auto parser = std::move(staging_.checker);
  if (!parser || staging_.checked_size != staging_.size() || encoding_.pattern ||
      start_ != staging_.saved_size || !parser->parses_as(encoding_)) {
    parser = std::make_unique<RecordParser>(encoding_, false);
    Bytes piece(std::min<uint64_t>(staging_.size(), 128 << 10));
    for (uint64_t at = start_; at < staging_.size(); at += piece.size())
      parser->feed(slice(piece, {0, staging_.read_some(at, piece)}));
  }
  ends_between_records_ = parser->is_between_records();
  parser->finish();
  return parser->shape();
}

void Plan::settle() {
  if (encoding_.view == View::raw && encoding_.format && encoding_.format->is_variable() &&
      replaced_ != nullptr && !appends() && !encoding_.pattern) {
    const ContentSummary& old = replaced_->content(View::raw)->summary();
    if (old.records > 1 && old.size <= (old.records - 1) * old.longest_record) {
      fail(ErrorKind::bad_record,
           "raw bytes of another size do not say where its records end; write the rdw view");
    }
  }
  keep_unshown_bytes();
  Shape shape = check();
  if (encoding_.format) return;
  if (replaced_ != nullptr && holds(info_.format, shape) &&
      ask_for_format(shape).organization == info_.organization)
    return adopt(*replaced_->info());
  if (appends()) {
    store_whole();
    shape = check();
  }
  adopt(ask_for_format(shape));
}

std::shared_ptr<RecordFile> Plan::records() const {
  std::shared_ptr<RecordFile> parsed = parsed_records(staging_, start_, encoding_, info_);
  const FileInfo keyed_info = directory_.is_sparse() ? info_ : with_keys(info_, item_.options());
  if (!keyed_info.key) return parsed;
  auto keyed = std::make_shared<KeyedFile>(std::move(parsed), keyed_info, false);
  keyed->require_unique_keys();
  return keyed;
}

}  // namespace legacyfs
