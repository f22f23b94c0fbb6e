#include <sys/resource.h>

#include "fs/backup/manifest.h"
#include "tests/support/fixtures.h"
#include "tests/support/invariants.h"
#include "tests/support/mutations.h"
#include "tests/support/testing.h"

namespace legacyfs::test {

namespace {

size_t rounds() {
  const char* wanted = std::getenv("LEGACYFS_DAMAGE_ROUNDS");
  return wanted != nullptr ? std::stoi(wanted) : 25;
}

}  // namespace

TEST_CASE("every fixture is sound") {
  for (const Fixture& fixture : fixtures()) {
    CAPTURE(fixture.name);
    CHECK(Opened(fixture.build(), fixture.options).problems().empty());
  }
}

// The alarm ends a hang; it is no measure of speed.
TEST_CASE("cut and corrupted images of every format give errors and lose nothing more") {
  for (const Fixture& fixture : fixtures()) {
    const Bytes sound = fixture.build();
    for (unsigned seed = 0; seed < rounds(); ++seed) {
      CAPTURE(fixture.name, seed);
      std::mt19937 random(seed);
      const Bytes image = mutated(sound, random);
      alarm(10);
      CHECK_NOTHROW(read_everything(image, fixture.options + (seed % 2 == 0 ? "" : ",salvage")));
      CHECK_NOTHROW(change_files(image, fixture.options));
      alarm(0);
    }
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  CHECK(usage.ru_maxrss < 1 << 20);
}

TEST_CASE("an image that is cut off says so") {
  for (const Fixture& fixture : fixtures()) {
    CAPTURE(fixture.name);
    const Bytes whole = fixture.build();
    for (size_t size = 0; size < whole.size(); size += 1 + whole.size() / (rounds() * rounds()))
      CHECK_NOTHROW(require_loud_cut(whole, to_bytes(slice(whole, {0, size})), fixture.options));
  }
}

TEST_CASE("a manifest has only whole numbers") {
  CHECK_FAILS(parse_manifest_entry(R"({"path":"A","type":"file","size":6e77})"), usage,
              "is no count");
}

TEST_CASE("broken framing keeps the other files of a spliced tape where they are") {
  Bytes image = written_fixture("burroughs-tape", "simh").build();
  std::fill_n(image.begin() + 300, 20, 0xEE);
  CHECK_FAILS(Opened(image, "rw").remove("TWO"), not_permitted, "framing");
}

}  // namespace legacyfs::test
