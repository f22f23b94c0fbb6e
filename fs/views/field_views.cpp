#include "fs/views/field_views.h"

#include "fs/views/field_faults.h"

namespace legacyfs {
namespace {

using cobol::DataItem;
using cobol::Layout;

void put(Buffer& out, char c) {
  *out.room_for(1) = c;
  out.grow(1);
}

size_t count_columns(const DataItem& item) {
  if (item.is_hidden) return 0;
  size_t count = item.is_group() || item.name.empty() ? 0 : 1;
  for (const DataItem& child : item.children)
    count += count_columns(child) * child.occurs.value_or(1);
  return count;
}

// What the printers of both views share.
class FieldPrinter : public cobol::FieldReader {
 public:
  FieldPrinter(const Layout& layout, Buffer& out, cobol::FaultHandler on_fault)
      : FieldReader(layout, std::move(on_fault)), out_(out) {}

 protected:
  bool gives_text(const DataItem& item) const { return layout().codec().gives_text(item.picture); }

  std::string take_from(size_t start) {
    std::string text(as_text(out_.view().subspan(start)));
    out_.shrink_to(start);
    return text;
  }

  Buffer& out_;
};

class JsonPrinter : public FieldPrinter {
 public:
  using FieldPrinter::FieldPrinter;

  void print(ByteView record) {
    const DataItem* type = start(record);
    if (type == nullptr) return;
    put(out_, '{');
    walk(*type, *this);
    close('}');
    out_.span().back() = '\n';
  }

  void enter(const DataItem& item) {
    put(out_, '"');
    out_.append(as_bytes(item.name));
    put(out_, '"');
    put(out_, ':');
    if (item.occurs) put(out_, '[');
  }

  void enter_occurrence(const DataItem& item, size_t) {
    if (item.is_group()) put(out_, '{');
  }

  void field(const DataItem& item, Field place) {
    const size_t start = out_.size();
    const bool is_text = gives_text(item);
    if (is_text) put(out_, '"');
    if (!append_value(item, place, out_)) {
      out_.shrink_to(start);
      out_.append(as_bytes("null"));
    } else if (is_text) {
      escape_from(start + 1);
      put(out_, '"');
    }
    put(out_, ',');
  }

  void leave_occurrence(const DataItem& item) {
    if (item.is_group()) close('}');
  }

  void leave(const DataItem& item) {
    if (item.occurs) close(']');
  }

 private:
  void close(char bracket) {
    if (out_.view().back() == ',') out_.shrink_to(out_.size() - 1);
    put(out_, bracket);
    put(out_, ',');
  }

  void escape_from(size_t start) {
    const auto needs_escape = [](uint8_t c) { return c < ' ' || c == '"' || c == '\\'; };
    if (std::ranges::none_of(out_.view().subspan(start), needs_escape)) return;
    for (const char c : take_from(start)) {
      if (needs_escape(c)) put(out_, '\\');
      out_.append(as_bytes(c >= 0 && c < ' ' ? fmt::format("u{:04x}", int{c}) : std::string(1, c)));
    }
  }
};

// Each record type has its own columns.
class CsvPrinter : public FieldPrinter {
 public:
  using FieldPrinter::FieldPrinter;

  void print(ByteView record) {
    const DataItem* own = start(record);
    if (own == nullptr) return;
    const size_t row_start = out_.size();
    for (const DataItem& type : layout().types()) {
      if (&type == own) {
        walk(type, *this);
      } else {
        absent(type, 1);
      }
    }
    if (out_.size() > row_start) out_.shrink_to(out_.size() - 1);
    // Readers drop an empty line.
    if (out_.size() == row_start) out_.append('"', 2);
    put(out_, '\n');
  }

  void field(const DataItem& item, Field place) {
    const size_t start = out_.size();
    if (append_value(item, place, out_) && gives_text(item)) quote_from(start);
    put(out_, ',');
  }

  void absent(const DataItem& item, size_t count) {
    if (count > 0) out_.append(',', count * count_columns(item));
  }

 private:
  void quote_from(size_t start) {
    const std::string_view shown = as_text(out_.view().subspan(start));
    const size_t first = shown.find_first_not_of(' ');
    const bool is_formula = first != std::string::npos &&
                            std::string_view("=+-@\t'").find(shown[first]) != std::string::npos;
    if (!is_formula && shown.find_first_of("\",;\t") == std::string::npos) return;
    const std::string text = take_from(start);
    out_.append(as_bytes(is_formula ? "\"'" : "\""));
    for (const char c : text) out_.append(c, c == '"' ? 2 : 1);
    put(out_, '"');
  }
};

void add_column_names(const DataItem& group, const std::string& prefix,
                      std::vector<std::string>& names) {
  for (const DataItem& item : group.children) {
    if (item.is_hidden) continue;
    if (item.name.empty()) add_column_names(item, prefix, names);
    for (size_t i = 0; i < item.occurs.value_or(1) && !item.name.empty(); ++i) {
      const std::string name = prefix + item.name + (item.occurs ? fmt::format("[{}]", i + 1) : "");
      item.is_group() ? add_column_names(item, name + ".", names) : names.push_back(name);
    }
  }
}

std::string csv_header(const Layout& layout) {
  std::vector<std::string> names;
  for (const DataItem& type : layout.types())
    add_column_names(type, layout.types().size() > 1 ? type.name + "." : "", names);
  for (std::string& name : names) {
    if (name.starts_with('=') || name.starts_with('+')) name.insert(0, "'");  // as in a placeholder
  }
  return join(names, ",") + "\n";
}

template <typename RecordPrinter>
class FieldRenderer final : public Renderer {
 public:
  FieldRenderer(std::shared_ptr<const Layout> layout, std::string header, bool salvage)
      : layout_(std::move(layout)), header_(std::move(header)), salvage_(salvage) {}

  void render(const RecordBatch& batch, RenderState& state, Buffer& out) const override {
    finish(state, out);
    FieldFaults faults(salvage_, state.records);
    RecordPrinter printer(*layout_, out, faults.handler());
    for (const ByteView record : batch.records) {
      const size_t start = out.size();
      faults.take_record([&] { printer.print(record); }, [&] { out.shrink_to(start); });
    }
  }

  void finish(RenderState& state, Buffer& out) const override {
    if (!std::exchange(state.has_printed, true)) out.append(as_bytes(header_));
  }

 private:
  std::shared_ptr<const Layout> layout_;
  std::string header_;
  bool salvage_;
};
}  // namespace

std::unique_ptr<const Renderer> make_field_renderer(View view, std::shared_ptr<const Layout> layout,
                                                    bool salvage) {
  if (view == View::jsonl) return std::make_unique<FieldRenderer<JsonPrinter>>(layout, "", salvage);
  return std::make_unique<FieldRenderer<CsvPrinter>>(layout, csv_header(*layout), salvage);
}

std::string json_line(const Layout& layout, ByteView record) {
  Buffer line;
  JsonPrinter(layout, line, [](const Error&) {}).print(record);
  return std::string(as_text(line.view()));
}

}  // namespace legacyfs
