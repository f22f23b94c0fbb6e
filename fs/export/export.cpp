#include "fs/export/export.h"

#include <deque>

#include "devices/base/limits.h"
#include "devices/image/new_image.h"
#include "fs/export/database.h"
#include "fs/views/field_faults.h"

namespace legacyfs {
namespace {

using cobol::DataItem;

// Turns each record into a row of its type's table, and one more for each occurrence in it.
class RowWriter : public cobol::FieldReader {
 public:
  RowWriter(const cobol::Layout& layout, const FileInfo& file, const Schema& schema,
            Database& database, cobol::FaultHandler on_fault)
      : FieldReader(layout, std::move(on_fault)), file_(file), schema_(schema) {
    for (const SqlTable& table : schema.tables) buffers_.emplace_back(database, table);
  }

  void add(ByteView record, uint64_t number) {
    const DataItem* type = start(record);
    if (type == nullptr) return;
    subscripts_ = {static_cast<int64_t>(number)};
    open_rows_.clear();
    begin_row(*type);
    for (const auto& [key, column] : schema_.tables[schema_.table_of.at(type)].key_columns) {
      const std::string text = file_.charset->to_utf8(key.key_of(record), /*trim=*/true);
      open_rows_.back()->set(column, [&](Buffer& out) {
        out.append(as_bytes(text));
        return true;
      });
    }
    walk(*type, *this);
  }

  void keep() { std::ranges::for_each(buffers_, &RowBuffer::keep); }
  void drop() { std::ranges::for_each(buffers_, &RowBuffer::drop); }

  ExportSummary finish() {
    ExportSummary summary;
    for (size_t i = 0; i < buffers_.size(); ++i) {
      buffers_[i].flush();
      summary.tables.push_back({schema_.tables[i].name, buffers_[i].rows()});
      summary.records += schema_.tables[i].parent ? 0 : buffers_[i].rows();
    }
    return summary;
  }

  void enter_occurrence(const DataItem& item, size_t index) {
    if (!item.occurs) return;
    subscripts_.push_back(static_cast<int64_t>(index) + 1);
    begin_row(item);
  }

  void leave_occurrence(const DataItem& item) {
    if (!item.occurs) return;
    subscripts_.pop_back();
    open_rows_.pop_back();
  }

  void field(const DataItem& item, Field place) {
    open_rows_.back()->set(schema_.column_of.at(&item),
                           [&](Buffer& out) { return append_value(item, place, out); });
  }

 private:
  void begin_row(const DataItem& item) {
    RowBuffer& buffer = *open_rows_.emplace_back(&buffers_[schema_.table_of.at(&item)]);
    buffer.add_row();
    for (size_t i = 0; i < subscripts_.size(); ++i) buffer.set_number(i, subscripts_[i]);
  }

  const FileInfo& file_;
  const Schema& schema_;
  std::deque<RowBuffer> buffers_;
  std::vector<RowBuffer*> open_rows_;
  std::vector<int64_t> subscripts_;  // behind the number of the record
};

// SQLite would apply an old journal to the new file, and --force is not to cost anyone an image.
void require_fit_target(Host& host, const std::string& path, bool may_replace) {
  constexpr std::string_view signature = "SQLite format 3";
  for (const char* suffix : {"-journal", "-wal"}) {
    if (host.exists(path + suffix))
      fail(ErrorKind::busy, "{}{} shows that a database of that name is in use, or was not closed",
           path, suffix);
  }
  if (!may_replace || !host.exists(path)) return;
  Bytes start(signature.size());
  if (host.open(path)->read(0, start) > 0 && as_text(start) != signature)
    fail(ErrorKind::exists, "{} is no SQLite file, so --force does not replace it", path);
}

std::shared_ptr<const cobol::Layout> layout_of(File& file) {
  if (!file.options().has(option::copybook))
    fail(ErrorKind::usage, "export needs -o copybook=FILE");
  try {
    return file.version()->layout();
  } catch (const Error& error) {
    throw error.within(file.setting()->title());
  }
}

class Exporter {
 public:
  Exporter(File& file, const ExportProgress& progress)
      : version_(*file.version()),
        title_(file.setting()->title()),
        salvage_(file.options().has(option::salvage)),
        progress_(progress),
        layout_(layout_of(file)),
        schema_(*layout_, *version_.info()) {}

  ExportSummary fill(Database& database) {
    database.execute("BEGIN;\n" + schema_.table_statements());
    FieldFaults faults(salvage_, 0);
    RowWriter writer(*layout_, *version_.info(), schema_, database, faults.handler());
    const uint64_t total = progress_ ? version_.content(View::raw)->summary().records : 0;
    const auto file = version_.records();
    const auto cursor = file->scan();
    uint64_t done = 0;
    for (RecordBatch batch; cursor->next(batch);) {
      if (batch.damage) pass_over(*batch.damage);
      for (size_t i = 0; i < batch.records.size(); ++i) {
        const uint64_t number =
            file->info().has_slots() && !version_.reordered() && !batch.numbers.empty()
                ? batch.numbers[i]
                : done + i + 1;
        try {
          faults.take_record([&] { writer.add(batch.records[i], number); }, [&] { writer.drop(); });
        } catch (const Error& fault) {
          pass_over(fault);
        }
        writer.keep();
      }
      done += batch.records.size();
      if (progress_)
        progress_(static_cast<double>(done) / static_cast<double>(std::max(total, done + 1)), done);
    }
    ExportSummary summary = writer.finish();
    database.execute(schema_.index_statements() + "COMMIT");
    return summary;
  }

 private:
  void pass_over(const Error& fault) {
    if (!salvage_ || ++damaged_places_ > limits::damaged_places_per_file) {
      throw fault.within(title_).with_advice(
          salvage_ || fault.kind() != ErrorKind::damaged
              ? "Nothing was written"
              : "Nothing was written; -o salvage exports what can be read");
    }
    log::warning(fmt::format("{}: {}; salvaging what is there", title_, fault.what()));
  }

  Version& version_;
  std::string title_;
  bool salvage_;
  const ExportProgress& progress_;
  std::shared_ptr<const cobol::Layout> layout_;
  Schema schema_;
  size_t damaged_places_ = 0;
};

}  // namespace

ExportSummary export_to_sqlite(File& file, const std::string& path, bool may_replace,
                               const ExportProgress& progress) {
  Exporter exporter(file, progress);
  require_fit_target(real_host(), path, may_replace);
  NewImage output(real_host(), path, may_replace);
  ExportSummary summary;
  {
    Database database(output.temporary_path(), path);
    summary = exporter.fill(database);
  }
  output.publish();
  return summary;
}

}  // namespace legacyfs
