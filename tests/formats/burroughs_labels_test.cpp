#include "devices/image/spool.h"
#include "tests/support/burroughs_tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

// One kind of label, and the options that it needs.
struct LabelKind {
  std::function<TapeImage(const BurroughsParts&)> reel;
  std::string options;
};

LabelKind site_kind(const SiteLabels& site) {
  return {[=](const BurroughsParts& parts) { return site.reel(parts); }, site.option()};
}

std::vector<LabelKind> label_kinds() {
  return {{[](const BurroughsParts& parts) { return standard_reel(parts); }, ""},
          {usasi_reel, "lrecl=80"},
          site_kind({}),
          site_kind({.records = 2, .has_marks = false}),
          site_kind({.records = 3, .origin = 1})};
}

BurroughsPart card_part(const std::string& name, size_t first, size_t last, size_t reel,
                        bool continues) {
  const std::vector<Bytes> all = numbered_cards(last * 5, 5);
  return {name,
          {all.begin() + static_cast<ptrdiff_t>(first), all.end()},
          (last - first) * 5,
          reel,
          continues};
}

// As `write` does, but leaves the file with the date of the fixtures.
void write_dated(const Opened& tape, const std::string& name, const std::string& text) {
  tape.write(name, text);
  tape.editor().set_modified(*tape.tree().resolve(name), {.tv_sec = *ordinal_date(1982, 45)});
}

bool has_text(Opened& tape, const std::string& text) {
  const Bytes image = tape.image();
  return as_text(image).find(str(ebc(text))) != std::string_view::npos;
}

TEST_CASE("the record count of a Burroughs ending label gives the record size") {
  const auto [cards, per_block] =
      GENERATE(table<size_t, size_t>({{25, 10}, {7, 1}, {3, 10}, {1, 1}}));
  const Bytes tape = standard_reel({{"F", numbered_cards(cards, per_block), cards}}).simh();
  const Opened opened(tape);
  CHECK(opened.read("F") == numbered_lines(cards));
  CHECK(opened.attribute("F", "blksize") == std::to_string(80 * std::min(cards, per_block)));
  CHECK_THAT(opened.attribute("F", "note"), Contains("80 bytes; lrecl="));
  CHECK(Opened(tape, "recfm=U").attribute("F", "records") ==
        std::to_string(divide_up(cards, per_block)));
  CHECK(Opened(tape, "lrecl=40").attribute("F", "records") == std::to_string(2 * cards));
}

TEST_CASE("a Burroughs record count that does not fit leaves each block a record") {
  const size_t count = GENERATE(0, 2, 3, 7);
  CHECK(Opened(standard_reel({{"F", {ebc("A", 30), ebc("B", 50)}, count}}).simh())
            .attribute("F", "recfm") == "U");
}

TEST_CASE("a lost block does not halve the records of a Burroughs file") {
  Bytes tape = standard_reel({{"F", numbered_cards(5, 5), 10}}).simh();
  put(tape, as_text(tape).rfind(str(ebc(" LABEL"))) + 40, ebc("00002"));
  CHECK(Opened(tape, "salvage").attribute("F", "recfm") == "U");
}

TEST_CASE("lines that we wrote as Burroughs blocks stay so though they are alike") {
  Opened tape(created("burroughs-tape", "simh"), "rw");
  tape.write("LINES", "AB \nCD \n");
  tape.write("CARD", "AB\n", {{"user.recfm", "F"}, {"user.lrecl", "80"}});
  tape.reopen("rw");
  tape.append("LINES", "LONGER\n");
  CHECK(tape.read("LINES") == "AB \nCD \nLONGER\n");
  CHECK(tape.read("CARD") == "AB\n");
}

