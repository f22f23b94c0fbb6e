#!/usr/bin/env bats
load ../support/common

@test "an overlay lasts over mounts, and the image is not even opened for writing" {
  fixture sample.het; cp -p sample.het before
  legacyfs mount -f sample.het mnt -o rw,overlay=trial 3>&- &
  until mountpoint -q mnt; do sleep 0.02; done
  sed -i 's/LINE 7$/SEVEN/' mnt/CARDS
  same "$(find "/proc/$!/fd" -lname '*/sample.het' -printf '%M\n' | cut -c2-3 | sort -u)" r-
  run -6 legacyfs commit sample.het -o overlay=trial
  unmount_image
  mount_image sample.het rw,overlay=trial
  rm mnt/NOTES; echo new >mnt/FRESH
  unmount_image
  cmp sample.het before; [[ ! sample.het -nt before ]]
  same "$(legacyfs diff sample.het -o overlay=trial | xargs)" "changed CARDS removed NOTES added FRESH"
  legacyfs commit sample.het -o overlay=trial
  same "$(echo trial*)" "trial*"
  same "$(legacyfs diff before sample.het --json | jq -c '[.added, .removed, .changed]')" '[["FRESH"],["NOTES"],["CARDS"]]'
  hercules_tool hetget -a -s sample.het cards 1
  same "$(sed -n 7p cards)" SEVEN
}

@test "a commit packs a compressed image again, for its own program to read" {
  fixture sample.aws; echo new >a
  cp sample.aws wanted.aws; legacyfs put wanted.aws a CARDS
  for packer in gzip bzip2 xz zstd; do
    $packer <sample.aws >packed; chmod 640 packed
    run -6 legacyfs put packed a CARDS
    contains "$output" "-o overlay=FILE"
    legacyfs put packed a CARDS -o overlay=trial
    same "$(stat -c %a trial)" 640
    legacyfs commit packed -o overlay=trial
    $packer -dc <packed | cmp - wanted.aws
    same "$(stat -c %a packed)" 640
  done
}

@test "a daemon that is killed leaves its overlay whole" {
  fixture sample.aws; numbered_lines 200000 >long
  legacyfs mount -f sample.aws mnt -o rw,overlay=trial 3>&- &
  daemon=$!
  until mountpoint -q mnt; do sleep 0.02; done
  cp long mnt/CARDS
  while numbered_lines 5 >mnt/CARDS && cp long mnt/CARDS; do :; done 2>/dev/null 3>&- &
  sleep 0.5; kill -9 "$daemon"; wait
  [[ $(legacyfs cat sample.aws CARDS -o overlay=trial | wc -l) =~ ^(5|200000)$ ]]
  legacyfs commit sample.aws -o overlay=trial
  legacyfs check sample.aws
}

@test "diff goes into libraries, and says where damage limits it" {
  legacyfs create p.cckd --format ibm-pack --device 3350 --cylinders 10
  mkdir lib; echo a >lib/a; echo b >lib/b; legacyfs put -r p.cckd lib /
  legacyfs put -r p.cckd lib OTHER -o overlay=trial
  legacyfs put p.cckd lib/a 'LIB(B)' -o overlay=trial
  same "$(legacyfs diff p.cckd -o overlay=trial | xargs)" "changed LIB/B added OTHER/ added OTHER/A added OTHER/B"
  fixture sample.aws; head -c 5000 sample.aws >cut.aws
  run -1 legacyfs diff cut.aws cut.aws
  contains "$output" "CARDS: only what can be read is compared"
  run -2 legacyfs diff sample.aws
}

@test "a new shadow takes the changes, and Hercules reads it" {
  legacyfs create p.cckd --format ibm-pack --device 3350 --cylinders 40; cp p.cckd before
  mount_image p.cckd 'rw,shadow=p_*.cckd'; numbered_lines 500 >mnt/TRIAL.DATA; unmount_image
  numbered_lines 3 | legacyfs put p.cckd - SECOND -o shadow=p_1.cckd,shadow=p_2.cckd
  cmp p.cckd before
  is_sound_cckd p_1.cckd; is_sound_cckd p_2.cckd
  hercules_tool dasdcopy -q p.cckd 'sf=p_*.cckd' merged.cckd
  same "$(legacyfs cat merged.cckd TRIAL.DATA SECOND | wc -l)" 503
  same "$(legacyfs diff p.cckd -o 'shadow=p_*.cckd' 2>&1 | xargs)" "added TRIAL.DATA added SECOND"
}

@test "an overlay on a shadow knows the pack beneath it" {
  for n in 1 2; do
    legacyfs create p$n.cckd --format ibm-pack --device 3350 --cylinders 10 --volume PACK0$n
    legacyfs ls p$n.cckd -o rw,shadow=s$n
  done
  cmp s1 s2
  legacyfs mkdir p1.cckd LIB -o shadow=s1,overlay=trial
  run -6 legacyfs commit p2.cckd -o shadow=s2,overlay=trial
  run -6 legacyfs commit p1.cckd -o overlay=trial
  legacyfs commit p1.cckd -o shadow=s1,overlay=trial
  same "$(legacyfs ls p1.cckd -o shadow=s1) $(legacyfs ls p1.cckd)" "LIB "
}

@test "a writable overlay holds its image, and says when that is replaced all the same" {
  fixture sample.aws; gzip -k sample.aws; echo a >a
  mount_image sample.aws.gz rw,overlay=trial
  legacyfs put sample.aws.gz a A -o overlay=other
  run -6 legacyfs commit sample.aws.gz -o overlay=other
  gzip -f sample.aws
  run ! cp a mnt/LATE
  contains "$(cat mnt/.views/log)" "changed by another program"
  unmount_image
}

@test "diff pairs two images that are one file each" {
  printf '%-80s' A B | tee one >two; printf '%-80s' A C >three
  same "$(legacyfs diff one two -o lrecl=80) $(legacyfs diff one three -o lrecl=80)" " changed three"
}

@test "a pack that is opened without its shadow says so" {
  for name in p p2 pp; do legacyfs create $name.cckd --format ibm-pack --device 3350 --cylinders 10; done
  legacyfs mkdir p.cckd LIB -o shadow=p_1.cckd
  contains "$(legacyfs ls p.cckd 2>&1 >/dev/null)" "add -o shadow=p_1.cckd"
  same "$(legacyfs ls p.cckd -o shadow=./p_1.cckd 2>&1) $(legacyfs ls pp.cckd 2>&1)" "LIB "
  run -4 legacyfs ls p.cckd -o shadow=p_9.cckd
  legacyfs create plain.ckd --format ibm-pack --device 3350 --cylinders 10
  run -2 legacyfs mkdir plain.ckd LIB -o shadow=plain_1.ckd
  [[ ! -e p_9.cckd && ! -e plain_1.ckd ]]
}
