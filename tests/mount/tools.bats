#!/usr/bin/env bats
# Everyday commands, signals and full disks, none of which may lose data without a word.
load ../support/common

rescued() { cat state/legacyfs/unsaved-*/*; }
formats_in() { legacyfs ls -lR "$1" | awk '{ print $NF ":" $2 $3 }' | xargs; }

# mount_attached IMAGE: a writable mount whose daemon is $daemon.
mount_attached() {
  legacyfs mount -f "$1" mnt -o rw 3>&- 2>log &
  daemon=$!
  until mountpoint -q mnt; do sleep 0.02; done
}

@test "a signal commits nothing that is open" {
  fixture sample.aws; mount_attached sample.aws
  exec 5>mnt/CARDS 6>>mnt/NOTES
  echo half >&6
  kill "$daemon"
  status=0; wait "$daemon" || status=$?
  exec 5>&- 6>&-
  same "$status $(rescued)" "6 half"
  cmp sample.aws <(make-fixture sample.aws)
}

@test "a forced unmount commits nothing that is open" {
  needs_root
  fixture sample.aws; mount_attached sample.aws
  exec 5>mnt/CARDS
  umount -f -l mnt
  status=0; wait "$daemon" || status=$?
  exec 5>&-
  same "$status" 6
  cmp sample.aws <(make-fixture sample.aws)
}

@test "a redirection commits when its shell closes it, and a thread closes for its process" {
  fixture sample.aws; mount_image sample.aws rw
  run ! bash -c '{ /bin/echo first; echo working >&2; /usr/bin/printf "%0100d\n" 1; } >mnt/CARDS'
  cmp sample.aws <(make-fixture sample.aws)
  python3 - <<'END'
import concurrent.futures, os, subprocess
file = os.open('mnt/NOTES', os.O_WRONLY | os.O_TRUNC)
os.write(file, b'by a ')
os.close(os.dup(file))
assert subprocess.check_output(['legacyfs', 'cat', 'sample.aws', 'NOTES']).startswith(b'A\n')
os.write(file, b'thread\n')
further = os.open('mnt/NOTES', os.O_WRONLY)
concurrent.futures.ThreadPoolExecutor().submit(os.close, file).result()
assert subprocess.check_output(['legacyfs', 'cat', 'sample.aws', 'NOTES']) == b'by a thread\n'
os.write(further, b'BY')
os.execvp('true', ['true'])
END
  unmount_image
  same "$(legacyfs cat sample.aws NOTES)" "BY a thread"
}

@test "tools that save through another file keep the format, the labels and the place" {
  legacyfs create tape.aws --format ibm-tape; mount_image tape.aws rw,recfm=FBA,lrecl=121
  for name in A B C D E Z; do echo one >mnt/$name; done
  unmount_image; mount_image tape.aws rw
  perl -pi -e s/one/two/ mnt/A
  diff <(echo one) <(echo two) | patch -s mnt/B || true
  echo two >outside; mv outside mnt/C
  echo two >outside; install outside mnt/D
  sed -i.OLD s/one/two/ mnt/E
  unmount_image
  same "$(formats_in tape.aws)" "A:FBA121 B:FBA121 C:FBA121 D:FBA121 E:FBA121 E.OLD:FBA121 Z:FBA121"
  same "$(legacyfs cat tape.aws A B C D E E.OLD | xargs)" "two two two two two one"
  hercules_tool hetget -a -s tape.aws last 7
  same "$(<last) $(hetmap tape.aws | sed -n "s/^Dataset Sequence *: '000\(.\)'/\1/p" | uniq | xargs)" "one 1 2 3 4 5 6 7"
}

@test "patch and mkstemp work on a member, and aliases share what is written" {
  fixture sample.cckd; mount_image sample.cckd rw
  echo one >mnt/LIB/ALPHA
  diff <(echo one) <(echo two) >change || true
  exec 5>>mnt/LIB/ALPHA 6>>mnt/LIB/BETA
  /bin/echo first >&5; /bin/echo second >&6
  exec 5>&- 6>&-
  patch -s mnt/LIB/ALPHA change
  scratch=$(mktemp -p mnt/LIB); echo three >"$scratch"; mv "$scratch" mnt/LIB/EMPTY
  unmount_image
  same "$(legacyfs cat sample.cckd LIB/{ALPHA,BETA,EMPTY} | xargs)" "two first second one first second three"
  is_sound_cckd sample.cckd
}

@test "cp -b and mv keep the blocks of a binary file, also between libraries and mounts" {
  printf '\0\6\0\0\1\2\0\7\0\0\3\4\5\0\5\0\0\6' >blocks; printf '\1\1' >new
  legacyfs create tape.aws --format ibm-tape; mkdir other; legacyfs mount tape.aws other -o rw 3>&-
  legacyfs create pack.cckd --format ibm-pack --cylinders 10; mount_image pack.cckd rw,recfm=U,blksize=1000
  mkdir mnt/ONE mnt/TWO; cp blocks mnt/.views/rdw/ONE/U
  cp -b new mnt/ONE/U; mv mnt/ONE/U~ mnt/ONE/U
  mv mnt/ONE/U mnt/.views/text/TWO/U; mv mnt/TWO/U mnt/.views/raw/TWO/U
  cmp blocks <(legacyfs cat pack.cckd .views/rdw/TWO/U)
  mv mnt/TWO/U other/
  unmount_image; legacyfs unmount other
  cmp blocks <(legacyfs cat tape.aws .views/rdw/U)
  same "$(legacyfs ls -R pack.cckd | xargs)" "ONE TWO"
}

@test "a mapping keeps its offsets when a commit trims its lines" {
  fixture sample.aws; mount_image sample.aws rw
  python3 - <<'END'
import mmap
with open('mnt/CARDS', 'r+b') as file, mmap.mmap(file.fileno(), 0) as mapped:
    mapped[4:6] = b'  '
    mapped.flush()
    open('mnt/CARDS').read()
    mapped[14:18] = b'EDIT'
END
  unmount_image
  legacyfs cat sample.aws CARDS | diff - <(numbered_lines 2500 | sed '1s/ 1//; 3s/LINE/EDIT/')
}

@test "a file survives being copied or moved onto itself by another path" {
  fixture sample.aws; mount_image sample.aws rw
  cp mnt/CARDS mnt/.views/auto/CARDS
  echo one >mnt/EMPTY
  run ! mv mnt/EMPTY mnt/.views/records/EMPTY/00000001
  run ! mv mnt/.views/records/CARDS/00000002 mnt/CARDS
  unmount_image
  legacyfs cat sample.aws CARDS EMPTY | diff - <(numbered_lines 2500; echo one)
}

@test "aliases that move to another library stay aliases" {
  fixture sample.cckd; mount_image sample.cckd rw
  mkdir mnt/NEW; mv mnt/LIB/{BETA,ALPHA} mnt/NEW
  unmount_image; mount_image sample.cckd
  same "$(stat -c %h mnt/NEW/ALPHA) $(ls mnt/LIB)" "2 EMPTY"
  same "$(legacyfs ls --json sample.cckd NEW | jq -r '.[].attributes["user.legacyfs.alias"]' | xargs)" "null yes"
}

@test "what a shell was not told is rescued when the disk fills" {
  needs_root
  mkdir small; mount -t tmpfs -o size=400k none small
  make-fixture sample.aws >small/tape; mount_image small/tape rw
  fallocate -l $(($(stat -f -c '%a * %S' small) - 4096)) small/filler
  echo important >>mnt/CARDS
  run -6 unmount_image
  same "$(rescued)" important
  fallocate -l 4096 small/rest
  run -6 mount_image small/tape rw
  contains "$output" "no journal can be kept"
  cmp small/tape <(make-fixture sample.aws)
  umount small
}

@test "a writable mount does not cover its image, and stops when that is renamed" {
  make-fixture sample.aws >mnt/tape
  run -2 mount_image mnt/tape rw
  contains "$output" "would hide"
  mv mnt/tape tape; mount_image tape rw; mv tape moved
  run ! bash -c 'echo x >>mnt/CARDS'
  mv moved tape; echo x >mnt/CARDS
  unmount_image
  same "$(legacyfs cat tape CARDS)" x
}

@test "a user who cannot see other writers is warned" {
  needs_root
  shared=$(mktemp -d); chmod 777 "$shared"
  make-fixture sample.aws >"$shared/tape"; chmod 666 "$shared/tape"; cp "$build/legacyfs" "$shared"
  run -0 setpriv --reuid=65534 --regid=65534 --clear-groups env -u ASAN_OPTIONS -u UBSAN_OPTIONS "$shared/legacyfs" check "$shared/tape" -o rw
  rm -r "$shared"
  contains "$output" "cannot tell whether an emulator"
}

@test "files that options and rules name are found after the daemon has left its directory" {
  mkdir rules; echo '01 R. 05 WORD PIC X(80).' >layout.cpy
  printf '[CARDS]\ncopybook = "layout.cpy"\n' >rules/rules.toml
  fixture sample.aws; mount_image sample.aws rules=rules/rules.toml,COPYBOOK=layout.cpy,nosymfollow,silent
  contains "$(head -1 mnt/.views/jsonl/CARDS)" '"LINE 1"'
  cat mnt/.views/jsonl/EMPTY
}

@test "rsync mirrors a folder of lower-case names, mount after mount" {
  mkdir folder; echo a >folder/notes.txt; echo b >folder/old.txt
  legacyfs create tape.aws --format ibm-tape
  mount_image tape.aws rw; rsync -a --delete-after folder/ mnt/; unmount_image
  rm folder/old.txt; echo c >folder/new.txt
  mount_image tape.aws rw,case=lower; rsync -a --delete-after folder/ mnt/; diff -r folder mnt; unmount_image
  same "$(legacyfs ls tape.aws | xargs)" "NOTES.TXT NEW.TXT"
}

@test "the backup recipe and ctime catch an edit of the same size by another program" {
  fixture sample.aws
  recipe=$(grep -m1 '^rsync ' "$project/docs/backup.md")
  mount_image sample.aws view=rdw; $recipe; before=$(stat -c %z mnt/CARDS); unmount_image
  sleep 0.05; perl -0777 -pi -e 's/\xD3\xC9\xD5\xC5/\xD4\xC9\xD5\xC5/' sample.aws
  mount_image sample.aws view=rdw; $recipe
  cmp mnt/CARDS mirror/CARDS
  [[ $(stat -c %z mnt/CARDS) != "$before" ]]
}

@test "compressed images open as their tools allow, and a bomb fills no disk" {
  fixture sample.aws
  zstd --long=28 <sample.aws >long
  { gzip <sample.aws; printf '\032\032\032'; } >padded
  { bzip2 </dev/null; bzip2 <sample.aws; echo a signature; } >signed
  for image in long padded signed; do legacyfs cat $image CARDS | cmp - <(numbered_lines 2500); done
  contains "$(legacyfs ls signed 2>&1)" "not part of the compressed data"
  needs_root
  mkdir small; mount -t tmpfs -o size=8m none small
  yes | head -c 20M | zstd >bomb
  TMPDIR=$PWD/small run -3 legacyfs ls bomb
  umount small
  contains "$output" "would nearly fill"
}
