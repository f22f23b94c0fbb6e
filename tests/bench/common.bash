# What the benchmarks share. Each runs in a temporary directory and prints one line for each ratio.
set -euo pipefail

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${LEGACYFS_BUILD:-$project/build}
PATH=$build:$build/tests:$PATH
work=$(mktemp -d)
trap 'fusermount3 -quz "$work/mnt" || true; rm -rf "$work"' EXIT
cd "$work" && mkdir mnt
export XDG_CACHE_HOME=$work/cache

# seconds COMMAND [PREPARE]: the median wall time of three runs, after one to warm the page cache.
seconds() {
  hyperfine --warmup 1 --runs "${RUNS:-3}" --shell bash --ignore-failure --prepare "${2:-true}" \
    --export-json times.json "$1" >/dev/null 2>&1
  jq '.results[0].median' times.json
}

# ratio TITLE A B TARGET: prints A / B.
ratio() {
  awk -v title="$1" -v a="$2" -v b="$3" -v target="$4" \
    'BEGIN { printf "%-66s %6.2fx  (%.3f / %.3f; target %s)\n", title, a / b, a, b, target }'
}

# duration TITLE SECONDS TARGET
duration() { printf '%-66s %6.2f s (target %s)\n' "$@"; }

# mounted IMAGE OPTIONS COMMAND: a command line that mounts, runs COMMAND and unmounts.
mounted() { echo "legacyfs mount $1 mnt -o '$2' && { $3; } >/dev/null; legacyfs unmount mnt"; }

# daemon_memory TITLE IMAGE OPTIONS COMMAND TARGET: prints the daemon's peak while COMMAND runs.
daemon_memory() {
  legacyfs mount -f "$2" mnt -o "$3" &
  until mountpoint -q mnt; do sleep 0.02; done
  bash -c "$4" >/dev/null
  awk -v title="$1" -v target="$5" \
    '/VmHWM/ { printf "%-66s %6.0f MiB (target %s)\n", title, $2 / 1024, target }' "/proc/$!/status"
  legacyfs unmount mnt
}

# program_text BYTES: lines like assembler source, which fill that many bytes of 80-column cards.
program_text() {
  awk -v lines=$(($1 / 80)) 'BEGIN {
    split("L LA ST MVC CLI BNE BALR USING DC DS", operation)
    split("LOAD THE BASE|SAVE THE RETURN ADDRESS||NEXT ENTRY IN THE TABLE|", remark, "|")
    for (i = 0; i < lines; i++) {
      line = sprintf("%-8s %-5s R%d,FIELD%d  %s", i % 7 ? "" : "L" i % 99991, operation[1 + int(rand() * 10)],
                     rand() * 16, rand() * 9999, remark[1 + int(rand() * 5)])
      sub(/ +$/, "", line)
      print line
    }
  }'
}
