cmake_minimum_required(VERSION 3.22)
project(legacyfs VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Shows legacy tapes, disk packs and record files as directories")

option(LEGACYFS_TESTS "Build the tests and benchmarks" OFF)
option(LEGACYFS_BATCH "Compile the files of each folder as one" ON)
option(LEGACYFS_WERROR "Treat warnings as errors" OFF)
set(LEGACYFS_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Designated initialisers leave fields out on purpose. GCC 12 sees overlaps in plain string code.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<BOOL:${LEGACYFS_WERROR}>:-Werror>)
add_compile_definitions(_FILE_OFFSET_BITS=64)
include_directories(${PROJECT_SOURCE_DIR})
if(LEGACYFS_SANITIZE)
  add_compile_options(-fsanitize=${LEGACYFS_SANITIZE} -fno-sanitize-recover=all -gline-tables-only)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${LEGACYFS_SANITIZE})
endif()

find_package(Threads REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(fuse REQUIRED IMPORTED_TARGET fuse3>=3.12)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(magic REQUIRED IMPORTED_TARGET libmagic)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

# Compiles the files of each folder as one, which more than halves the build. So two files of a
# folder cannot have the same local name.
function(batch_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${LEGACYFS_BATCH} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# A floor is a library made of every source file in its folder.
function(add_floor folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(legacyfs_${folder} STATIC ${sources})
  target_link_libraries(legacyfs_${folder} ${ARGN})
  batch_by_folder(legacyfs_${folder})
  target_precompile_headers(legacyfs_${folder} PRIVATE <algorithm> <functional> <map> <memory> <mutex>
                            <optional> <span> <fmt/core.h>)
endfunction()

# Highway includes this file again for each instruction set.
set_source_files_properties(formats/text/vector_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_floor(devices PUBLIC fmt::fmt Threads::Threads
                  PRIVATE spdlog::spdlog BZip2::BZip2 PkgConfig::deflate LibLZMA::LibLZMA
                          OpenSSL::Crypto PkgConfig::zstd ZLIB::ZLIB)
add_floor(formats PUBLIC legacyfs_devices PRIVATE PkgConfig::highway PkgConfig::utf8proc)
add_floor(fs PUBLIC legacyfs_formats nlohmann_json::nlohmann_json
             PRIVATE tomlplusplus::tomlplusplus PkgConfig::fuse PkgConfig::magic SQLite::SQLite3)

add_subdirectory(mount-helpers)
if(LEGACYFS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
