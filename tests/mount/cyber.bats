#!/usr/bin/env bats
load ../support/common

# The blocks and marks of a tape without labels, whatever its framing.
blocks_of() { legacyfs cat "$1" .views/rdw/FILE0001 -o format=unlabeled-tape | sha256sum; }

@test "restore gives back every word of a CYBER dump, library or actual-key file" {
  for image in pfdump.tap modify.tap update.tap random-update.tap actual-key.tap; do
    fixture $image
    legacyfs extract $image out/$image
    legacyfs check $image --manifest out/$image
    legacyfs restore out/$image new-$image
    same "$(blocks_of new-$image)" "$(blocks_of $image)"
  done
  run -1 grep -r SECRET out/pfdump.tap
  echo EDITED >out/pfdump.tap/102/NOTES
  run -6 legacyfs restore out/pfdump.tap edited.tap
  contains "$output" "only stored whole"
  echo EDITED >out/modify.tap/DECK
  run -6 legacyfs restore out/modify.tap edited.tap
  contains "$output" "only stored whole"
}

@test "restore keeps the format, the logical records and the partitions of a CYBER tape" {
  for pair in dumpf.tap: cyber-w.tap: cyber-parts.tap: cyber-wa.tap:fo=wa cyber-w-s.tap:tape=s \
    cyber-s.tap:tape=s,rt=r,bt=e cyber-t.tap:rt=t,lrecl=10,tl=2,count=9:1; do
    image=${pair%%:*}
    options=ro,${pair#*:}
    fixture "$image"
    legacyfs extract "$image" "out/$image" -o "$options"
    legacyfs restore "out/$image" "new-$image"
    legacyfs extract "new-$image" "again/$image" -o "$options"
    diff -r --exclude .legacyfs "out/$image" "again/$image"
  done
  echo 06FOUR >>out/cyber-parts.tap/LIB/PART/A
  legacyfs restore out/cyber-parts.tap edited.tap
  same "$(legacyfs cat edited.tap .views/records/LIB/PART/A/00000002)" 06FOUR
}

@test "ordinary tools make and edit the logical records of a CYBER file" {
  legacyfs create new.tap --format cyber-tape --volume NEW001
  mount_image new.tap rw
  mkdir mnt/LIB
  printf 'ALPHA\nONE\n' >mnt/LIB/ALPHA
  printf 'BETA\nTWO\n' >mnt/LIB/BETA
  sed -i s/ALPHA/FIRST/ mnt/LIB/ALPHA
  cp -a mnt/LIB mnt/COPY
  rm -r mnt/LIB
  unmount_image
  same "$(legacyfs ls -R new.tap | sort | xargs)" "COPY COPY/ALPHA COPY/BETA"
  same "$(legacyfs cat new.tap COPY/ALPHA | xargs)" "FIRST ONE"
}
