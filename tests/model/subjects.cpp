#include "tests/model/subjects.h"

#include "tests/support/burroughs_tapes.h"
#include "tests/support/cobol_files.h"
#include "tests/support/fixtures.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {
namespace {

Attributes format_and_label(const std::string& recfm, size_t lrecl, const std::string& label) {
  return {{"user.recfm", recfm},
          {"user.lrecl", std::to_string(lrecl)},
          {"user.legacyfs.system", label}};
}

// Statistics that were created in that year.
Attributes member_from(const std::string& recfm, size_t lrecl, int year) {
  Attributes attributes = format_and_label(recfm, lrecl, "");
  attributes.emplace_back("user.legacyfs.user_data",
                          fmt::format("0100000000{0}001F00{0}001F{1}", year, std::string(36, '0')));
  return attributes;
}

// Files of three formats, one of them binary blocks of several lengths.
void add_varied_files(const Opened& volume) {
  volume.write("A", "1TITLE\n BODY\n", format_and_label("FBA", 121, "FIRST"));
  volume.write(".views/text/B", "␁␁\n␁␁␁\n␁\n", format_and_label("U", 0, "SECOND"));
  volume.write("C", "ONE\nTWO\n", format_and_label("VB", 100, "THIRD"));
}

Bytes varied_tape(const Bytes& start) {
  Opened tape(start, "rw");
  add_varied_files(tape);
  return tape.image();
}

Bytes pack_with_libraries() {
  Opened pack(created("ibm-pack", "cckd", "3350"), "rw");
  add_varied_files(pack);
  for (const char* library : {"FIXED", "VARIED"}) pack.make_directory(library);
  pack.write("FIXED/A", "CARD\n", member_from("FB", 80, 81));
  pack.write("FIXED/B", "OTHER\n", member_from("FB", 80, 82));
  pack.write("VARIED/A", "LINE\n", member_from("VB", 255, 83));
  pack.editor().link(*pack.tree().resolve("FIXED/A"), *pack.tree().resolve("FIXED"), "C");
  return pack.image();
}

Bytes xmi_with_library() {
  Opened xmi(created("xmi", ""), "rw");
  xmi.write("MESSAGE", "HELLO\n");
  xmi.make_directory("FIXED");
  xmi.write("FIXED/A", "CARD\n", member_from("FB", 80, 81));
  xmi.write("FIXED/B", "OTHER\n", member_from("FB", 80, 82));
  xmi.editor().link(*xmi.tree().resolve("FIXED/A"), *xmi.tree().resolve("FIXED"), "C");
  return xmi.image();
}

Bytes xmi_with_file() {
  Opened xmi(created("xmi", ""), "rw");
  xmi.write("A", "ONE\nTWO\n");
  return xmi.image();
}

Bytes gcos6_volume() {
  Opened disk(created("gcos6-disk", ""), "rw");
  disk.make_directory("SUB");
  disk.write("A", "ONE\n", {{"user.recfm", "VB"}, {"user.lrecl", "64"}});
  disk.write("SUB/B", "TWO\n");
  return disk.image();
}

Subject written(const std::string& system, const std::string& container,
                const std::string& options = "") {
  return {.system = system,
          .build =
              [=] {
                Opened volume(created(system, container), "rw," + options);
                for (const char* name : {"A", "B", "C"})
                  volume.write(name, std::string("FILE ") + name + "\nEND\n");
                return volume.image();
              },
          .options = options,
          .keeps_order = system != "exchange-diskette"};
}

// Within one file: logical records, or on an S tape partitions. Another partition follows LIB/ONE.
Subject cyber_parts(const std::string& options, const std::string& tracks,
                    const std::string& directory) {
  return {.system = "cyber-tape",
          .build =
              [=] {
                Opened tape(created("cyber-tape", "simh", tracks), "rw," + options);
                tape.make_directory("LIB");
                if (directory != "LIB") {
                  tape.make_directory(directory);
                  tape.write("LIB/LAST", "LAST\n");
                }
                for (const char* name : {"/A", "/B", "/C"})
                  tape.write(directory + name, "A\nEND\n");
                return tape.image();
              },
          .options = options,
          .directories = {directory + "/"},
          .keeps_order = true};
}

// Burroughs labels that `created` does not make.
Subject burroughs_reel(const std::function<TapeImage(const BurroughsParts&)>& reel,
                       const std::string& options) {
  const std::vector<Bytes> cards = numbered_cards(12, 5);
  return {.system = "burroughs-tape",
          .build =
              [=] {
                return reel({{"A", cards, 12}, {"B", cards, 12}}).simh();
              },
          .options = options,
          .keeps_order = true};
}

Subject burroughs_reel(const SiteLabels& site) {
  return burroughs_reel([=](const BurroughsParts& parts) { return site.reel(parts); },
                        "force,lrecl=80," + site.option());
}

Subject restricted(const std::string& system, std::function<Bytes()> build,
                   const std::string& options, const Names& names) {
  return {.system = system,
          .build = std::move(build),
          .options = options,
          .names = names,
          .keeps_order = true,
          .is_restricted = true};
}

Subject restricted_fixture(const std::string& system, const std::string& name,
                           const std::string& file) {
  const Fixture& fixture = *std::ranges::find(fixtures(), name, &Fixture::name);
  return restricted(system, fixture.build, fixture.options, {file});
}

}  // namespace

