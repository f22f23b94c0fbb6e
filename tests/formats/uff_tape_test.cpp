#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes uff_tape_of(const std::vector<Bytes>& blocks,
                  const FileLabels& labels = {.format = 'V', .prefix = 6}, char version = 'H') {
  return TapeImage::ansi("VOL001", version).file(labels, blocks).mark().simh();
}

Bytes unlabeled_tape_of(const std::vector<Bytes>& blocks) {
  return TapeImage().blocks(blocks).mark().mark().simh();
}

TEST_CASE("block serial numbers are checked where the first block has one") {
  const auto read = [](const char* first, const char* second, char version) {
    return Opened(uff_tape_of({asc(first) + asc("0007ONE^^^"), asc(second) + asc("0007TWO^^^")},
                              {.format = 'D', .prefix = 6}, version))
        .read("DATA");
  };
  CHECK(read("000001", "000002", 'H') == "ONE\nTWO\n");
  CHECK(read("000000", "000001", 'H') == "ONE\nTWO\n");
  CHECK(read("000013", "000013", '3') == "ONE\nTWO\n");
  CHECK_FAILS(read("000001", "000001", '3'), damaged,
              "block 2 (image offset 292): it has the serial number 1");
  CHECK_FAILS(read("000002", "000003", 'H'), damaged, "serial number 2");
}

TEST_CASE("serial numbers and fill are not data on a tape without HDR2") {
  const std::vector<Bytes> fixed = {asc("000001ONE..TWO.."), asc("000002SIX..^^^^^")};
  CHECK(Opened(unlabeled_tape_of(fixed), "lrecl=5,prefix=6,pad=136").read("FILE0001") ==
        "ONE..\nTWO..\nSIX..\n");
  CHECK(Opened(unlabeled_tape_of(fixed), "lrecl=5").read("FILE0001") == "ONE..\nTWO..\nSIX..\n");
  CHECK_THAT(Opened(unlabeled_tape_of(fixed), "lrecl=16").attribute("FILE0001", "note"),
             Contains("prefix=6"));
  CHECK(Opened(unlabeled_tape_of(fixed), "lrecl=16").read("FILE0001") ==
        "000001ONE..TWO..\n000002SIX..^^^^^\n");
  CHECK(Opened(unlabeled_tape_of({asc("0000010007ONE^^^")}), "recfm=D").read("FILE0001") ==
        "ONE\n");
  CHECK_FAILS(Opened(unlabeled_tape_of({asc("ONE^")}), "lrecl=3").read("FILE0001"), damaged,
              "pad=136");

  const Bytes labeled =
      TapeImage::ansi().label("HDR1DATA").mark().block(asc("ONE^^^^^")).mark().mark().simh();
  CHECK(Opened(labeled, "lrecl=3").read("DATA") == "ONE\n");
}

TEST_CASE("a new UFF tape has version H and numbered blocks of whole words") {
  Opened opened(created("uff-tape", "simh"), "rw");
  opened.write("DATA", "ONE \nTWO\n");
  const Opened blocks(opened.image(), "format=unlabeled-tape");
  CHECK(blocks.raw("FILE0001")[79] == 'H');
  CHECK(str(blocks.raw("FILE0001")).substr(160) ==
        fmt::format("{:<50}{:<30}", "HDR2V0204800251", "06"));
  CHECK(str(blocks.raw("FILE0002")) == "0000010008ONE 0007TWO^^^");
  opened.append("DATA", "SIX\n");
  CHECK_THAT(str(opened.image()), Contains("0000020007SIX^^^^^^^"));
  CHECK(Opened(opened.image()).system() == "ansi-tape");
  CHECK(Opened(opened.image()).tree().images().volume().flaws().empty());
}

TEST_CASE("a GCOS 6 tape of version H keeps the standard's D") {
  Opened opened(uff_tape_of({asc("0007ONE")}, {.format = 'D'}), "rw");
  opened.write("NEW", "TWO \n");
  CHECK(opened.attribute("NEW", "record_format") + opened.attribute("NEW", "prefix_length") ==
        "D00");
}

TEST_CASE("an unlabeled UFF tape is written as it is read") {
  Opened opened(created("unlabeled-tape", "simh"), "rw,lrecl=5,blksize=5,prefix=6,pad=136");
  opened.write("FILE0001", "ONE\n");
  opened.append("FILE0001", "TWO\n");
  CHECK(opened.image() == unlabeled_tape_of({asc("000001ONE  ^"), asc("000002TWO  ^")}));
  CHECK_FAILS(Opened(unlabeled_tape_of({asc("HEAD ONE")}), "rw,lrecl=3,prefix=5")
                  .write("FILE0001", "TWO\n"),
              not_permitted, "prefix whose meaning is unknown");
}

TEST_CASE("free text in HDR2 is no carriage control") {
  const FileLabels labels{.format = 'D', .control = 'A'};
  CHECK(Opened(uff_tape_of({}, labels, 'H')).attribute("DATA", "recfm") == "D");
  CHECK(Opened(uff_tape_of({}, labels, '3')).attribute("DATA", "recfm") == "DA");
}

TEST_CASE("prefix= passes over the bytes before each fixed record of a bare file") {
  CHECK(Opened(asc("..ONE..TWO"), "lrecl=3,prefix=2").read("image") == "ONE\nTWO\n");
  CHECK_FAILS(Opened(asc("..ONE"), "rw,lrecl=3,prefix=2").write("image", "SIX\n"), not_permitted,
              "would be lost");
  CHECK_FAILS(Opened(asc("..ONE"), "recfm=V,prefix=2").read("image"), unsupported,
              "only with fixed");
}

TEST_CASE("what the manual leaves open on a UFF tape names its option") {
  const Bytes undefined = uff_tape_of({asc("A LINE^^"), asc("FOUR")}, {.format = 'U'});
  CHECK_THAT(Opened(undefined).attribute("DATA", "note"), Contains("pad=136"));
  CHECK(Opened(undefined, "pad=136").read("DATA") == "A LINE\nFOUR\n");

  const Bytes net_lengths = uff_tape_of({asc("0000010003ONE0003TWO")});
  CHECK_FAILS(Opened(net_lengths).read("DATA"), damaged, "rdwlength=exclusive");
  CHECK(Opened(net_lengths, "rdwlength=exclusive").read("DATA") == "ONE\nTWO\n");

  const Opened later(
      unlabeled_tape_of({asc("0000070007ONE"), asc("0000080007TWO"), asc("0000080007TWO")}),
      "recfm=D");
  CHECK_THAT(later.attribute("FILE0001", "note"), Contains("another reel"));
  CHECK_FAILS(later.read("FILE0001"), damaged, "serial number 8");
}

TEST_CASE("IBM labels cannot say that blocks have a prefix") {
  CHECK_FAILS(Opened(created("ibm-tape", "aws"), "rw,prefix=6").write("DATA", "ONE\n"),
              not_permitted, "next mount");
}

}  // namespace
}  // namespace legacyfs::test
