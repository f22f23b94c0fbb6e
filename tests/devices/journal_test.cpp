#include "tests/support/diskettes.h"
#include "tests/support/faults.h"
#include "tests/support/os3_packs.h"
#include "tests/support/packs.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes small_tape(int container) {
  const TapeImage tape = TapeImage::ibm()
                             .file({.name = "CARDS"}, numbered_cards(30, 10))
                             .file({.name = "LAST"}, numbered_cards(3, 1))
                             .mark();
  return container == 0 ? tape.aws(65535, 1) : tape.simh();
}

TEST_CASE("every fault in a change to a tape leaves it old or new") {
  const Bytes image = small_tape(GENERATE(0, 1));
  CHECK(try_all_faults(image, "", [](Opened& tape) { tape.write("CARDS", numbered_lines(100)); }) >
        5);
  CHECK(try_all_faults(image, "", [](Opened& tape) { tape.append("LAST", "MORE\n"); }) > 5);
  CHECK(try_all_faults(image, "", [](Opened& tape) { tape.remove("CARDS"); }) > 5);
  CHECK(try_all_faults(image, "", [](Opened& tape) { tape.rename("LAST", "CARDS"); }) > 5);
}

TEST_CASE("every fault in a change to a pack leaves it old or new") {
  const Bytes image = GENERATE(sample_pack().ckd(), sample_pack().cckd(1));
  CHECK(try_all_faults(image, "",
                       [](Opened& pack) { pack.write("LIB/ALPHA", numbered_lines(300)); }) > 5);
  CHECK(try_all_faults(image, "", [](Opened& pack) { pack.write("NEW", "x\n"); }) > 5);
}

TEST_CASE("every fault in a change to a sector disk leaves it old or new") {
  CHECK(try_all_faults(sample_diskette().imd(), "",
                       [](Opened& disk) { disk.append("CARDS", "MORE\n"); }) > 5);
  CHECK(try_all_faults(sample_os3_pack(), "", [](Opened& disk) { disk.remove("$Y$SRC/PROG"); }) >
        5);
}

// The host as it is just before the image is synced.
MemoryHost interrupted(const Bytes& image, const std::function<void(Opened&)>& change) {
  Opened opened(image, "rw");
  Bytes journal, changed;
  opened.host().before_step = [&] {
    if (!opened.host().exists("image.legacyfs-journal") ||
        opened.host().bytes("image.legacyfs-journal").empty())
      return;
    journal = opened.host().bytes("image.legacyfs-journal");
    changed = opened.image();
  };
  change(opened);
  opened.host().before_step = [] {};
  MemoryHost host(changed);
  host.create("image.legacyfs-journal", {})->write(0, journal);
  return host;
}

TEST_CASE("a change larger than memory is undone") {
  const MemoryHost host = interrupted(
      small_tape(1), [](Opened& tape) { tape.write("CARDS", numbered_lines(250'000)); });
  CHECK(Opened(host, "rw").image() == small_tape(1));
}

TEST_CASE("a journal of another state of the image is never applied") {
  MemoryHost host =
      interrupted(small_tape(1), [](Opened& tape) { tape.write("NEW", numbered_lines(50)); });
  Opened other(small_tape(1), "rw");
  GENERATE(true, false) ? other.write("OTHER", "x\n")
                        : other.write("CARDS", "x\n" + numbered_lines(29));
  host.bytes("image") = other.image();
  CHECK(Opened(host, "").everything() == other.everything());
  CHECK(Opened(host, "rw").image() == other.image());
}

TEST_CASE("a journal of version 1 is undone and one of a later version is refused") {
  MemoryHost host(ebc("NEW!"));
  const auto journal = host.create("image.legacyfs-journal", {});
  journal->write(
      0,
      asc("legacyfs journal") +
          hex("01000000"
              "63AD0667 53 0300000000000000 0000000000000000 00000000 00000000"
              "BBB9D041 43 0000000000000000 0400000000000000 03000000 04000000 D6D3C4 D5C5E65A"));
  CHECK(Opened(host, "recfm=U").read("image") == "OLD\n");
  journal->write(16, hex("02"));
  CHECK_FAILS(Opened(host, "recfm=U"), unsupported, "needs a later legacyfs");
}

}  // namespace
}  // namespace legacyfs::test
