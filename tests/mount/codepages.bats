#!/usr/bin/env bats
load ../support/common

# fixed_records ENCODING SIZE LINE...: made by iconv, and filled with blanks.
fixed_records() {
  local line
  for line in "${@:3}"; do
    printf '%s%*s' "$line" "$2" '' | iconv -t "$1" >record
    head -c "$2" record
  done
}

@test "the commands of the code pages page work" {
  # shellcheck disable=SC2016
  sed -n '/^```sh$/,/^```$/{/^```/!p}' "$project/docs/codepages.md" >page.sh
  same "$(bash -euo pipefail page.sh | xargs)" "A日本B d9 85 95 51 85"
}

@test "an edit of mixed text is stored as iconv would store it" {
  fixed_records IBM939 12 'ab東京' '日本語' >names
  mount_image names rw,lrecl=12,codepage=939
  same "$(attribute mnt/names legacyfs.view) $(xargs <mnt/names)" "text ab東京 日本語"
  sed -i s/東京/大阪c/ mnt/names
  run ! bash -c 'echo 日本語日本語 >>mnt/names'
  contains "$(<log)" "takes 14 bytes in code page 939 and the records hold 12"
  run legacyfs unmount mnt
  fixed_records IBM939 12 'ab大阪c' '日本語' | cmp - names
}

@test "any bytes survive an edit of the text view" {
  for page in 930 1399 932 gb18030 1258 utf-8; do
    { printf '\xef\xbb\xbf'; seq 9000 | gzip -n; } >noise
    head -c 8000 noise >data; cp data before
    mount_image data "rw,lrecl=40,view=text,codepage=$page"
    sed -i 1p mnt/data
    unmount_image
    cat <(head -c 40 before) before | cmp - data
  done
}

@test "a stream of mixed text has either line end" {
  printf '日本\nab\n' | iconv -t IBM939 | tr '\045' '\025' >stream
  mount_image stream rw,recfm=STREAM,newline=nl,codepage=939
  echo 東京 >>mnt/stream
  same "$(xargs <mnt/stream)" "日本 ab 東京"
  unmount_image
  same "$(tr '\025' '\045' <stream | iconv -f IBM939 | xargs)" "日本 ab 東京"
}

@test "mixed text with the controls of a printer is text, and packed fields are not" {
  fixed_records CP932 12 $'日本\b\b__' $'東京\b\b__' >printed
  mount_image printed lrecl=12,codepage=932
  same "$(attribute mnt/printed legacyfs.view)" text
  unmount_image
  printf '\x0e\x45\x62\x0f\x00\x00\x12\x3c%.0s' 1 2 3 >packed
  mount_image packed lrecl=8,codepage=930
  same "$(attribute mnt/packed legacyfs.view)" raw
}

@test "records are found, added and removed by keys of double-byte text" {
  fixed_records IBM930 10 '日本 1' '東京 2' >keyed
  mount_image keyed rw,lrecl=10,key=0:6,codepage=930
  records=mnt/.views/records/keyed
  same "$(cat $records/東京)" "東京 2"
  echo '大阪 3' >$records/大阪; rm $records/日本
  same "$(find $records -type f -printf '%f\n' | sort | xargs)" "大阪 東京"
  unmount_image
  same "$(iconv -f IBM930 keyed | xargs -n2 | sort | xargs)" "大阪 3 東京 2"
}

@test "decomposed accents fill a record, and read back composed" {
  fixed_records IBM037 3 abc >short
  mount_image short rw,lrecl=3,codepage=037
  printf 'e\xcc\x81a\xcc\x80u\xcc\x88' >mnt/short
  same "$(cat mnt/short)" éàü
  unmount_image
  fixed_records IBM037 3 éàü | cmp - short
}

@test "a tape of mixed text is extracted and restored" {
  legacyfs create reel.aws --format ibm-tape; echo 'A日本B' >NOTES
  legacyfs put reel.aws NOTES / -o codepage=IBM-930
  legacyfs extract reel.aws out -o codepage=IBM-930
  cmp NOTES out/NOTES
  legacyfs restore out copy.aws
  same "$(records_of copy.aws)" "$(records_of reel.aws)"
}
