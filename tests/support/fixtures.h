#pragma once

#include <functional>
#include <string>
#include <vector>

#include "devices/base/bytes.h"

namespace legacyfs::test {

// A small sound image of one kind. Every format has at least one, so that the tests which damage
// images, and the fuzzers, reach it.
struct Fixture {
  std::string name;
  std::string options;  // those needed to open it
  std::function<Bytes()> build;
  std::string family;  // the fuzzing target that it seeds
};

const std::vector<Fixture>& fixtures();

// Define one at namespace scope to add fixtures.
struct AddFixtures {
  AddFixtures(const std::string& family, std::vector<Fixture> more);
};

// Two files of text, as our own writer lays them out.
Fixture written_fixture(const std::string& format, const std::string& container);

}  // namespace legacyfs::test
