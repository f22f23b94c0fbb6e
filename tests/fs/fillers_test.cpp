#include <random>

#include "devices/base/strings.h"
#include "tests/support/described.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

// A record is four characters: ID, TOWN, QTY and its FILLER. A line is the first three.
const std::string filled_record =
    "01 R. 05 ID PIC X. 05 TOWN PIC X. 05 QTY PIC 9. 05 FILLER PIC X.";

std::string as_json_lines(const Names& lines) {
  std::string text;
  for (const std::string& line : lines)
    text +=
        fmt::format("{{\"ID\":\"{}\",\"TOWN\":\"{}\",\"QTY\":{}}}\n", line[0], line[1], line[2]);
  return text;
}

// The records afterwards, with _ for a blank, or "refused".
std::string saved_over(const std::string& records, const std::string& lines,
                       const std::string& options = "") {
  const Bytes before = asc(join(split(records, ' '), ""));
  Described file(filled_record, before, "rw,lrecl=4,codepage=ascii," + options);
  try {
    file.write(as_json_lines(split(lines, ' ')));
  } catch (const Error& error) {
    CHECK_THAT(error.what(), Contains("key="));
    CHECK(file.image.image() == before);
    return "refused";
  }
  std::string after;
  for (const char c : file.image.read(".views/raw/image"))
    after += (after.size() % 5 == 4 ? " " : "") + std::string(1, c == ' ' ? '_' : c);
  return after;
}

}  // namespace

TEST_CASE("a saved line keeps its own filler") {
  const auto [records, lines, after] = GENERATE(table<std::string, std::string, std::string>({
      {"Ao1a Bo2b Cr3c", "Cr3 Ao1 Bo2", "Cr3c Ao1a Bo2b"},  // sorted
      {"Ao1a Bo2b Cr3c", "Ao2 Bo3 Cr4", "Ao2a Bo3b Cr4c"},  // a field changed on every line
      {"Ao1a Bo2b Cr3c", "Ao1 Xo2 Cr3", "Ao1a Xo2b Cr3c"},  // its identity changed
      {"Ao1a Bo2b Cr3c", "Cx7 By8 Az9", "Cx7c By8b Az9a"},  // reordered, with all else changed
      {"Ao1a Bo2b Cr3c", "Ao1 Cr9", "Ao1a Cr9c"},           // beside one that went
      {"Ao1a Bo2b Cr3c", "Xy9 Ao1 Cr3", "Xy9_ Ao1a Cr3c"},  // a new one, and another gone
      {"Ao1a Bo2b Cr3c", "Ao1 Bo2 Bo2 Cr3", "Ao1a Bo2b Bo2_ Cr3c"},
      {"Ao1a Ar1b Bo1c Br1d", "Ao5 Ar6 Bo7 Br8", "Ao5a Ar6b Bo7c Br8d"},  // a key of two fields
      {"Ao1a Bo2b Ao1c", "Bo2 Ao1", "Bo2b Ao1c"},  // its neighbours tell which twin went
      {"Ao1a Ao1b Bo2c", "Ao9 Ao1 Bo2", "Ao9a Ao1b Bo2c"},
      {"Ao1a", "Xy9", "Xy9a"},
      {"Ao1z Bo2z", "Xy8 Yx9", "Xy8z Yx9z"},  // all have the same filler
  }));
  CAPTURE(records, lines);
  CHECK(saved_over(records, lines) == after);
}

TEST_CASE("a save is refused where a line could get another record's filler") {
  const auto [records, lines] = GENERATE(table<std::string, std::string>({
      {"Ao1a Bo2b Cr3c", "Ao1 Xy9 Cr3"},       // replaced, or changed throughout
      {"Ao1a Bp2b Cr3c", "Ar3 Bp2 Co1"},       // reordered and renumbered, or the values swapped
      {"Ao1a Bp2b Cr3c", "Ap2 Br3 Cs4"},       // the first gone, and renumbered
      {"Ao1a Bo1b", "Yo1 Xo1"},                // what told them apart has changed
      {"Ao1a Ao1b Bo2c", "Ao1 Bo2"},           // either twin went
      {"1a1p 2b2q 3a2r 4b1s", "1b2 2a2 3b1"},  // renumbered, where no other value is unique
      {"Ao1a Bo2b", "Ao1 Bo7 Bo8"},            // either is the copy
      {"1o1a 2o1b 3o1c", "2o1 3o1 4o1"},       // renumbered, or the first gone
  }));
  CAPTURE(records, lines);
  CHECK(saved_over(records, lines) == "refused");
}

TEST_CASE("a key settles which record a line is") {
  CHECK(saved_over("Ao1a Bp2b Cr3c", "Ar3 Bp2 Co1 Xy9", "key=0:1") == "Ar3a Bp2b Co1c Xy9_");
  Described file("01 R. 05 K PIC S9 COMP-3. 05 A PIC X. 05 FILLER PIC X.",
                 hex("1F C1 01  2F C2 02"), "rw,lrecl=3,key=0:1,codepage=037");
  file.write("{\"K\":2,\"A\":\"C\"}\n{\"K\":1,\"A\":\"D\"}\n");
  CHECK(file.image.image() == hex("1F C4 01  2F C3 02"));
}

TEST_CASE("a filler moves with the table before it") {
  Described file(
      "01 R. 05 N PIC 9. 05 T OCCURS 0 TO 2 DEPENDING ON N. 10 A PIC X. 10 FILLER PIC X. 05 FILLER "
      "PIC XX. 05 Z PIC X.",
      asc("1a.FFz  "), "rw,lrecl=8,codepage=ascii");
  file.write(R"({"N":2,"T":[{"A":"a"},{"A":"b"}],"Z":"z"})");
  CHECK(file.image.image() == asc("2a.b FFz"));
  file.write(R"({"N":0,"T":[],"Z":"z"})");
  CHECK(file.image.image() == asc("0FFz    "));
}

TEST_CASE("random edits that keep each record's identity never move a filler") {
  std::minstd_rand random(17);
  const auto one_of = [&](std::string_view characters) {
    return characters[random() % characters.size()];
  };
  size_t saved = 0;
  for (int round = 0; round < 60; ++round) {
    Names records;
    Names lines;
    for (char id = 'A'; id < 'G'; ++id) {
      records.push_back({id, one_of("opr"), one_of("123456789"), static_cast<char>(id + 32)});
      if (random() % 5 > 0) lines.push_back(records.back().substr(0, 3));
      if (random() % 3 == 0 && !lines.empty()) lines.back()[2] = one_of("123456789");
    }
    if (lines.empty() || random() % 3 == 0) lines.push_back("Xy0");
    if (random() % 2 == 0)
      std::rotate(lines.begin(), lines.begin() + static_cast<ptrdiff_t>(random() % lines.size()),
                  lines.end());
    const std::string after = saved_over(join(records, " "), join(lines, " "));
    if (after == "refused") continue;
    ++saved;
    CAPTURE(records, lines);
    for (const std::string& record : split(after, ' '))
      CHECK(record[3] == (record[0] == 'X' ? '_' : record[0] + 32));
  }
  CHECK(saved >= 40);
}

}  // namespace legacyfs::test
