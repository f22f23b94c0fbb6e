#!/usr/bin/env bats
load ../support/common

# run_page NAME: runs the sh blocks of a page of the manual.
run_page() {
  # shellcheck disable=SC2016
  sed -n '/^```sh$/,/^```$/{/^```/!p}' "$project/docs/$1.md" >page.sh
  bash -euo pipefail page.sh 3>&-
}

@test "the commands of the backup page work" {
  mkdir shelf; fixture sample.het; fixture ansi.tap; cp sample.het reel.het; mv sample.het ansi.tap shelf
  run_page backup
  same "$(records_of copy.tap)" "$(records_of reel.het)"
  same "$(records_of fromtar.aws)" "$(records_of reel.het)"
  same "$(jq -s 'map(.sound) | length' index.jsonl) $(cat copied)" "2 "
}

@test "the commands of the migration page work" {
  printf '\xf0\xf0\xf4\xf1\xf7\xc1\xc4\xc1\x40\x40\x00\x12\x34\x5d\x99' >master.dat
  run_page migration
  same "$(tail -1 master.csv)" "417,ADA,-123.45"
  same "$(sqlite3 master.sqlite 'select BALANCE from CUSTOMER')" -123.45
  same "$(legacyfs layout master.cpy)" "$(sed -n '/\$ legacyfs layout/,/^$/s/^     / /p' "$project/docs/copybooks.md")"
  same "$(od -An -tx1 -j10 master.dat | xargs)" "00 10 00 0c 99"
}

@test "the commands of the export page work" {
  same "$(run_page export | tail -1)" "0042|16.49"
}

@test "the commands of the writing page work" {
  echo '//BUILD JOB' >build.jcl
  run_page writing
  legacyfs cat work.cckd MY.JCL/BUILD | cmp - build.jcl
}

@test "the commands of the overlays page work" {
  legacyfs create work.cckd --format ibm-pack --device 3350
  mkdir my.jcl; echo '//BUILD JOB CLASS=A' >my.jcl/build; echo note >notes.txt
  legacyfs put -r work.cckd my.jcl /
  same "$(run_page overlays | xargs)" "changed MY.JCL/BUILD added MY.JCL/NOTES added NOTES"
  same "$(legacyfs cat work.cckd MY.JCL/BUILD)" '//BUILD JOB CLASS=B'
}

@test "the commands of the records page work" {
  legacyfs create reel.aws --format ibm-tape
  mount_image reel.aws rw; printf '00417 OSLO ADA\n00500 ROME BOB\n' >mnt/CUSTOMERS; unmount_image
  same "$(run_page records | xargs)" "00417 OSLO ADA 00418 OSLO NEW CUSTOMER"
  same "$(legacyfs cat reel.aws CUSTOMERS | cut -c1-5 | xargs)" "00418 00500"
}

@test "the commands of the format pages work" {
  printf '%-80s' HELLO | iconv -t IBM037 >master.bin
  same "$(run_page formats/tapes)" HELLO
  same "$(run_page formats/level66 | xargs)" "PAYROLL TOTAL 12"
  run_page formats/gcos6
  same "$(legacyfs info cartridge.img --json | jq -r .system)" gcos6-disk
}

@test "the example of the architecture guide compiles" {
  # shellcheck disable=SC2016
  sed -n '/^```cpp$/,/^```$/{/^```/!p}' "$project/docs/architecture.md" >acme.cpp
  c++ -std=c++20 -I "$project" -c acme.cpp
  nm acme.o | grep acme_system
}
