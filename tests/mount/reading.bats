#!/usr/bin/env bats
load ../support/common

mount_sample() { fixture sample.het; mount_image sample.het; }

@test "grep, diff, tail, find and du see each file once and whole" {
  mount_sample
  same "$(grep -r PAYROLL mnt)" "mnt/NOTES:PAYROLL  "
  diff mnt/CARDS <(numbered_lines 2500)
  same "$(tail -1 mnt/cards)" "LINE 2500"
  same "$(find mnt -type f | wc -l)" 5
  same "$(du -k mnt/.views/raw/CARDS | cut -f1)" 196
}

@test "stat equals wc before any read, in each view" {
  mount_sample
  for file in mnt/.views/{auto,text,raw,rdw,print}/*; do
    size=$(stat -c %s "$file")
    same "$size" "$(tr '\0' x <"$file" | wc -c)"
  done
}

@test "cp, tar and rsync copy data, times and attributes" {
  mount_sample
  cp -a mnt by-cp
  mkdir by-tar; tar -S --xattrs -C mnt -c . | tar --xattrs -C by-tar -x
  rsync -aX mnt/ by-rsync
  for copy in by-*; do
    diff -r mnt "$copy"
    same "$(date -r "$copy/CARDS" +%F) $(attribute "$copy/CARDS" lrecl)" "1978-03-21 80"
  done
  same "$(rsync -aX --itemize-changes mnt/ by-rsync)" ""
}

@test "a mapped file reads as a read one does" {
  mount_sample
  # git maps a file of this size to hash it.
  same "$(git hash-object mnt/.views/raw/CARDS)" "$(legacyfs cat sample.het .views/raw/CARDS | git hash-object --stdin)"
}

@test "inode numbers are the same on every mount, and the image is untouched" {
  mount_sample
  first=$(ls -i mnt)
  run ! touch mnt/NEW
  unmount_image; mount_image sample.het
  same "$(ls -i mnt)" "$first"
  cmp sample.het <(make-fixture sample.het)
}

@test "damage fails its own file, after the sound part, and is logged" {
  fixture sample.aws
  dd if=/dev/zero of=sample.aws bs=1000 seek=100 count=2 conv=notrunc status=none
  mount_image sample.aws view=text
  run ! cat mnt/CARDS
  contains "$output" "LINE 1200"
  contains "$output" "Input/output error"
  contains "$(<log)" "CARDS: block"
  grep -q PAYROLL mnt/NOTES
  run -1 legacyfs check sample.aws
}

@test "a change by another program ends in errors" {
  mount_sample
  echo more >>sample.het
  run ! cat mnt/CARDS
  contains "$(<log)" "changed by another program"
}

@test "each code page agrees with iconv" {
  for ((byte = 64; byte < 255; ++byte)); do printf %b "\\x$(printf %x $byte)"; done >bytes
  for page in 037 273 277 278 280 284 285 297 500 871 1047 114{0..9}; do
    same "$(legacyfs cat bytes bytes -o "recfm=U,view=text,codepage=$page")" "$(iconv -f "IBM$page" -t UTF-8 bytes)"
  done
}

@test "hetget reads the same records" {
  fixture sample.aws
  hetupd -b sample.aws sample.het
  hetget -u sample.het notes 2
  cmp notes <(legacyfs cat sample.het .views/raw/NOTES)
}
