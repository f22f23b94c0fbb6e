// What the word machines share.
#include "formats/text/six_bit.h"
#include "tests/support/faults.h"
#include "tests/support/level66_media.h"
#include "tests/support/testing.h"

namespace legacyfs::test {

namespace {

TEST_CASE("words and six-bit codes agree with the published vectors") {
  CHECK(to_hex(frames36({0272520200600, 0002022634320})) == "5D54101800104B38D0");
  CHECK(to_hex(frames36({0777777777777})) == "FFFFFFFFF0");
  CHECK(vendor_page("gbcd")->to_utf8(to_characters(WordList{0272520200600, 0002022634320}, 36)) ==
        "GE  600 BTL ");
  CHECK(vendor_page("bcl")->to_utf8(hex("30 23 11 12 15 23 30 30")) == " LABEL  ");
  CHECK(find_vendor_charset("cdc612")->to_utf8(Bytes{010, 076, 011, 074, 04, 074, 01}) == "Hi:@");
  CHECK(find_vendor_charset("cdc812")->to_utf8(Bytes{01, 050, 01, 051, 01}) == "hi@");
  CHECK(vendor_page("cdc63")->to_utf8(Bytes{063}) == ":");
}

TEST_CASE("each writer for a word machine gives back seeded text and survives every fault") {
  const auto [format, container] =
      GENERATE(table<std::string, std::string>({{"gfrc-tape", "simh"},
                                                {"gfrc-tape", "p7b"},
                                                {"series2000-tape", "p7b"},
                                                {"burroughs-tape", "aws"},
                                                {"burroughs-library", "simh"},
                                                {"cyber-tape", "simh"}}));
  CAPTURE(format, container);
  std::mt19937 random(3);
  Opened opened(created(format, container), "rw");
  std::map<std::string, std::string> model;
  for (int step = 0; step < 30; ++step) {
    const std::string name = "F" + std::to_string(random() % 4);
    std::string text;
    for (size_t lines = 1 + random() % 200; lines > 0; --lines) {
      const size_t longest = format == "gfrc-tape" && lines == 7 ? 5000 : 80;
      text += std::string(1 + random() % longest, "AZ09*"[random() % 5]) + "\n";
    }
    opened.write(name, model[name] = text);
    if (step % 7 == 6) {
      opened.rename(name, "R");
      model["R"] = model.extract(name).mapped();
    }
    // Nothing says that BCD records of mostly zeros are text.
    opened.reopen(format == "gfrc-tape" && container == "p7b" ? "rw,codepage=gbcd" : "rw");
    REQUIRE(opened.system() == format);
    for (const auto& [own, expected] : model) REQUIRE(opened.read(own) == expected);
  }
  for (const auto& [name, text] : model) opened.remove(name);
  opened.reopen("rw");
  CHECK(opened.names().empty());
  opened.write("ONE", "A\n");
  CHECK(try_all_faults(opened.image(), "", [](Opened& tape) { tape.write("ONE", "B\nC\n"); }) > 5);
}

}  // namespace

}  // namespace legacyfs::test
