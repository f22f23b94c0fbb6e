find_package(Catch2 2.13 REQUIRED)
find_program(BATS bats REQUIRED)
include(Catch)

# Tests are quick to run and slow to compile.
if(NOT LEGACYFS_SANITIZE)
  add_compile_options(-O0)
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support OBJECT ${support_sources})
target_link_libraries(test_support PUBLIC legacyfs_fs BZip2::BZip2 PkgConfig::deflate)
batch_by_folder(test_support)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp model/*.cpp)
list(REMOVE_DUPLICATES test_sources)
add_executable(unit-tests programs/unit_tests.cpp ${test_sources})
target_link_libraries(unit-tests PRIVATE test_support Catch2::Catch2 PkgConfig::highway)
target_precompile_headers(unit-tests PRIVATE support/testing.h)
set_source_files_properties(programs/unit_tests.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
                            SKIP_UNITY_BUILD_INCLUSION ON)
batch_by_folder(unit-tests)
catch_discover_tests(unit-tests PROPERTIES TIMEOUT 300)

add_executable(make-fixture programs/make_fixture.cpp)
target_link_libraries(make-fixture PRIVATE test_support)

add_executable(make-keyed-pack programs/make_keyed_pack.cpp)
target_link_libraries(make-keyed-pack PRIVATE test_support)

add_executable(make-tape programs/make_tape.cpp support/data.cpp)
target_compile_options(make-tape PRIVATE -O2)
target_link_libraries(make-tape PRIVATE legacyfs_formats BZip2::BZip2 PkgConfig::deflate)

add_executable(exercise programs/exercise.cpp)
target_link_libraries(exercise PRIVATE Threads::Threads)

add_executable(fuzz EXCLUDE_FROM_ALL fuzz/targets.cpp)
target_link_libraries(fuzz PRIVATE test_support)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer)

# Each @test of a bats file is one CTest test.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS *.bats)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scripts})
foreach(script ${scripts})
  get_filename_component(group ${script} NAME_WE)
  file(STRINGS ${script} lines REGEX "^@test ")
  foreach(line ${lines})
    string(REGEX REPLACE "^@test \"(.*)\" {$" "\\1" name "${line}")
    string(REGEX REPLACE "[^A-Za-z0-9 ]" "." pattern "${name}")
    add_test(NAME "${group}: ${name}" COMMAND ${BATS} --filter "^${pattern}$" ${script})
    set_tests_properties("${group}: ${name}" PROPERTIES TIMEOUT 600 LABELS ${group}
                         ENVIRONMENT LEGACYFS_BUILD=${PROJECT_BINARY_DIR}
                         SKIP_REGULAR_EXPRESSION "# skip" FAIL_REGULAR_EXPRESSION "^1\\.\\.0")
  endforeach()
endforeach()