TEST_CASE("Burroughs reels join in any order under every kind of label") {
  const LabelKind kind = GENERATE(from_range(label_kinds()));
  const size_t change = GENERATE(0, 1, 3);
  CAPTURE(kind.options, change);
  std::vector reels = {kind.reel({card_part("A", 0, change, 1, /*continues=*/true)}).simh(),
                       kind.reel({card_part("A", change, 3, 2, /*continues=*/false),
                                  card_part("B", 0, 1, 1, /*continues=*/true)})
                           .simh(),
                       kind.reel({card_part("B", 1, 2, 2, /*continues=*/true)}).simh(),
                       kind.reel({card_part("B", 2, 4, 3, /*continues=*/false),
                                  card_part("C", 0, 1, 1, /*continues=*/false)})
                           .simh()};
  CHECK_FAILS(Opened(std::vector{reels[1], reels[3]}, kind.options).read("B"), damaged, "reel 2");
  CHECK_FAILS(Opened(reels[3], kind.options).read("B"), damaged, "its start is missing");
  CHECK(Opened(reels[3], kind.options).read("C") == numbered_lines(5));
  std::ranges::sort(reels);
  do {
    const Opened set(reels, kind.options);
    REQUIRE(set.names() == Names{"A", "B", "C"});
    CHECK(set.read("A") + set.read("B") == numbered_lines(15) + numbered_lines(20));
    CHECK(set.problems().empty());
  } while (std::ranges::next_permutation(reels).found);
}

TEST_CASE("a Burroughs record count may run on from reel to reel") {
  BurroughsPart second = card_part("A", 1, 2, 2, /*continues=*/false);
  second.records = 10;
  CHECK(Opened(std::vector{standard_reel({card_part("A", 0, 1, 1, /*continues=*/true)}).simh(),
                           standard_reel({second}).simh()})
            .read("A") == numbered_lines(10));
}

TEST_CASE("a Burroughs reel of another run or code does not go on with a file") {
  const Bytes first = standard_reel({card_part("A", 0, 1, 1, /*continues=*/true)}).simh();
  const BurroughsParts rest = {card_part("A", 1, 2, 2, /*continues=*/false)};
  const auto second_run = [](std::string label) { return ebc(label.replace(32, 2, "02")); };
  const auto in_ascii = [](const std::string& label) { return asc(label); };
  const std::vector runs = {first, standard_reel(rest, "MULTI", second_run).simh()};
  CHECK_FAILS(Opened(runs), usage, "the cycle 02");
  CHECK(Opened(runs, "join").read("A") == numbered_lines(10));
  CHECK_FAILS(Opened(std::vector{first, standard_reel(rest, "MULTI", in_ascii).simh()}), usage,
              "ascii labels");

  Bytes wider = b1700_reel(rest).simh();
  put(wider, as_text(wider).find(str(ebc("HDR2"))) + 10, ebc("00100"));
  CHECK_FAILS(
      Opened(std::vector{b1700_reel({card_part("A", 0, 1, 1, /*continues=*/true)}).simh(), wider}),
      usage, "records of 100");
}

TEST_CASE("a Burroughs file goes on under its own multifile ID") {
  Bytes first = standard_reel({card_part("X", 0, 1, 1, /*continues=*/false)}, "OTHER").simh();
  first.resize(as_text(first).rfind(str(ebc(" LABEL"))) + 84);
  append(first, standard_reel({card_part("A", 0, 1, 1, /*continues=*/true)}).simh());
  const BurroughsParts rest = {card_part("A", 1, 2, 2, /*continues=*/false)};
  CHECK(Opened(std::vector{first, standard_reel(rest).simh()}).read("A") == numbered_lines(10));
  CHECK_FAILS(Opened(std::vector{first, standard_reel(rest, "OTHER").simh()}), usage, "'MULTI'");
}

TEST_CASE("a lost Burroughs label is damage") {
  const auto without_label = [](size_t index) {
    Bytes tape = standard_reel(two_card_files()).simh();
    size_t at = 0;
    for (size_t label = 0; label <= index; ++label)
      at = as_text(tape).find(str(ebc(" LABEL")), at + 1);
    const auto block = tape.begin() + static_cast<ptrdiff_t>(at) - 4;
    tape.erase(block, block + 88);
    return tape;
  };
  const Opened no_ending(without_label(1), "rw");
  CHECK_FAILS(no_ending.read("ONE"), damaged, "cut off");
  CHECK(no_ending.read("TWO") == numbered_lines(12));
  CHECK_FAILS(no_ending.remove("ONE"), not_permitted, "whole on this reel");
  CHECK_THAT(Opened(without_label(2)).problems(), Contains("opening label of TWO"));
}

