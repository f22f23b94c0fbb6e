#include "tests/support/fixtures.h"

#include "tests/support/opened.h"

namespace legacyfs::test {
namespace {

std::vector<Fixture>& registered() {
  static std::vector<Fixture> all;
  return all;
}

}  // namespace

const std::vector<Fixture>& fixtures() { return registered(); }

AddFixtures::AddFixtures(const std::string& family, std::vector<Fixture> more) {
  for (Fixture& fixture : more) {
    fixture.family = family;
    registered().push_back(std::move(fixture));
  }
}

Fixture written_fixture(const std::string& format, const std::string& container) {
  return {format + "." + container, "", [=] {
            Opened volume(created(format, container), "rw");
            volume.write("ONE", numbered_lines(100));
            volume.write("TWO", "A\n");
            return volume.image();
          }};
}

}  // namespace legacyfs::test
