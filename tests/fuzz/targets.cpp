// One libFuzzer target for each parser. LEGACYFS_FUZZ names it; without that the names are printed.
#include <filesystem>
#include <fstream>
#include <iostream>

#include "devices/compressed_image.h"
#include "devices/journal/journal.h"
#include "devices/log.h"
#include "devices/sha256.h"
#include "fs/backup/manifest.h"
#include "fs/rules.h"
#include "fs/scan_cache.h"
#include "tests/support/data.h"
#include "tests/support/fixtures.h"
#include "tests/support/mutations.h"
#include "tests/support/opened.h"
#include "tests/support/scratch.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {
namespace {

struct Target {
  std::function<Bytes()> seed;
  std::function<void(const Bytes&)> run;
};

const std::string copybook =
    "01 R. 05 N PIC 9. 05 T OCCURS 2 DEPENDING N. 10 P PIC S9V9 COMP-3. 05 B PIC S9(4) COMP.\n"
    "05 X REDEFINES B PIC XX. 05 F COMP-1. 05 Z PIC S9 SIGN LEADING SEPARATE. 88 OK VALUE 'A'.";
const Bytes record = described(hex("F1 012D 0007 41100000 60F1"));

Opened with_copybook(std::string_view text) {
  static const Scratch scratch;
  return Opened(record, "rw,recfm=V,bdw=no,view=jsonl,copybook=" + scratch.write("layout", text));
}

// The journal as it is just before a change ends.
Bytes journal_seed() {
  Opened tape(sample_tape().aws(), "rw");
  const std::string path = Journal::path_for(tape.host(), "image");
  Bytes longest;
  tape.host().before_step = [&] {
    if (tape.host().exists(path) && tape.host().bytes(path).size() > longest.size())
      longest = tape.host().bytes(path);
  };
  tape.write("REPORT", "A\n");
  tape.host().before_step = [] {};
  return longest;
}

void open_with_journal(const Bytes& journal) {
  static const Bytes image = sample_tape().aws();
  MemoryHost host(image);
  host.create(Journal::path_for(host, "image"), {})->write(0, journal);
  Opened(std::move(host), journal.size() % 2 == 0 ? "rw" : "").problems();
}

Target text_target(const std::string& seed, const std::function<void(std::string_view)>& run) {
  return {[=] { return asc(seed); }, [=](const Bytes& input) { run(as_text(input)); }};
}

std::map<std::string, Target> targets() {
  const std::string cache = pack_cache({{"text/A", "rows"}}, "");
  std::map<std::string, Target> all = {
      {"journal", {journal_seed, open_with_journal}},
      {"compressed",
       {[] { return bzip2(sample_tape().aws()); },
        [](const Bytes& input) { Opened(input).names(); }}},
      {"cache", text_target(cache.substr(0, cache.size() - 64),
                            [](std::string_view body) {
                              unpack_cache(std::string(body) + sha256_of(as_bytes(body)), "");
                            })},
      {"manifest",
       text_target(R"({"version":1,"system":"a","labels":{"a":"b"},"files":[)" +
                       to_json_line({.path = "A/B", .type = "file", .sha256 = "0"}) + "]}",
                   parse_manifest)},
      {"copybook",
       text_target(copybook, [](std::string_view text) { with_copybook(text).read("image"); })},
      {"jsonl",
       text_target(with_copybook(copybook).read("image"),
                   [](std::string_view text) { with_copybook(copybook).write("image", text); })},
      {"rules", text_target("[\"A*\"]\nlrecl = 80\naltkey = [\"0:1\"]\n",
                            [](std::string_view text) {
                              static const Scratch scratch;
                              Rules(scratch.write("rules", text)).options_for("A");
                            })},
  };
  for (const Fixture& fixture : fixtures()) {
    all[fixture.name] = {fixture.build, [options = fixture.options](const Bytes& image) {
                           read_everything(image,
                                           options + (image.size() % 3 == 0 ? ",salvage" : ""));
                         }};
  }
  return all;
}

Target chosen;

}  // namespace
}  // namespace legacyfs::test

extern "C" int LLVMFuzzerInitialize(int*, char***) {
  using namespace legacyfs;
  const char* name = std::getenv("LEGACYFS_FUZZ");
  if (name == nullptr) {
    for (const auto& [own, target] : test::targets()) std::cout << own << "\n";
    std::exit(0);
  }
  log::send_to_file("/dev/null");
  test::chosen = test::targets().at(name);
  const auto seeds = std::filesystem::path("seeds") / name;
  std::filesystem::create_directories(seeds);
  std::ofstream(seeds / "seed", std::ios::binary) << as_text(test::chosen.seed());
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    legacyfs::test::chosen.run({data, data + size});
  } catch (const legacyfs::Error&) {
    return 0;
  }
  return 0;
}
