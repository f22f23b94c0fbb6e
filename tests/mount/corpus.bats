#!/usr/bin/env bats
load ../support/common

# group_is_exact GROUP [OPTIONS]
group_is_exact() {
  needs_corpus
  local image images
  images=$(awk -F'\t' -v group="$1" '$2 == group { print $1 }' "$corpus/expected.tsv" | sort -u)
  [[ -n $images ]]
  for image in $images; do
    mount_image "$corpus/$image" "${2:-}"
    expected_rows "$image" "$1"
    unmount_image
  done
}

@test "every tape row is exact" {
  group_is_exact tape nesting=0
}

@test "every pack row is exact" {
  group_is_exact pack nesting=0
}

@test "every unload row is exact" {
  group_is_exact unload nesting=1
}

@test "every diskette row is exact" {
  group_is_exact diskette
}

@test "the ZIP files on a pack pass unzip" {
  needs_corpus
  mount_image "$corpus/packs/tk4-pub010-3350.cckd" view=raw
  for zip in mnt/*.ZIP; do unzip -tq "$zip"; done
}

@test "every tape mounts with files, unless it is freshly initialised" {
  needs_corpus
  for image in "$corpus"/tapes/*; do
    mount_image "$image"
    [[ -n $(ls mnt) || $(stat -c %s "$image") -lt 200 ]]
    unmount_image
  done
}
