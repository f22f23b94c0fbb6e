#!/usr/bin/env bats
load ../support/common

@test "echo, rm, sed and vim work on the records of an indexed file" {
  legacyfs create disk.img --format gcos6-disk
  printf '[CUSTOMERS]\ndsorg = "indexed"\nkey = "0:5"\naltkey = ["6:4"]\n' >rules
  mount_image disk.img rw,rules=rules
  seq --format '%05.0f OSLO' 3000 >mnt/CUSTOMERS
  records=mnt/.views/records/CUSTOMERS
  echo '04913 ROME' >$records/04913; sed -i s/OSLO/ROME/ $records/00417; rm $records/00002
  vim -u NONE -i NONE -N -es --cmd 'set writebackup backupcopy=no backupskip=' -c s/OSLO/BONN/ -c x $records/00003
  run ! bash -c "echo '00001 AGAIN' >>mnt/CUSTOMERS"
  contains "$output" "File exists"
  sed -i /00004/d mnt/CUSTOMERS
  same "$(cat $records/.key-1/ROME/* | xargs)" "00417 ROME 04913 ROME"
  same "$(head -3 mnt/CUSTOMERS | xargs)" "00001 OSLO 00003 BONN 00005 OSLO"
  find $records -name '0[12]*' -delete
  same "$(find $records -type f | wc -l)" 999
  unmount_image
  legacyfs check disk.img
}

@test "a COBOL program reads what we changed in its relative file, and the reverse" {
  cat >program.cob <<'END'
identification division. program-id. program1.
environment division. input-output section. file-control.
  select slots assign "slots.dat" organization relative access dynamic relative key slot file status state.
data division. file section. fd slots. 01 item pic x(8).
working-storage section. 01 slot pic 99. 01 state pic xx.
procedure division.
  open i-o slots
  if state not = "00" open output slots
    move 2 to slot write item from "two" move 5 to slot write item from "five" move 6 to slot write item from "six"
  else perform until exit read slots next at end exit perform end-read display slot item end-perform.
  close slots. stop run.
END
  cobc -x -free program.cob; ./program
  mount_image slots.dat rw,format=gnucobol-relative,lrecl=8
  same "$(cd mnt/.views/records/slots.dat; grep . -- * | xargs)" "00000002:two 00000005:five 00000006:six"
  echo nine >mnt/.views/records/slots.dat/00000009; rm mnt/.views/records/slots.dat/00000005
  sed -i '/two/d; $s/nine/NINE/' mnt/slots.dat
  unmount_image
  same "$(./program | xargs)" "06six 09NINE"
}
