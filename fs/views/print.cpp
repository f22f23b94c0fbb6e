#include "fs/views/print.h"

#include "formats/text/carriage.h"
#include "formats/text/charset.h"

namespace legacyfs {
namespace {

class TextPrinter final : public Printer {
 public:
  TextPrinter(const FileInfo& file, RenderState& state, Buffer& out)
      : file_(file), state_(state), out_(out) {}

  void print(ByteView text) override {
    return_carriage();
    print_on(text);
  }

  void return_carriage() override {
    if (state_.is_line_open) out_.append('\r');
  }

  void print_on(ByteView text) override {
    file_.charset->decode_lines({&text, 1}, file_.format.is_fixed(), out_);
    out_.shrink_to(out_.size() - 1);  // the next motion ends the line
    state_.has_printed = state_.is_line_open = true;
  }

  void advance(unsigned lines) override {
    out_.append('\n', lines);
    if (lines > 0) state_.is_line_open = false;
  }

  void advance_to_print(unsigned lines) override {
    advance(lines > 0 && !state_.has_printed ? lines - 1 : lines);
  }

  void new_page() override {
    advance(state_.is_line_open ? 1 : 0);
    out_.append('\f');
  }

 private:
  const FileInfo& file_;
  RenderState& state_;
  Buffer& out_;
};

class PrintRenderer final : public Renderer {
 public:
  explicit PrintRenderer(const FileInfo& file) : file_(file), carriage_(carriage_of(file)) {}

  void render(const RecordBatch& batch, RenderState& state, Buffer& out) const override {
    TextPrinter printer(file_, state, out);
    for (const ByteView record : batch.records) carriage_->perform(record, *file_.charset, printer);
  }

  void finish(RenderState& state, Buffer& out) const override {
    TextPrinter(file_, state, out).advance(state.is_line_open ? 1 : 0);
  }

 private:
  FileInfo file_;
  std::shared_ptr<const Carriage> carriage_;
};

}  // namespace

std::unique_ptr<const Renderer> make_print_renderer(const FileInfo& file) {
  return std::make_unique<PrintRenderer>(file);
}

}  // namespace legacyfs
