#include <hwy/targets.h>

#include <numeric>

#include "formats/text/catalog.h"
#include "formats/text/line_kernel.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes encoded(const Charset& charset, std::string_view line) {
  Buffer bytes;
  charset.encode(line, bytes);
  return to_bytes(bytes.view());
}

TEST_CASE("all 256 bytes come back from one line in every code page") {
  Bytes all(256);
  std::iota(all.begin(), all.end(), 0);
  for (const std::string& name : charset_names()) {
    const auto charset = find_charset(name);
    if (charset->as_code_page() == nullptr) continue;
    CAPTURE(name);
    const std::string line = charset->to_utf8(all);
    CHECK(line.find_first_of("\n\r") == std::string::npos);
    CHECK(encoded(*charset, line) == all);
  }
}

TEST_CASE("code pages differ where their charts do") {
  CHECK(find_charset("cp37")->to_utf8(hex("4A 5A 5F BA")) == "¢!¬[");
  CHECK(find_charset("IBM-500")->to_utf8(hex("4A 5A 5F BA")) == "[]^¬");
  CHECK(find_charset("1047")->to_utf8(hex("AD BD 5F")) == "[]^");
  CHECK(find_charset("1140")->to_utf8(hex("9F")) == "€");
  CHECK_FAILS(encoded(*ebcdic(), "5 €"), bad_character, "column 3 has '€'");
  CHECK_FAILS(find_charset("1074"), usage, "did you mean");
}

TEST_CASE("a table file maps bytes to characters") {
  const Scratch scratch;
  const auto table =
      find_charset(scratch.write("t", "\xEF\xBB\xBF# mine\r\n0x01 0x0041\r\n0x02\tU+20AC\r\n"));
  CHECK(table->to_utf8(hex("01 02")) == "A€");
  CHECK_FAILS(find_charset(scratch.write("bad", "0x01 0x41\nnonsense\n")), usage, "line 2");
}

TEST_CASE("vector kernels agree with the scalar ones on every instruction set") {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::mt19937 random(1);
    for (size_t size = 0; size < 300; ++size) {
      kernels::ByteTable table;
      for (uint8_t& entry : table) entry = random() % 400 == 0 ? 0 : 1 + random() % 255;
      Bytes in = random_bytes(random, size), fast(size), slow(size);
      REQUIRE(kernels::translate(table, in, fast.data()) ==
              kernels::translate_scalar(table, in, slow.data()));
      REQUIRE(fast == slow);
      std::fill(in.begin() + random() % (size + 1), in.end(), 0x40);
      const ByteView record = in;
      uint32_t fast_size = 0, slow_size = 0;
      kernels::trimmed_sizes({&record, 1}, 0x40, &fast_size);
      kernels::trimmed_sizes_scalar({&record, 1}, 0x40, &slow_size);
      REQUIRE(fast_size == slow_size);
      table[0x40] = ' ';
      const bool trims = size % 2 == 0;
      Bytes line(trims ? slow_size : size);
      const bool is_plain =
          kernels::translate_scalar(table, record.first(line.size()), line.data());
      for (const auto kernel : {kernels::plain_lines, kernels::plain_lines_portable}) {
        fast.resize(size + 1 + kernels::line_overrun);
        fast.resize(kernel({table, 0x40, trims}, {&record, 1}, fast.data()).value_or(0));
        REQUIRE(fast == (is_plain ? line + asc("\n") : Bytes()));
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace legacyfs::test
