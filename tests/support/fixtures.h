#pragma once

#include <functional>
#include <string>
#include <vector>

#include "devices/bytes.h"

namespace legacyfs::test {

// A small sound image of one kind. Every format has at least one, so that the tests which damage
// images, and the fuzzers, reach it.
struct Fixture {
  std::string name;
  std::string options;  // those needed to open it
  std::function<Bytes()> build;
};

const std::vector<Fixture>& fixtures();

// Define one at namespace scope to add fixtures.
struct AddFixtures {
  explicit AddFixtures(std::vector<Fixture> more);
};

}  // namespace legacyfs::test
