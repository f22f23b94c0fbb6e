#!/usr/bin/env bats
load ../support/common

new_pack() { legacyfs create p.cckd --format ibm-pack --device 3350 --cylinders 20; }
listing() { legacyfs ls -R "$1" | xargs; }

@test "put, mv, rm and mkdir make a pack that Hercules reads" {
  new_pack; numbered_lines 50 >a; numbered_lines 3 >b
  legacyfs mkdir p.cckd MY.JCL OTHER
  legacyfs put p.cckd a b MY.JCL
  legacyfs put p.cckd - 'other(piped)' <b
  legacyfs mv p.cckd 'MY.JCL(A)' 'MY.JCL(FIRST)'
  legacyfs mv p.cckd MY.JCL/B OTHER
  same "$(listing p.cckd)" "MY.JCL MY.JCL/FIRST OTHER OTHER/B OTHER/PIPED"
  hercules_tool dasdpdsu p.cckd MY.JCL ascii
  sed 's/ *$//' first.mac | cmp - a
  run -6 legacyfs rm p.cckd OTHER
  contains "$output" "it holds 2 files; -r removes"
  legacyfs rm p.cckd MY.JCL 'MY.JCL(FIRST)' my.jcl/first
  legacyfs rm -r p.cckd OTHER
  same "$(listing p.cckd)" ""
  is_sound_cckd p.cckd
}

@test "a command with one bad operand changes nothing" {
  new_pack; mkdir d e; echo ok | tee a d/a e/A >long.name; printf '%090d\n' 1 >wide
  legacyfs mkdir p.cckd LIB -o lrecl=80; legacyfs put p.cckd a LIB; cp p.cckd before
  echo other >a
  run -6 legacyfs put p.cckd a wide LIB
  contains "$output" "wide: cannot write LIB/WIDE: line 1"
  run -6 legacyfs put p.cckd a long.name LIB
  run -6 legacyfs put p.cckd d/a e/A LIB
  contains "$output" "it would replace LIB/A"
  run -4 legacyfs put p.cckd a absent LIB
  run -2 legacyfs put p.cckd a d LIB
  run -2 legacyfs put p.cckd - LIB <a
  run -5 legacyfs put p.cckd a 'NONE(A)'
  run -5 legacyfs put p.cckd a wide LIB/A
  run -5 legacyfs rm p.cckd LIB/A LIB/NONE
  run -5 legacyfs rm -r p.cckd 'LIB()'
  run -2 legacyfs put p.cckd a ''
  run -4 sh -c 'legacyfs put p.cckd - LIB/B <&-'
  run -6 legacyfs mkdir p.cckd NEW LIB
  run -6 legacyfs rm p.cckd LIB/A -o ro
  cmp p.cckd before
  [[ ! -e state ]]
}

@test "put -r gives a folder a directory where there can be one" {
  mkdir -p top/sub; echo 1 >top/one; echo 2 >top/sub/two; echo 3 >top/sub/.hidden
  legacyfs create d.img --format gcos6-disk
  run -0 legacyfs put -r d.img top /
  contains "$output" "top/sub/.hidden is hidden"
  same "$(legacyfs cat d.img TOP/ONE TOP/SUB/TWO | xargs)" "1 2"
  legacyfs create t.aws --format ibm-tape
  run -6 legacyfs put -r t.aws top /
  legacyfs put -r t.aws top/sub /
  same "$(listing t.aws)" TWO
  new_pack
  legacyfs put -r p.cckd top/sub MY.LIB; legacyfs put -r p.cckd top/sub/. /
  same "$(listing p.cckd)" "MY.LIB MY.LIB/TWO TWO"
}

@test "commands store the names that a mount takes for temporary, and follow views" {
  legacyfs create t.aws --format ibm-tape; echo text >notes.tmp; printf '\x00\x06\x00\x00\xc1\xc2' >described
  legacyfs put t.aws notes.tmp /
  legacyfs put t.aws described '.views/rdw/V(1)'
  legacyfs mv t.aws NOTES.TMP 4913
  same "$(legacyfs cat t.aws 4913 'V(1)' | xargs)" "text AB"
  legacyfs put t.aws notes.tmp .x
  mount_image t.aws rw; echo escaped >mnt/%41; unmount_image
  same "$(legacyfs cat t.aws %2EX A | xargs)" "text escaped"
  printf 'K%s\n' 1 2 3 4 | legacyfs put t.aws - KEYS
  legacyfs rm t.aws .views/records/KEYS/0000000{1,3}
  same "$(legacyfs cat t.aws KEYS | xargs)" "K2 K4"
}

@test "cat needs no path where there is one file" {
  printf '%-80s' HELLO | iconv -t IBM037 >bare
  same "$(legacyfs cat bare -o lrecl=80)" HELLO
  fixture sample.aws
  run -2 legacyfs cat sample.aws
  contains "$output" "holds several files"
}
