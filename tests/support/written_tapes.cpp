// Fixtures of the word machines, as our own writers make them.
#include "tests/support/data.h"
#include "tests/support/fixtures.h"
#include "tests/support/opened.h"

namespace legacyfs::test {
namespace {

Fixture written(const std::string& format, const std::string& container) {
  return {format + "." + container, "", [=] {
            Opened tape(created(format, container), "rw");
            tape.write("ONE", numbered_lines(300));
            tape.write("TWO", "A\n");
            return tape.image();
          }};
}

const AddFixtures word_machines({written("gfrc-tape", "simh"), written("gfrc-tape", "p7b"),
                                 written("series2000-tape", "p7b"),
                                 written("burroughs-tape", "aws"),
                                 written("burroughs-library", "simh"),
                                 written("cyber-tape", "simh")});

}  // namespace
}  // namespace legacyfs::test