const std::vector<Subject>& subjects() {
  static const std::vector<Subject> all = {
      {.system = "ibm-tape",
       .build =
           [] {
             return varied_tape(TapeImage::ibm()
                                    .file({.name = "D", .block_count = 7}, {ebc("DAMAGED", 80)})
                                    .mark()
                                    .aws());
           },
       .keeps_order = true},
      {.system = "ibm-tape",
       .build = [] { return varied_tape(created("ibm-tape", "het")); },
       .keeps_order = true},
      {.system = "ansi-tape",
       .build = [] { return varied_tape(created("ansi-tape", "simh")); },
       .keeps_order = true},
      {.system = "ibm-pack",
       .build = pack_with_libraries,
       .directories = {"", "FIXED/", "VARIED/"}},
      {.system = "ibm-pack", .build = pack_with_libraries, .directories = {"FIXED/"}},
      {.system = "archive", .build = xmi_with_library, .directories = {"FIXED/"}},
      {.system = "archive", .build = xmi_with_file, .names = {"A", "MESSAGE"}},
      {.system = "gcos6-disk", .build = gcos6_volume, .directories = {"", "SUB/"}},
      written("exchange-diskette", "imd"),
      written("uff-tape", "simh", "format=uff-tape"),
      written("gfrc-tape", "simh"),
      restricted("gfrc-file", [] { return created("gfrc-file", ""); }, "", {"image"}),
      written("series2000-tape", "p7b", "lrecl=80"),
      written("burroughs-tape", "aws", "lrecl=80"),
      burroughs_reel(usasi_reel, "lrecl=80"),
      burroughs_reel(b1700_reel, ""),
      burroughs_reel({}),
      burroughs_reel({.records = 2, .has_marks = false, .origin = 1}),
      written("burroughs-library", "simh"),
      written("cyber-tape", "simh"),
      cyber_parts("", "9", "LIB/ONE"),
      cyber_parts("tape=s", "9", "LIB"),
      cyber_parts("tape=si", "7", "LIB"),
      restricted("unlabeled-tape",
                 [] {
                   return TapeImage()
                       .block(ebc("ONE", 80))
                       .mark()
                       .block(ebc("TWO", 80))
                       .mark()
                       .mark()
                       .aws();
                 },
                 "lrecl=80,codepage=037", {"FILE0001", "FILE0002", "FILE0003"}),
      restricted("records", [] { return ebc("ONE", 80); }, "lrecl=80,codepage=037", {"image"}),
      restricted("cards", [] { return padded(hex("0090"), 160) + padded(hex("0030 2042"), 160); },
                 "", {"image"}),
      restricted("gnucobol-relative", [] { return le(40, 8) + asc("ONE", 40); },
                 "format=gnucobol-relative,lrecl=40", {"image"}),
      restricted("gnucobol-indexed",
                 [] {
                   return btree_of_records({asc("ONE"), asc("THREE")}, {0, 1}).build();
                 },
                 "format=gnucobol-indexed,key=0:1,recfm=V,lrecl=80", {"image"}),
      restricted_fixture("os3-pack", "os3.8416", "CARDS"),
      restricted_fixture("uff-file", "relative.uff", "image"),
      restricted_fixture("isp-file", "pages.isp", "image"),
  };
  return all;
}

}  // namespace legacyfs::test
