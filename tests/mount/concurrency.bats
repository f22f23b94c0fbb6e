#!/usr/bin/env bats
load ../support/common

# reader N: compares pieces of the tape's first file with its text until the file "stop" appears.
reader() {
  RANDOM=$1
  until [[ -e stop ]]; do
    skip=$((RANDOM * 8))
    cmp --ignore-initial=$skip --bytes=50000 mnt/STABLE text || return
  done
}

# LEGACYFS_STRESS_SECONDS=300 makes this the long test.
@test "32 readers and 2 writers see no wrong byte" {
  legacyfs create tape.aws --format ibm-tape
  legacyfs mount -f tape.aws mnt -o rw 3>&- &
  daemon=$!
  until mountpoint -q mnt; do sleep 0.05; done
  numbered_lines 120000 | tee text >mnt/STABLE # long enough for a commit on two threads
  jobs=()
  for i in $(seq 32); do reader "$i" & jobs+=($!); done
  for name in ONE TWO; do
    until [[ -e stop ]]; do numbered_lines $((RANDOM % 500)) >$name; cp $name mnt/; cmp $name mnt/$name; done &
    jobs+=($!)
  done
  half=$((${LEGACYFS_STRESS_SECONDS:-6} / 2))
  for _ in 1 2; do sleep $half; grep VmRSS "/proc/$daemon/status" >&3; done
  touch stop
  for job in "${jobs[@]}"; do wait "$job"; done
  unmount_image
  legacyfs check tape.aws
}

@test "many readers share a collection of more images than stay open" {
  mkdir shelf; legacyfs create shelf/0.het --format ibm-tape
  mount_image shelf/0.het rw; numbered_lines 9000 | tee text >mnt/DATA; unmount_image
  for i in $(seq 40); do cp shelf/0.het "shelf/$i.het"; done
  mount_image shelf
  for _ in 1 2; do seq 40; done | xargs --max-procs=12 -I{} cmp text mnt/{}.het/DATA
  unmount_image
}
