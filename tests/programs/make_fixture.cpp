// Gives the shell tests, the fuzzers and the benchmarks the images that tests/support builds.
#include <cstdio>

#include "tests/support/fixtures.h"

using namespace legacyfs;

int main(int count, char** words) {
  if (count > 2) {
    std::fputs("usage: make-fixture [NAME > IMAGE]\n", stderr);
    return 2;
  }
  for (const test::Fixture& fixture : test::fixtures()) {
    if (count == 1) std::printf("%s\t%s\n", fixture.name.c_str(), fixture.options.c_str());
    if (count == 2 && fixture.name == words[1]) {
      const Bytes image = fixture.build();
      return std::fwrite(image.data(), 1, image.size(), stdout) == image.size() ? 0 : 1;
    }
  }
  return count == 1 ? 0 : 2;
}
