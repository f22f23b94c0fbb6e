#!/usr/bin/env bats
load ../support/common

mount_writable() { fixture "$1"; mount_image "$1" "rw,${2:-}"; }
edit() { vim -u NONE -i NONE -N -es --cmd "set writebackup backupcopy=$1 backupskip= directory=. updatecount=1" -c "$2" -c x "$3"; }

@test "the shell, cp, mv, rm and truncate change a tape that hetget then reads" {
  mount_writable sample.het
  echo first >mnt/CARDS
  for word in second third; do /bin/echo "$word"; done >>mnt/CARDS
  { /bin/printf 'half a '; /bin/echo line; } >mnt/NOTES
  numbered_lines 5000 >notes.txt; cp notes.txt mnt/
  mv mnt/notes.txt mnt/MOVED; rm mnt/PACKED; truncate -s 0 mnt/REPORT; sort -r -o mnt/CARDS mnt/CARDS
  unmount_image
  same "$(legacyfs ls sample.het | xargs)" "CARDS NOTES REPORT EMPTY MOVED"
  for number in 1 2 3 5; do hercules_tool hetget -a -s sample.het "out$number" $number; done
  same "$(cat out1 out2 out3 | xargs)" "third second first half a line"
  diff out5 notes.txt
  contains "$(hetmap sample.het)" "Dataset Sequence    : '0005'"
  [[ ! -e sample.het.legacyfs-journal ]]
}

@test "mtdump accepts SIMH, E11 and TPC tapes" {
  for container in tap:-s e11:-e tpc:-c; do
    image=new.${container%:*}
    legacyfs create "$image" --format ibm-tape --volume NEW001
    run -6 legacyfs create "$image" --format ibm-tape
    mount_image "$image" rw,recfm=VB
    echo odd >mnt/ONE
    unmount_image
    run -0 mtdump "${container#*:}" "$image"
    contains "$output" "length = 11 (0xB)"
    contains "$output" "end of logical tape"
  done
}

