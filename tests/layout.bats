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

@test "each floor has its folders, and no others" {
  cd "$project"
  folders() { find "$1" -mindepth 1 -maxdepth 1 -type d -printf '%f\n' | sort | xargs; }
  same "$(folders devices)" "base disk image tape"
  same "$(folders formats)" "archives copybook labels model records systems text"
  same "$(folders fs)" "backup export fuse options reports tree views volume write"
  same "$(find fs formats/systems formats/archives -maxdepth 1 -type f)" ""
}

@test "a system or archive is a folder that only the registry includes" {
  cd "$project"
  for folder in formats/systems/* formats/archives/*; do
    name=${folder##*/}
    grep -q "#include \"$folder/$name.h\"" formats/registry.cpp
    same "$(includes "$folder/" formats fs mount-helpers | grep -vE "^($folder/|formats/registry.cpp)")" ""
  done
}

# The files at the top of a floor count as one folder.
@test "includes form no cycle between the folders of a floor" {
  cd "$project"
  for depth in 2 3; do
    includes 'devices/|formats/|fs/' devices formats fs | sed -E 's|/[^/]*:[0-9]+:#include "(.*)/.*| \1|' |
      sed -E "s|(([^ /]+/){$((depth - 1))}[^ /]+)[^ ]*|\\1|g" | tsort >/dev/null
  done
}

@test "the docs name every option and format" {
  for name in $(legacyfs complete options | tr -d =); do
    grep -q "\`${name}[=\`]" "$project/docs/options.md" || same "$name" "an option in the docs"
  done
  for name in $(legacyfs formats --json | jq -r '.formats[].name'); do
    grep -rq "\`$name\`" "$project/docs" || same "$name" "a format in the docs"
  done
}
