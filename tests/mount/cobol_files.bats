#!/usr/bin/env bats
load ../support/common

setup_file() { cobc -x -free -o "$BATS_FILE_TMPDIR/stock" "$project/tests/programs/stock.cob"; }

stock() { "$BATS_FILE_TMPDIR/stock" "$@"; }

# items FIRST STEP LAST [SEED]: most are in OSLO, some have no badge, and a few fill several pages.
items() {
  seq "$1" "$2" "$3" | awk -v seed="${4:-1}" 'BEGIN { srand(seed) } {
    printf "%c%c%05d-%s%-6s", 65 + int(rand() * 26), 97 + int(rand() * 26), $1,
      rand() < 0.7 ? "OSLO" : sprintf("T%03d", rand() * 999), $1 % 5 ? sprintf("b%05d", 99999 - $1) : ""
    for (size = rand() < 0.02 ? 1000 + rand() * 7000 : 2 + rand() * 40; size > 0; --size) printf "."
    print ""
  }'
}

# The program finds just the records of ./expected, by each key, and Berkeley DB finds no fault.
has_expected_items() {
  for file in stock.dat stock.dat.?; do db_verify -q "$file"; done
  stock number | cmp - expected
  by_number() { LC_ALL=C sort -k1.3,1.7; }
  stock town | by_number | cmp - expected
  stock grade | by_number | cmp - expected
  stock badge | by_number | cmp - <(grep -v '^.\{12\} ' expected)
  legacyfs check stock.dat
}

@test "a GnuCOBOL indexed file is read as its program reads it" {
  items 1 1 3000 | shuf --random-source="$project/README.md" | sed 's/^/+/' | stock change
  items 1 3 3000 | sed 's/^/-/' | stock change
  stock number >expected
  mount_image stock.dat
  cmp mnt/stock.dat expected
  cd mnt/.views/records/stock.dat
  same "$(cat 00002)" "$(head -1 "$OLDPWD/expected")"
  same "$(find .key-1/OSLO -type l | wc -l)" "$(grep -c OSLO "$OLDPWD/expected")"
  same "$(find .key-2 -type l | wc -l)" 1600
  same "$(cat ".key-3/$(cut -c1,2,9-12 00002)/00002")" "$(cat 00002)"
  cd "$OLDPWD"
  has_expected_items
}

@test "GnuCOBOL and db_verify accept what we saved over an indexed file" {
  items 1 2 1200 | sed 's/^/+/' | stock change
  for round in "2 3 2000 2" "5 41 1500 4" "1 1 600 5"; do
    # shellcheck disable=SC2086 # four arguments
    items $round >expected
    legacyfs put stock.dat expected /stock.dat -o format=gnucobol-indexed,lrecl=9000
    has_expected_items
  done
  items 1 2 600 | sed 's/^/-/' | stock change
  items 1501 1 2000 | sed 's/^/+/' | stock change
  { sed -n 2~2p expected && items 1501 1 2000; } >kept
  mv kept expected
  has_expected_items
}

@test "single records of a GnuCOBOL file are inserted, rewritten and deleted" {
  items 1 1 200 | sed 's/^/+/' | stock change
  mount_image stock.dat rw
  records=mnt/.views/records/stock.dat
  echo 'Zz00777-OSLOnew777..' >$records/00777
  echo 'Zz00003-OSLOnew003....' >$records/00003
  rm $records/00004
  run ! cp <(echo 'Zz00778-OSLOnew777..') $records/00778
  sed -i 's/^\(..00009-\)..../\1PISA/' mnt/stock.dat
  cp mnt/stock.dat expected
  run legacyfs unmount mnt
  contains "$(cat log)" "allows no duplicates"
  same "$(cut -c3-12 expected | grep -E '0000[349]|0077[78]' | xargs)" "00003-OSLO 00009-PISA 00777-OSLO"
  has_expected_items
  same "$(stock town | grep OSLO | grep ^Zz | cut -c3-7 | tail -1)" 00777
}

@test "btrees of any page size and byte order stay sound as they grow and shrink" {
  for layout in "512 4321" "65536 1234"; do
    read -r size order <<<"$layout"
    rm -f tree.db*
    printf '%s\n' 00001 xx00001-OSLO | db_load -T -t btree -c db_pagesize="$size" -c db_lorder="$order" tree.db
    printf '%s\n' OSLO '00001\00\00\00\01' |
      db_load -T -t btree -c db_pagesize="$size" -c db_lorder="$order" -c duplicates=1 tree.db.1
    for round in "1 1 900 2" "850 1 899 3" "7 1 7 4"; do
      # shellcheck disable=SC2086 # four arguments
      items $round >expected
      legacyfs put tree.db expected /tree.db -o format=gnucobol-indexed,lrecl=9000,key=2:5,altkey=8:4
      db_verify -q tree.db
      db_verify -q tree.db.1
      db_dump -p tree.db | sed -n 's/^ //p' | sed -n 2~2p | cmp - expected
      same "$(db_dump -p tree.db.1 | grep -c '^ OSLO')" "$(grep -c OSLO expected || true)"
    done
  done
}

@test "the files of an index show only through the file that they belong to" {
  items 1 1 50 | sed 's/^/+/' | stock change
  mkdir shelf
  cp stock.dat* shelf
  same "$(legacyfs ls shelf | xargs)" stock.dat
  legacyfs check shelf
  legacyfs extract shelf copy
  stock number | cmp - copy/stock.dat/stock.dat
  run -3 legacyfs ls shelf/stock.dat.2
  contains "$output" "whose records are in shelf/stock.dat"

  gzip shelf/*
  same "$(legacyfs ls shelf | xargs)" stock.dat.gz
  same "$(legacyfs ls shelf/stock.dat.gz .views/records/stock.dat.gz/.key-2 | wc -l)" 40
}

@test "a GnuCOBOL relative file needs no option" {
  cat >program.cob <<'END'
identification division. program-id. program1.
environment division. input-output section. file-control.
  select slots assign "slots.dat" organization relative access dynamic relative key slot.
data division. file section. fd slots. 01 item pic x(8).
working-storage section. 01 slot pic 99.
procedure division.
  open output slots
  move 1 to slot write item from "one" move 5 to slot write item from "five"
  close slots. stop run.
END
  cobc -x -free program.cob && ./program
  mount_image slots.dat rw
  echo three >mnt/.views/records/slots.dat/00000003
  unmount_image
  same "$(legacyfs cat slots.dat -o format=gnucobol-relative,lrecl=8 | xargs)" "one three five"
}