@test "vim and sed keep a file's format and place" {
  for target in sample.aws:NOTES sample.cckd:LIB/ALPHA exchange.imd:CARDS; do
    image=${target%:*} file=${target#*:}
    mount_writable "$image"
    before="$(attribute "mnt/$file" recfm) $(legacyfs ls -R "$image" | xargs)"
    edit no 1s/^/a/ "mnt/$file"; edit yes 1s/^/b/ "mnt/$file"; sed -i 1s/^/c/ "mnt/$file"
    run ! sed -i '1s/^/€/' "mnt/$file"
    run ! edit no '1s/^/\=repeat("x", 90)/' "mnt/$file"
    format=$(attribute "mnt/$file" recfm)
    rm -f "mnt/$(dirname "$file")"/{sed*,.*.swp}
    unmount_image
    same "$format $(legacyfs ls -R "$image" | xargs)" "$before"
    same "$(legacyfs cat "$image" "$file" | head -1 | cut -c1-3)" cba
  done
}

@test "viewing a file in vim leaves the image alone" {
  mount_writable sample.aws
  edit no 1 mnt/CARDS
  unmount_image
  cmp sample.aws <(make-fixture sample.aws)
}

@test "cp, tar and rsync bring formats along, in the auto and rdw views" {
  fixture sample.aws; mount_image sample.aws
  cp -a mnt auto; cp -a mnt/.views/rdw rdw
  unmount_image
  for copy in 'cp -a auto/. mnt' 'rsync -aX auto/ mnt' 'tar --xattrs -C rdw -c . | tar --xattrs -C mnt/.views/rdw -x'; do
    legacyfs create --force new.aws --format ibm-tape; mount_image new.aws rw,lrecl=7
    bash -ec "set -o pipefail; $copy"
    unmount_image
    diff <(legacyfs ls -l sample.aws | sort) <(legacyfs ls -l new.aws | sort)
    cmp <(legacyfs cat new.aws .views/rdw/{CARDS,NOTES,PACKED}) <(cat rdw/{CARDS,NOTES,PACKED})
  done
}

@test "a refused write fails at once and leaves the old content" {
  mount_writable sample.aws
  run ! bash -c 'printf "%081d\n" 0 >mnt/CARDS'
  contains "$output" "File too large"
  run ! bash -c 'printf "€\n" >>mnt/CARDS'
  contains "$output" "Invalid or incomplete multibyte"
  contains "$(<log)" "cannot write CARDS: line 1 has 81 characters and the records hold 80"
  unmount_image
  cmp sample.aws <(make-fixture sample.aws)
}

@test "a sparse file is copied in, and a removed file stays readable" {
  mount_writable sample.aws
  truncate -s 300000 sparse; echo end >>sparse; cp --sparse=always sparse mnt/
  { rm mnt/CARDS; diff - <(numbered_lines 2500); } <mnt/CARDS
  unmount_image
  legacyfs cat sample.aws SPARSE | cmp - sparse
}

@test "Hercules reads the data sets and members of a new pack" {
  numbered_lines 3000 >text
  for pack in 2314:new.ckd 3350:new.cckd 3390:new.cckd; do
    image=${pack#*:}
    legacyfs create --force "$image" --format ibm-pack --volume NEW001 --device "${pack%:*}" --cylinders 30
    mount_image "$image" rw
    mkdir mnt/my.lib mnt/gone; rmdir mnt/gone
    for member in {1..300}; do echo "member $member" >"mnt/my.lib/m$member"; done
    cp text mnt/my.seq; cp text mnt/my.lib/big; cat text >>mnt/my.seq; rm mnt/my.lib/m1?; ln mnt/my.lib/big mnt/my.lib/alias
    unmount_image
    contains "$(dasdls "$image" 2>&1 0>/dev/null)" MY.LIB
    hercules_tool dasdseq "$image" MY.SEQ
    cmp MY.SEQ <(cat text text | dd conv=ebcdic,block cbs=80 status=none)
    for member in alias m300; do
      cmp <(dasdcat -i "$image" "MY.LIB/$member" 2>/dev/null 0>/dev/null) <(legacyfs cat "$image" ".views/raw/MY.LIB/$member")
    done
    [[ $image == *.ckd ]] || is_sound_cckd "$image"
  done
}

@test "what still has a temporary name at unmount is saved outside and reported" {
  mount_writable sample.aws
  echo precious >mnt/.draft
  run -6 unmount_image
  contains "$output" ".draft is a temporary name"
  same "$(cat state/legacyfs/unsaved-*/*)" precious
}

@test "a second writer is refused and an outside change ends in errors" {
  mount_writable sample.aws
  mkdir second
  run -6 legacyfs mount sample.aws second -o rw
  contains "$output" "another writer"
  echo junk >>sample.aws; cp sample.aws changed
  run ! cp /etc/hostname mnt/CARDS
  unmount_image
  cmp sample.aws changed
}

@test "a full host disk leaves the old content" {
  needs_root
  mkdir small; mount -t tmpfs -o size=400k none small
  make-fixture sample.aws >small/tape; mount_image small/tape rw
  numbered_lines 9000 >big
  run ! cp big mnt/CARDS
  contains "$output" "No space left"
  diff mnt/CARDS <(numbered_lines 2500)
  run -6 unmount_image
  cmp big state/legacyfs/unsaved-*/*
  cmp small/tape <(make-fixture sample.aws)
  umount small
}

@test "a daemon killed in mid-copy leaves the old content or the new" {
  fixture sample.aws; chmod 640 sample.aws
  legacyfs mount -f sample.aws mnt -o rw 3>&- &
  daemon=$!
  until mountpoint -q mnt; do sleep 0.02; done
  numbered_lines 1500000 >big
  cp big mnt/CARDS 3>&- &
  until [[ -s sample.aws.legacyfs-journal && $(stat -c %s sample.aws) -gt 1000000 ]]; do sleep 0.005; done
  kill -9 $daemon
  wait || true
  fusermount3 -u mnt
  same "$(stat -c %a sample.aws.legacyfs-journal)" 640
  legacyfs check sample.aws; legacyfs check sample.aws -o rw
  cmp sample.aws <(make-fixture sample.aws) || legacyfs cat sample.aws CARDS | cmp - big
}

@test "thousands of random operations agree with a plain directory" {
  for volume in ibm-tape:new.het: ibm-pack:new.cckd: ibm-pack:lib.cckd:LIB exchange-diskette:new.img:; do
    IFS=: read -r format image folder <<<"$volume"
    legacyfs create "$image" --format "$format" --cylinders 20
    rm -rf plain; mkdir plain
    for seed in 1 2 3; do
      mount_image "$image" rw
      mkdir -p "mnt/$folder"
      diff -r plain "mnt/$folder"
      exercise "mnt/$folder" plain $seed 100
      unmount_image
      legacyfs check "$image"
    done
    [[ $image != *.cckd ]] || is_sound_cckd "$image"
  done
}