TEST_CASE("cards under the multifile ID of a printer backup are cards") {
  CHECK(Opened(standard_reel(two_card_files(), "BACKUP").simh()).read("ONE") == numbered_lines(12));
}

TEST_CASE("reels whose labels have no number join as given if their names agree") {
  std::string options = SiteLabels().option();
  options[options.find('=') + 32] = '0';
  const auto reel = [](const BurroughsPart& part) { return SiteLabels().reel({part}).simh(); };
  const Bytes first = reel(card_part("A", 0, 1, 1, /*continues=*/true));
  CHECK(Opened(std::vector{first, reel(card_part("A", 1, 2, 1, /*continues=*/false))}, options)
            .read("A") == numbered_lines(10));
  CHECK_FAILS(
      Opened(std::vector{first, reel(card_part("B", 1, 2, 1, /*continues=*/false))}, options),
      usage, "starts with B, but A goes on");
}

TEST_CASE("changes keep the blocking and the labels of every Burroughs kind") {
  std::vector<LabelKind> kinds = label_kinds();
  kinds.push_back({b1700_reel, ""});
  const LabelKind kind = GENERATE_COPY(from_range(kinds));
  const size_t changed = GENERATE(0, 1);
  CAPTURE(kind.options, changed);
  BurroughsParts parts = two_card_files();
  Opened tape(kind.reel(parts).simh(), "rw," + kind.options);

  write_dated(tape, parts[changed].name, numbered_lines(23));
  parts[changed] = {parts[changed].name, numbered_cards(23, 5), 23};
  CHECK(to_hex(tape.image()) == to_hex(kind.reel(parts).simh()));
  tape.rename(parts[changed].name, "OTHER");
  parts[changed].name = "OTHER";
  CHECK(to_hex(tape.image()) == to_hex(kind.reel(parts).simh()));
  tape.remove(parts[1 - changed].name);
  CHECK(to_hex(tape.image()) == to_hex(kind.reel({parts[changed]}).simh()));

  tape.remove("OTHER");
  tape.reopen("rw," + kind.options);
  CHECK(tape.names().empty());
  tape.write("EMPTY", "");
  tape.write("NEW", numbered_lines(200));
  tape.reopen(kind.options);
  CHECK(tape.system() == "burroughs-tape");
  CHECK(tape.names() == Names{"EMPTY", "NEW"});
  CHECK(tape.read("NEW") == numbered_lines(200));
  CHECK(tape.problems().empty());
}

TEST_CASE("new USASI labels are those of the manual's table") {
  Opened tape(usasi_reel(two_card_files()).simh(), "rw,lrecl=80,blksize=400");
  write_dated(tape, "NEW", numbered_lines(7));
  CHECK(has_text(
      tape, "HDR1NEW              MULTI 00010001       82045 00000 000000MCPV-1              "));
  CHECK(has_text(
      tape, "EOF1NEW              MULTI 00010001       82045 00000 000002000007              "));
  CHECK(Opened(tape.image()).read("NEW") == numbered_lines(7));
  CHECK_FAILS(tape.write("SEVENTH", "A\n"), bad_name, "6 characters");
}

TEST_CASE("a new file has the fields that the installation's card places") {
  const SiteLabels site{.origin = GENERATE(0U, 1U)};
  Opened tape(site.reel(two_card_files()).simh(), "rw,blksize=400," + site.option());
  write_dated(tape, "LONGNAME", numbered_lines(7));
  CHECK(has_text(tape, "SITE LONGNAME01820450000000000          "));
  CHECK(has_text(tape, "SITEFLONGNAME01820450000020007          "));
}

