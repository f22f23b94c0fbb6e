#pragma once

// What every unit test includes.
#include <catch2/catch.hpp>

#include "tests/support/opened.h"

namespace legacyfs::test {
using Catch::Contains;
}

// Checks that `action` throws an Error of that kind whose message has `text` in it.
#define CHECK_FAILS(action, expected_kind, text)                          \
  do {                                                                    \
    const Error failure = failure_of([&] { static_cast<void>(action); }); \
    CHECK_THAT(failure.what(), Contains(text));                           \
    CHECK(failure.kind() == ErrorKind::expected_kind);                    \
  } while (false)
