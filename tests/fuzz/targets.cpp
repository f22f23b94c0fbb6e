// One libFuzzer target for each parser. LEGACYFS_FUZZ names it; without that the names are printed.
#include <filesystem>
#include <fstream>
#include <iostream>

#include "devices/base/checksum.h"
#include "devices/base/log.h"
#include "devices/base/sha256.h"
#include "devices/image/compressed_image.h"
#include "devices/image/journal.h"
#include "fs/backup/manifest.h"
#include "fs/options/rules.h"
#include "fs/views/scan_cache.h"
#include "tests/support/cobol_files.h"
#include "tests/support/data.h"
#include "tests/support/fixtures.h"
#include "tests/support/invariants.h"
#include "tests/support/opened.h"
#include "tests/support/scratch.h"
#include "tests/support/tapes.h"

namespace legacyfs::test {
namespace {

struct Target {
  std::vector<std::function<Bytes()>> seeds;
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

Bytes overlay_seed() {
  Opened tape(sample_tape().aws(), "rw,overlay=trial");
  tape.write("CARDS", "A\n");
  return tape.host().bytes("trial");
}

// The checksum of the header and the table is made right, or no change to them would get further.
void open_with_overlay(Bytes overlay) {
  constexpr Field checksum{20, 4};
  constexpr Field store_end{60, 8};
  const ByteView rest =
      slice(overlay, {checksum.end(), overlay_file::header_size - checksum.end()});
  write_le(overlay, checksum,
           crc32_of(slice_from(overlay, read_le(overlay, store_end)), crc32_of(rest)));
  static const Bytes image = sample_tape().aws();
  MemoryHost host(image);
  host.create("trial", {})->write(0, overlay);
  Opened(std::move(host), "overlay=trial").problems();
}

Target text_target(const std::string& seed, const std::function<void(std::string_view)>& run) {
  return {{[=] { return asc(seed); }}, [=](const Bytes& input) { run(as_text(input)); }};
}

// The last byte of an input says whose options apply, and what is done with the image.
Target image_target(const std::string& family) {
  constexpr unsigned salvages = 0x40;
  constexpr unsigned changes = 0x80;
  Target target;
  std::vector<std::string> options;
  for (const Fixture& fixture : fixtures()) {
    if (fixture.family != family) continue;
    for (const unsigned mode : {0U, salvages, changes})
      target.seeds.emplace_back(
          [=, last = options.size() | mode] { return fixture.build() + be(last, 1); });
    options.push_back(fixture.options);
  }
  target.run = [options](const Bytes& input) {
    if (input.empty()) return;
    const Bytes image(input.begin(), input.end() - 1);
    const std::string& own = options[input.back() % salvages % options.size()];
    if ((input.back() & changes) != 0) return change_files(image, own);
    read_everything(image, own + ((input.back() & salvages) != 0 ? ",salvage" : ""));
  };
  return target;
}

// The last byte of an input says which file of which group it is.
Target group_target() {
  Target target;
  for (const FileGroup& files : file_groups()) {
    for (const auto& file : files)
      target.seeds.emplace_back([seed = file.second + be(target.seeds.size(), 1)] { return seed; });
  }
  target.run = [](const Bytes& input) {
    if (input.empty()) return;
    read_everything(host_with(group_with({input.begin(), input.end() - 1}, input.back())), "");
  };
  return target;
}

std::map<std::string, Target> targets() {
  const std::string cache = pack_cache({{"text/A", "rows"}}, "");
  std::map<std::string, Target> all = {
      {"journal", {{journal_seed}, open_with_journal}},
      {"overlay", {{overlay_seed}, open_with_overlay}},
      {"companions", group_target()},
      {"foreign",
       {{[] { return ebc("CARD 1", 80) + ebc("CARD 2", 80); },
         [] { return described(described(ebc("RECORD"))); }},
        [](const Bytes& input) { Opened(input).names(); }}},
      {"compressed",
       {{[] { return bzip2(sample_tape().aws()); }},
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
  for (const Fixture& fixture : fixtures()) all[fixture.family] = image_target(fixture.family);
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
  size_t count = 0;
  for (const auto& seed : test::chosen.seeds)
    std::ofstream(seeds / std::to_string(++count), std::ios::binary) << as_text(seed());
  return 0;
}

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t room);

// Most of a disk image is empty, and a byte more or less breaks any container. So most changes keep
// the size, and go where something is written.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  constexpr size_t window = 32;
  std::minstd_rand random(seed);
  if (size <= window || random() % (size < 1024 ? 2 : 8) == 0)
    return LLVMFuzzerMutate(data, size, room);
  uint8_t* place = data;
  for (int tries = 0; tries < 1000; ++tries) {
    place = data + random() % (size - window);
    if (std::memcmp(place, place + 1, window - 1) != 0) break;
  }
  LLVMFuzzerMutate(place, window, window);
  return size;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    legacyfs::test::chosen.run({data, data + size});
  } catch (const legacyfs::Error&) {
    return 0;
  }
  return 0;
}
