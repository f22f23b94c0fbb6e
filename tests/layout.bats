#!/usr/bin/env bats
load support/common

includes() { grep -rnE "#include [\"<]($1)" "${@:2}"; }

@test "includes point down only" {
  cd "$project"
  run -1 includes 'formats/|fs/|mount-helpers/|tests/' devices
  run -1 includes 'fs/|mount-helpers/|tests/' formats
  run -1 includes 'mount-helpers/|tests/' fs
  run -1 includes 'tests/' mount-helpers
  run -1 includes 'fuse' devices formats fs mount-helpers --exclude-dir=fuse
}

@test "no system includes another" {
  cd "$project"
  for system in formats/*/system.h; do
    folder=${system%/system.h}
    run -1 includes "$folder/" formats fs --exclude-dir="${folder#*/}" --exclude=registry.cpp
  done
}

@test "the docs name every option and format" {
  for name in $(legacyfs --help | sed -n '/^Options for -o/,/^$/s/^  \([a-z_]*\).*/\1/p'); do
    grep -q "\`${name}[=\`]" "$project/docs/options.md" || same "$name" "an option in the docs"
  done
  for name in $(legacyfs formats --json | jq -r '.formats[].name'); do
    grep -rq "\`$name\`" "$project/docs" || same "$name" "a format in the docs"
  done
}
