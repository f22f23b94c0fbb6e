#!/usr/bin/env bats
load ../support/common

on_terminal() { script --quiet --return --command "$1" /dev/null </dev/null | tr -d '\r'; }

@test "a refused save is explained in .views/log, and again by unmount" {
  fixture sample.aws
  mount_image sample.aws rw
  same "$(cat mnt/.views/log)" ""
  run ! vim -Nes -u NONE -i NONE -c 'normal 90Ax' -c wq mnt/CARDS
  run ! ln -s CARDS mnt/LINK
  contains "$(cat mnt/.views/log)" "cannot write CARDS: line"
  run -0 legacyfs umount mnt
  same "$(grep -c 'cannot write CARDS: line' <<<"$output") $(grep -c 'no symbolic links' <<<"$output")" "1 1"
}

@test "the log of a read-only mount and of a collection grows with the damage" {
  mkdir shelf; fixture sample.aws; head -c 5000 sample.aws >shelf/cut.aws
  for image in shelf/cut.aws:mnt/CARDS shelf:mnt/cut.aws/CARDS; do
    mount_image "${image%:*}"
    run -1 grep -q "cut off" mnt/.views/log
    run -1 cat "${image#*:}"
    grep -q "CARDS.*cut off" mnt/.views/log
    same "$(stat -c %s mnt/.views/log)" "$(wc -c <mnt/.views/log)"
    same "$(unmount_image 2>&1)" ""
  done
}

@test "info gives a line to each of several images, and counts the files of one" {
  mkdir shelf; echo letter >shelf/letter; echo text >a; head -c 999 /bin/sh >b
  legacyfs create shelf/a.aws --format ibm-tape --volume FIRST; legacyfs put shelf/a.aws a b /
  legacyfs create shelf/b.aws --format ibm-tape --volume SECOND
  same "$(legacyfs info shelf | tr -s ' ')" "a.aws ibm-tape FIRST 2 files
b.aws ibm-tape SECOND 0 files
letter not a recognised volume: it is ASCII text"
  same "$(legacyfs info shelf/*.aws | wc -l)" 2
  run -3 legacyfs info shelf/*
  same "$(legacyfs info shelf --json | jq -c '[.images[] | .files]')" "[2,0,null]"
  same "$(legacyfs info shelf/*.aws --json | jq -c '[.system, .images[1].volume, .images[1].container]')" '["ibm-tape","SECOND","aws"]'
  contains "$(legacyfs info shelf/a.aws)" "1 text file, 1 binary file"
}

@test "a file that is no volume gets two lines, and -v every bid" {
  seq 100 >numbers; tar -cf 'my file' numbers
  run -3 legacyfs ls 'my file'
  same "${#lines[@]} ${lines[1]}" "2 Unpack it first: tar -xf 'my file'"
  run -3 legacyfs ls -v 'my file'
  for name in $(legacyfs formats --json | jq -r '.formats[].name'); do contains "$output" " $name "; done
}

@test "ls and mount point to salvage only where it shows more" {
  legacyfs create new.aws --format ibm-tape; echo a | legacyfs put new.aws - A
  fixture sample.aws
  # The old files follow from their first header label on.
  { cat new.aws; printf '\x50\0\0\0'; tail -c +91 sample.aws; } >reused.aws
  run --separate-stderr -0 legacyfs ls reused.aws
  same "$output" A
  contains "${stderr:?}" "-o salvage shows $(legacyfs ls sample.aws | wc -l) more files"
  contains "$(legacyfs mount reused.aws mnt 2>&1 3>&-)" "-o salvage shows"
  same "$(legacyfs ls reused.aws -o salvage 2>&1 >/dev/null)$(legacyfs ls -l sample.aws 2>&1 >/dev/null)" ""
  head -c 5000 sample.aws >cut.aws
  same "$(legacyfs ls -l cut.aws 2>&1 | grep -c '1 file is damaged; -o salvage')" 1
  contains "$(legacyfs ls cut.aws 2>&1 >/dev/null)" "1 file is damaged; -o salvage"
  contains "$(legacyfs info cut.aws sample.aws)" "1 file  (damaged)"
}

@test "check does not call a tape sound that may lack files" {
  fixture sample.aws; head -c -6 sample.aws >open.aws
  run -0 legacyfs check open.aws
  contains "$output" "files may be missing"
  [[ $output != *sound* ]]
  same "$(legacyfs check open.aws --json | jq .complete) $(legacyfs check sample.aws --json | jq .complete)" "false true"
}

@test "a terminal gets a header, counts of members and progress, and a pipe none" {
  legacyfs create p.cckd --format ibm-pack --device 3350 --cylinders 10
  mkdir lib; echo a | tee lib/a >lib/b
  contains "$(on_terminal 'legacyfs put -r p.cckd lib /')" "%"
  contains "$(on_terminal 'legacyfs check p.cckd')" "%"
  listing=$(on_terminal 'legacyfs ls -l p.cckd')
  same "$(head -1 <<<"$listing" | xargs)" "VIEW RECFM LRECL RECORDS SIZE DATE NAME"
  contains "$listing" "LIB/  (2 members)"
  same "$(legacyfs ls -l p.cckd 2>&1 | cut -c1-36,48-)" "dir   FB      80        -          0 LIB/"
  same "$(legacyfs check p.cckd 2>&1 | wc -l)" 1
}

@test "every page of help fits 80 columns, and each option is on one" {
  (($(legacyfs --help | wc -l) <= 34))
  for topic in "" $(legacyfs complete topics); do legacyfs help ${topic:+"$topic"}; done >pages
  run -1 grep '.\{81\}' pages
  for name in $(legacyfs complete options); do grep -q "^  $name" pages || same "$name" "in the help"; done
  run -1 grep '^  rmk=' <(legacyfs help options)
  contains "$(legacyfs help cyber-tape)" "  rmk="
  same "$(legacyfs put --help)" "$(legacyfs help put)"
}

@test "a name is suggested only when it is close" {
  fixture sample.aws
  contains "$(legacyfs comit 2>&1)" "did you mean commit?"
  contains "$(legacyfs ls sample.aws -o veiw=raw 2>&1)" "did you mean view?"
  contains "$(legacyfs help burroughs-lib 2>&1)" "did you mean burroughs-library?"
  for wrong in frobnicate "ls sample.aws -o banana" "ls sample.aws -o codepage=klingon" "help ibm"; do
    read -ra words <<<"$wrong"
    run -2 legacyfs "${words[@]}"
    [[ $output != *"did you mean"* ]]
  done
}

@test "the man page and completion follow the tables" {
  legacyfs help --man | diff - "$project/docs/man/legacyfs.1"
  # shellcheck source=mount-helpers/legacyfs.bash
  source "$project/mount-helpers/legacyfs.bash"
  completed() { COMP_WORDS=(legacyfs "$@") COMP_CWORD=$# COMPREPLY=(); _legacyfs legacyfs || true; echo "${COMPREPLY[*]}"; }
  same "$(completed co)" commit
  same "$(completed put --rec)" --recursive
  same "$(completed ls x -o rw,ov)" rw,overlay=
  same "$(completed ls x -o rw,view = rawr)" rawrecords
  same "$(completed ls x -o view = raw,sal)" raw,salvage
  same "$(completed help cy)" cyber-tape
}
