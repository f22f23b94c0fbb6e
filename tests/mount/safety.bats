#!/usr/bin/env bats
load ../support/common

@test "a name from the medium cannot leave a directory, drive a terminal or forge a log line" {
  numbered_lines 900 | make-tape F | head -c 40000 >tape.aws
  printf '../\033[2J\nX' | iconv -t IBM037 | dd of=tape.aws bs=1 seek=96 conv=notrunc status=none
  printf '\033c' | iconv -t IBM037 | dd of=tape.aws bs=1 seek=10 conv=notrunc status=none
  same "$(legacyfs ls tape.aws 2>/dev/null)" '%2E.%2F%1B[2J%0AX'
  for command in info 'ls -l' check 'info --json'; do
    # shellcheck disable=SC2086
    run legacyfs $command tape.aws
    run -1 grep -E $'\033|^X' <<<"$output"
  done
  run -1 legacyfs extract tape.aws deep/out -o salvage
  same "$(ls -A deep)" out
}

@test "a mount by root is closed to others unless it allows them" {
  needs_root
  as_nobody() { (cd mnt; setpriv --reuid=65534 --regid=65534 --clear-groups "$@"); }
  fixture sample.aws
  mount_image sample.aws suid,dev
  contains "$(findmnt --noheadings --output OPTIONS mnt)" nosuid,nodev
  run ! as_nobody cat CARDS
  unmount_image
  mount_image sample.aws allow_other
  as_nobody grep -q LINE CARDS
}

@test "journals and extracted files are no more readable than the image" {
  fixture sample.aws; chmod 600 sample.aws
  mount_image sample.aws rw; echo A >mnt/CARDS
  same "$(stat -c %a sample.aws.legacyfs-journal)" 600
  unmount_image
  legacyfs extract sample.aws out
  same "$(find out -mindepth 1 -perm /077)" ""
}
