#include "tests/support/fixtures.h"

namespace legacyfs::test {
namespace {

std::vector<Fixture>& registered() {
  static std::vector<Fixture> all;
  return all;
}

}  // namespace

const std::vector<Fixture>& fixtures() { return registered(); }

AddFixtures::AddFixtures(std::vector<Fixture> more) {
  registered().insert(registered().end(), more.begin(), more.end());
}

}  // namespace legacyfs::test
