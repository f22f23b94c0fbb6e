#include "devices/base/log.h"
#include "formats/registry.h"
#include "tests/model/driver.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("the model test has a volume of every system that writes") {
  for (const System* system : systems()) {
    CAPTURE(system->name);
    CHECK(system->writes.empty() ==
          (std::ranges::count(subjects(), system->name, &Subject::system) == 0));
  }
}

TEST_CASE("random events leave the records, formats, labels and places that the model has") {
  const char* wanted = std::getenv("LEGACYFS_MODEL_SEEDS");
  const int seeds = wanted != nullptr ? std::stoi(wanted) : 5;
  log::send_to_file("/dev/null");
  const Subject& subject = subjects()[GENERATE(range<size_t>(0, subjects().size()))];
  const Bytes image = subject.build();
  CAPTURE(subject.system);
  REQUIRE(Opened(image, subject.options).system() == subject.system);
  size_t changes = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed);
    Driver driver(subject, image, seed);
    for (int mount = 0; mount < 3; ++mount) REQUIRE_NOTHROW(changes += driver.run_mount(80));
  }
  CHECK(changes > 0);
}

}  // namespace
}  // namespace legacyfs::test
