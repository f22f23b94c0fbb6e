#pragma once

#include "tests/support/opened.h"

namespace legacyfs::test {

// A volume for the model test to work on.
struct Subject {
  std::string system;
  std::function<Bytes()> build;
  std::string options;
  Names directories = {""};  // each with its slash
  Names names = {"A", "B", "C", "D"};
  bool keeps_order = false;
  // It refuses much, and what it refuses must then be as it was.
  bool is_restricted = false;
};

// At least one for each system that writes.
const std::vector<Subject>& subjects();

}  // namespace legacyfs::test