TEST_CASE("an installation's days to keep protect a file") {
  Opened tape(SiteLabels().reel(two_card_files()).simh(), "rw," + SiteLabels().option());
  tape.editor().set_modified(*tape.tree().resolve("ONE"), {.tv_sec = std::time(nullptr)});
  CHECK_FAILS(tape.remove("ONE"), not_permitted, "does not expire");
}

TEST_CASE("a card or an ending label that does not fit is named") {
  Bytes tape = SiteLabels().reel(two_card_files()).simh();
  CHECK_FAILS(Opened(tape, "labelcard=LABEL2"), usage, "columns of a LABEL1 card");
  put(tape, as_text(tape).find(str(ebc("SITEF"))) + 4, ebc("X"));
  const Opened opened(tape, SiteLabels().option());
  CHECK_FAILS(opened.read("ONE"), damaged, "has 'X' where labelcard= has 'F' or 'R'");
  CHECK(opened.read("TWO") == numbered_lines(12));
}

TEST_CASE("a B1700 tape is a Burroughs tape whose new files have HDR2 and a number") {
  Opened tape(b1700_reel(two_card_files()).simh(), "rw");
  CHECK(tape.system() == "burroughs-tape");
  CHECK(tape.read("TWO") == numbered_lines(12));
  write_dated(tape, "A.LONGER.NAME", numbered_lines(3));
  CHECK(has_text(tape, "EOF1A.LONGER.NAME    MULTI 00010003   100 82045 00000 000001 B1700"));
  CHECK(has_text(tape, "EOF2F0600000080"));
  tape.write("WIDE", "A\n", {{"user.recfm", "F"}, {"user.lrecl", "132"}});
  tape.rename("WIDE", "ONE");
  CHECK(Opened(tape.image()).attribute("ONE", "lrecl") == "132");
}

TEST_CASE("a new Burroughs tape has the labels of its options or of the tape that it copies") {
  const auto copy_of = [](const Bytes& image, const std::string& options) {
    const Opened source(image, options);
    const Volume& volume = source.tree().images().volume();
    const auto made = std::make_shared<Spool>();
    source.tree().images().system().create(
        {made, "simh"},
        {.serial = volume.serial, .labels = volume.labels, .options = options_of(options)});
    return made->read(0, made->size());
  };
  const BurroughsParts parts = two_card_files();
  const SiteLabels site{.origin = 1};
  const auto start_of = [](const Bytes& image) { return to_hex(slice(image, {4, 9})); };
  CHECK(start_of(copy_of(standard_reel(parts).simh(), "usasi")) == to_hex(ebc("VOL1 MULT")));
  CHECK(start_of(copy_of(usasi_reel(parts).simh(), "")) == to_hex(ebc("VOL1 1234")));
  CHECK(start_of(copy_of(site.reel(parts).simh(), site.option())) == to_hex(ebc("SITE     ")));
  CHECK(start_of(copy_of(seven_track_backup("bclexternal"), "")) ==
        start_of(seven_track_backup("bclexternal")));
  const Opened b1700(copy_of(b1700_reel(parts).simh(), ""), "rw");
  CHECK(b1700.names().empty());
  b1700.write("A", "CARD\n");
  CHECK(b1700.attribute("A", "system") + b1700.attribute("A", "record_length") == "B170000080");
}

TEST_CASE("a USASI file without its ending label is cut off") {
  Bytes tape = usasi_reel(two_card_files()).simh();
  tape.resize(as_text(tape).rfind(str(ebc("EOF1"))) - 4);
  CHECK_FAILS(Opened(tape).read("TWO"), damaged, "cut off");
}

TEST_CASE("the control digits of a 7-track printer backup are read in its code") {
  CHECK(Opened(seven_track_backup(GENERATE("bcl", "bclexternal")), "view=print").read("PRINT") ==
        "A" + std::string(12, '\n') + "B\n\f\nC\n");
}

}  // namespace
}  // namespace legacyfs::test
