#!/usr/bin/env bats
load ../support/common

orders() {
  cat >orders.cpy <<'END'
       01  ORDER.
           05  KIND         PIC X.
           05  ORDER-ID     PIC X(3).
           05  FROM.
               10  TOWN     PIC X(4).
           05  TO.
               10  TOWN     PIC X(4).
           05  LINE-COUNT   PIC 9.
           05  ORDER-LINE   OCCURS 0 TO 2 DEPENDING ON LINE-COUNT.
               10  AMOUNT   PIC 9(17)V99.
               10  1ST-FLAG PIC X OCCURS 2.
       01  REMARK.
           05  KIND         PIC X.
           05  :X:-TEXT     PIC X(30).
END
  printf '%s\n' O007OSLOROME21234567890123456789AB0000000000000000005CD \
    "R'); DROP TABLE REMARK; --" 'O008BERN    0' >orders.dat
  options=copybook=orders.cpy,select=KIND,when=O:ORDER,when=R:REMARK
}

@test "cobc and legacyfs agree on the sizes, values and bytes of random records" {
  for dialect in gnucobol microfocus ibm; do
    same "$("$project/tests/programs/random_copybooks.py" $dialect "${LEGACYFS_COBOL_SEED:-1}" 25)" "25 records agree"
  done
}

@test "layout gives each field its offset, size, type and name" {
  orders
  same "$(legacyfs layout orders.cpy -o record=order | sed -n '1p;9,10p' | xargs)" \
    "0 55 record ORDER 13 21 group ORDER-LINE OCCURS 2 DEPENDING ON LINE-COUNT 13 19 zoned AMOUNT 9(17)V99"
  same "$(legacyfs layout orders.cpy --json | jq -c '.fields[-1] | [.offset, .size, .name]')" '[1,30,":X:-TEXT"]'
  echo '05 A PIC Q.' >bad.cpy
  run -2 legacyfs layout bad.cpy
  contains "$output" "line 1: the picture Q"
}

@test "export gives tables that plain SQL can join, with exact values" {
  orders
  same "$(legacyfs export orders.dat out.db -o "$options" --json | jq -r '.tables[] | "\(.name)=\(.rows)"' | xargs)" \
    "ORDER_=2 ORDER_ORDER_LINE=2 ORDER_ORDER_LINE_1ST_FLAG=4 REMARK=1"
  same "$(sqlite3 out.db 'select record_number, ORDER_ID, FROM_TOWN, quote(TO_TOWN), typeof(LINE_COUNT) from ORDER_')" \
    $'1|007|OSLO|\'ROME\'|integer\n3|008|BERN|\'\'|integer'
  same "$(sqlite3 out.db 'select AMOUNT, _1ST_FLAG from ORDER_ORDER_LINE join ORDER_ORDER_LINE_1ST_FLAG
    using (record_number, ORDER_LINE_index) where _1ST_FLAG_index = 2' | xargs)" "12345678901234567.89|B 0.05|D"
  same "$(sqlite3 out.db 'select X_TEXT from REMARK')" "'); DROP TABLE REMARK; --"
  same "$(sqlite3 out.db 'pragma integrity_check; pragma foreign_key_check')" ok
}

@test "export keeps nulls and large numbers, and indexes each key" {
  echo '01 R. 05 ID PIC XX. 05 N PIC 99. 05 BIG PIC X(8) COMP-X. 05 F COMP-1.' >r.cpy
  printf 'BB  \xff\xff\xff\xff\xff\xff\xff\xff\x41\x48\0\0AA07\0\0\0\0\0\0\0\x01\0\0\0\0' >r.dat
  legacyfs export r.dat r.dat out.db -o copybook=r.cpy,codepage=ascii,float=ieee,key=0:4,altkey=1:1
  same "$(sqlite3 out.db 'select ID, quote(N), BIG, F, record_key_1 from R' | xargs)" "AA|7|1|0.0|A BB|NULL|18446744073709551615|12.5|B"
  contains "$(sqlite3 out.db "explain query plan select * from R where ID = 'AA' and N = 7")" "USING INDEX"
  contains "$(sqlite3 out.db "explain query plan select * from R where record_key_1 = 'A'")" "USING INDEX"
}

@test "export indexes the keys that an indexed file has" {
  cat >load.cob <<'END'
identification division. program-id. load.
environment division. input-output section. file-control.
  select parts assign "parts.dat" organization indexed access random record key code-1
    alternate key place source town name-1 with duplicates.
data division. file section. fd parts.
01 part. 05 name-1 pic x(4). 05 code-1 pic 999. 05 qty pic s99 comp-5. 05 town pic x(4).
procedure division. open output parts
  move "BOLT" to name-1 move 417 to code-1 move -3 to qty move "OSLO" to town write part
  move "NAIL" to name-1 move 258 to code-1 move 9 to qty move "BERN" to town write part
  close parts. stop run.
END
  cobc -x -free load.cob; ./load
  legacyfs export parts.dat out.db -o copybook=load.cob
  same "$(sqlite3 out.db 'select * from PART' | xargs)" "1|NAIL|258|9|BERN 2|BOLT|417|-3|OSLO"
  same "$(sqlite3 out.db "select group_concat(c.name) from pragma_index_list('PART') i, pragma_index_info(i.name) c
    group by i.name order by i.name" | xargs)" "CODE_1 TOWN,NAME_1"
}

@test "an export appears whole or not at all" {
  echo '01 R. 05 N PIC 9(5).' >r.cpy
  { seq --format %05.0f 20000; echo 12X45; echo 00007; } >r.dat
  mkdir out
  run ! legacyfs export r.dat out/r.db -o copybook=r.cpy
  contains "$output" "record 20001: N at offset 0 holds the bytes 3132583435"
  same "$(ls -A out)" ""
  (trap '' XFSZ; ulimit -f 64; run ! legacyfs export r.dat out/r.db -o copybook=r.cpy,salvage)
  same "$(ls -A out)" ""
  legacyfs export r.dat out/r.db -o copybook=r.cpy,salvage
  same "$(sqlite3 out/r.db 'select count(*), count(N), sum(N) from R')" "20002|20001|200010007"

  cp out/r.db before.db
  run ! legacyfs export r.dat out/r.db -o copybook=r.cpy,salvage
  contains "$output" "--force"
  run ! legacyfs export r.dat out/r.db -o copybook=r.cpy --force
  cmp out/r.db before.db
  run ! legacyfs export r.dat r.dat -o copybook=r.cpy,salvage --force
  contains "$output" "no SQLite file"
  echo 00001 >r.dat
  legacyfs export r.dat out/r.db -o copybook=r.cpy --force
  same "$(ls -A out) $(sqlite3 out/r.db 'select count(*) from R')" "r.db 1"
}

@test "export shows its progress on a terminal" {
  echo '01 R. 05 N PIC 9(5).' >r.cpy
  seq --format %05.0f 20000 >r.dat
  contains "$(script -qec 'legacyfs export r.dat r.db -o copybook=r.cpy' /dev/null)" "%  "
}

@test "sizes that were cached do not outlive a change to a copied file" {
  echo '01 R. COPY PART.' >r.cpy
  yes ABCDEFG | head -c 900000 >r.dat
  sleep 0.1
  for name in A LONGER-NAME; do
    echo "05 $name PIC X(7)." >part.cpy
    mount_image r.dat copybook=r.cpy,view=csv
    same "$(stat -c %s mnt/r.dat)" $((900000 + ${#name} + 1))
    unmount_image
  done
}
