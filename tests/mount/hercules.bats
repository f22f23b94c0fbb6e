#!/usr/bin/env bats
load ../support/common

@test "packs that Hercules makes read alike in every container" {
  seq --format 'LINE %-75.0f' 5000 | tr -d '\n' | iconv -t IBM037 >cards
  for device in 2311 2314 3330 3340 3350 3375 3380 3390; do
    printf 'TEST01 %s 20\nMY.CARDS SEQ cards CYL 13 1 0 PS FB 80 3120\n' "$device" >control
    rm -f plain.ckd zlib.cckd bzip2.cckd
    hercules_tool dasdload control plain.ckd 0
    hercules_tool dasdcopy -q -z plain.ckd zlib.cckd
    hercules_tool dasdcopy -q -bz2 plain.ckd bzip2.cckd
    for image in plain.ckd zlib.cckd bzip2.cckd; do
      legacyfs cat "$image" MY.CARDS | diff - <(numbered_lines 5000)
    done
  done
}

@test "a pack that is split over files opens from any of them" {
  fixture sample.ckd
  cylinder=40960
  { head -c 17 sample.ckd; printf '\1\1\0'; tail -c +21 sample.ckd | head -c $((492 + 2 * cylinder)); } >pack_1.ckd
  { head -c 17 sample.ckd; printf '\2\0\0'; head -c 492 /dev/zero; tail -c $((6 * cylinder)) sample.ckd; } >pack_2.ckd
  contains "$(dasdls pack_1.ckd 2>&1 0>/dev/null)" LIB
  for image in pack_1.ckd pack_2.ckd; do
    legacyfs cat "$image" LIB/ALPHA | diff - <(numbered_lines 25)
  done
  legacyfs check pack_2.ckd pack_1.ckd
  rm pack_2.ckd
  run ! legacyfs ls pack_1.ckd
  contains "$output" "pack_2.ckd"
}

@test "statfs gives the pack's space and tar keeps aliases as links" {
  fixture sample.cckd
  mount_image sample.cckd
  same "$(stat -f -c '%b %a' mnt)" "$(((80 * 3625 + 511) / 512)) $((62 * 3625 / 512))"
  contains "$(tar -C mnt -c LIB | tar -tv)" "LIB/BETA link to LIB/ALPHA"
}
