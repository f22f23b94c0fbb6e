# What every bats file loads. A test runs in a directory of its own, and its mounts end with it.
bats_require_minimum_version 1.5.0

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${LEGACYFS_BUILD:-$project/build}
corpus=$project/../shared/corpus
PATH=$build:$build/tests:$PATH
export LC_ALL=C.UTF-8 TZ=UTC

setup() {
  cd "$BATS_TEST_TMPDIR" || return
  export XDG_CACHE_HOME=$PWD/cache XDG_STATE_HOME=$PWD/state
  mkdir mnt
}

teardown() {
  cd / || return
  findmnt --raw --noheadings --output TARGET | grep -F "$BATS_TEST_TMPDIR/" | sort -r |
    xargs --no-run-if-empty --max-args=1 fusermount3 -uz
  if [[ -s $BATS_TEST_TMPDIR/log ]]; then tail "$BATS_TEST_TMPDIR/log"; fi
}

needs_corpus() { [[ -d $corpus ]] || skip "the corpus is absent"; }
needs_root() { ((EUID == 0)) || skip "this needs root"; }

fixture() { make-fixture "$1" | dd of="$1" status=none; }

# mount_image IMAGE [OPTIONS]: on ./mnt, logging to ./log.
mount_image() { legacyfs mount "$1" mnt -o "log=$PWD/log,${2:-}" 3>&-; }
unmount_image() { legacyfs unmount mnt; }

attribute() { getfattr --only-values --name "user.$2" "$1"; }
numbered_lines() { seq --format 'LINE %.0f' "$1"; }

same() {
  [[ $1 == "$2" ]] || { printf 'got:      %s\nexpected: %s\n' "$1" "$2" >&2 && return 1; }
}

contains() {
  [[ $1 == *"$2"* ]] || { printf '%s\nlacks: %s\n' "$1" "$2" >&2 && return 1; }
}

# expected_rows IMAGE GROUP: compares ./mnt with the rows of the corpus's expected.tsv.
expected_rows() {
  local files view path records sha256 rdw candidate
  files=$(find mnt/ -type f -printf '/%P\n')
  while IFS=$'\t' read -r _ _ path records view sha256 rdw; do
    while read -r candidate; do
      # shellcheck disable=SC2053 # the path is a pattern
      [[ $candidate == */$path ]] || continue
      [[ $(sha256sum <"mnt/.views/$view$candidate") == "$sha256"* ]] || continue
      [[ $rdw == - || $(sha256sum <"mnt/.views/rdw$candidate") == "$rdw"* ]] || continue
      [[ $records == - || $(attribute "mnt$candidate" legacyfs.records) == "$records" ]] && continue 2
    done < <(grep -F -- "${path##*\*}" <<<"$files")
    echo "$1: no file matches $path ($records records, $view $sha256)" >&2
    return 1
  done < <(grep -F "$1"$'\t'"$2"$'\t' "$corpus/expected.tsv")
}
