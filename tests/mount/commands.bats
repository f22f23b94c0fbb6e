#!/usr/bin/env bats
load ../support/common

@test "info, ls and formats print JSON" {
  fixture sample.het
  same "$(legacyfs info sample.het --json | jq -r '.container + " " + .system')" "het ibm-tape"
  same "$(legacyfs ls sample.het --json | jq -r '.[1].name')" NOTES
  legacyfs formats --json | jq -e '.formats | all(.evidence != "")'
  mount_image sample.het
  diff mnt/.views/volume.json <(legacyfs info sample.het --json)
}

@test "exit codes tell the causes apart" {
  fixture sample.aws
  echo letter >letter
  head -c 5000 sample.aws >cut.aws
  run -0 legacyfs check sample.aws
  run -1 legacyfs cat cut.aws CARDS
  run -2 legacyfs ls sample.aws -o veiw=raw
  run -3 legacyfs mount letter mnt
  run -4 legacyfs ls absent
  run -5 legacyfs cat sample.aws ABSENT
}

@test "the installed product mounts through mount(8) and fstab" {
  needs_root
  fixture sample.aws
  DESTDIR=$PWD/root cmake --install "$build" --prefix /usr
  [[ -f root/usr/share/man/man1/legacyfs.1 && -f root/usr/share/bash-completion/completions/legacyfs ]]
  echo "$PWD/sample.aws $PWD/mnt legacyfs noauto,nofail,view=rdw 0 0" >fstab
  # The overlays install it for this mount namespace alone.
  cat >script <<'END'
for folder in bin sbin; do mount -t overlay -o "lowerdir=$PWD/root/usr/$folder:/usr/$folder" none /usr/$folder; done
for how in "-t legacyfs sample.aws mnt" "-t fuse.legacyfs sample.aws mnt" "-T fstab $PWD/mnt"; do
  mount $how
  ls mnt/CARDS; findmnt -no OPTIONS mnt | cut -d, -f1
  umount mnt
done
END
  same "$(unshare --mount sh -e script 3>&- | sort | uniq -c | xargs)" "3 mnt/CARDS 3 ro"
}

@test "an ordinary user mounts and unmounts" {
  needs_root
  home=$(mktemp -d)
  mkdir "$home/mnt"; cp "$build/legacyfs" "$home"; make-fixture sample.aws >"$home/tape"
  mknod -m 666 "$home/fuse" c 10 229; chown -R nobody "$home"
  # Containers often keep /dev/fuse for root; this namespace has it as Debian does.
  cat >script <<END
cd "$home" && mount --bind fuse /dev/fuse
setpriv --reuid nobody --regid nogroup --clear-groups sh -ec \
  './legacyfs mount tape mnt; tail -1 mnt/CARDS; ./legacyfs unmount mnt'
END
  run unshare --mount sh -e script 3>&-
  rm -r "$home"
  same "$output" "LINE 2500"
}

@test "quickstart mounts its sample tape" {
  TMPDIR=$PWD run -0 "$project/mount-helpers/quickstart" 3>&-
  contains "$output" "unmount"
  grep -rq PAYROLL legacyfs-*/mnt
}
