# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2154
# The runner's virtual machine: its modules, its QEMU and its snapshot.
# The caller sets "here", "kernel", "release", "job" and "interactive".

readonly MEMORY=${GUEST_MEMORY:-1536}
# A snapshot fixes the devices, so every machine has this many for shares.
readonly SHARE_SLOTS=24 FIRST_SHARE_SLOT=8
readonly KERNEL_OPTIONS=(console=ttyS0 panic=-1 oops=panic quiet mitigations=off
  no_timer_check tsc=reliable audit=0 cryptomgr.notests init_on_alloc=0
  lsm=capability pci=nomsi nowatchdog
  'initcall_blacklist=jent_mod_init,init_encrypted,tracer_init_tracefs')
# Loaded before the snapshot: what the shares need, what vivid depends on, and
# the drivers of the emulated grabbers. None of them makes a node by itself.
readonly BASE_MODULES=(virtio_pci virtio_console 9pnet_fd 9p
  videobuf2-dma-contig v4l2-dv-timings v4l2-tpg cec vhci-hcd snd-usb-audio
  usbtv em28xx-v4l stk1160 cx231xx-alsa uvcvideo saa7115 tvp5150 cx25840)

# add_module_file FOLDER FILE [OPTIONS], unless it is there or in the snapshot.
add_module_file() {
  local folder=$1 file=$2 name=${2##*/}
  name=${name%.xz}
  if [[ -e $snapshot/initrd.d/guest/$name ]]; then
    [[ -z ${3:-} ]] || die "$name is always loaded: set its options in" \
      "/sys/module/*/parameters"
    return 0
  fi
  [[ ! -e $folder/$name ]] || return 0
  if [[ $file == *.xz ]]; then
    if [[ ! -e ${file%.xz} ]]; then
      xz -dc "$file" >"$file.$$"
      mv "$file.$$" "${file%.xz}"
    fi
    file=${file%.xz}
  fi
  cp "$file" "$folder/$name"
  echo "$name ${3:-}" >>"$folder/modules"
}

# add_module FOLDER NAME|FILE.ko [OPTIONS], after what it depends on.
add_module() {
  local folder=$1 module=$2 options=${3:-} plan files file
  if [[ $module == *.ko ]]; then
    [[ -f $module ]] || die "there is no module file $module"
    for file in $(modinfo -F depends "$module" | tr , ' '); do
      [[ -e $folder/$file.ko ]] || add_module "$folder" "$file"
    done
    add_module_file "$folder" "$module" "$options"
    return
  fi
  # Such as udmabuf, which is built in and has no module's name.
  ! grep -qix "CONFIG_${module//-/_}=y" "$kernel/boot/config-$release" || return 0
  if [[ $module == */* ]] || ! plan=$(modprobe -C /dev/null -d "$kernel" \
    -S "$release" -D "$module" 2>/dev/null); then
    file=$("$here/build-modules" "$module") || exit
    add_module "$folder" "$file" "$options"
    return
  fi
  mapfile -t files < <(sed -n 's/^insmod \(.*[^ ]\) *$/\1/p' <<<"$plan")
  ((${#files[@]})) || return 0 # It is built in.
  for file in "${files[@]::${#files[@]}-1}"; do
    add_module_file "$folder" "$file"
  done
  add_module_file "$folder" "${files[-1]}" "$options"
}

# Prints the PCI address of share number $1.
share_address() {
  printf '0000:00:%02x.0' $((FIRST_SHARE_SLOT + $1))
}

# start_qemu SHARE-MEMORY CPU-SECONDS [OPTION]...: sets "qemu". The machine has
# the folders in "shares", each of which starts with "ro" or "rw".
start_qemu() {
  local memory=$snapshot/memory fifos=${job//,/,,} options i share slot
  local sleep=off input=/dev/null terminal=null
  # Someone who types needs a clock that keeps to the host's when idle.
  ! $interactive || sleep=on input=/dev/tty terminal=stdio,signal=off
  options=(-nodefaults -no-user-config -display none -no-reboot
    -accel tcg -icount "shift=0,sleep=$sleep" -cpu 'Nehalem,+rdrand'
    -machine 'pc,memory-backend=ram' -m "$MEMORY" -object
    "memory-backend-file,id=ram,size=${MEMORY}M,share=$1,mem-path=${memory//,/,,}"
    -kernel "$kernel/vmlinux" -initrd "$snapshot/initrd"
    -append "${KERNEL_OPTIONS[*]}"
    -serial "file:$job/console" -monitor "pipe:$job/monitor"
    # Without ioeventfd, output takes no guest time.
    -device 'virtio-serial-pci,ioeventfd=off'
    -chardev "$terminal,id=terminal" -device 'virtconsole,chardev=terminal'
    -chardev "pipe,id=control,path=$fifos/control"
    -chardev "file,id=stdout,path=$fifos/stdout"
    -chardev "file,id=stderr,path=$fifos/stderr")
  for i in control stdout stderr; do
    options+=(-device "virtserialport,chardev=$i,name=$i")
  done
  for ((i = 0; i < SHARE_SLOTS; i++)); do
    share=${shares[i]:-${shares[0]}}
    share=${share//,/,,}
    [[ $share == rw* ]] || share+=,readonly=on
    printf -v slot %x $((FIRST_SHARE_SLOT + i))
    options+=(
      -fsdev "local,id=share$i,security_model=none,multidevs=remap,path=${share:2}"
      -device "virtio-9p-pci,fsdev=share$i,mount_tag=$i,addr=$slot,disable-modern=on,vectors=0")
  done
  : >"$job/console"
  (
    [[ $2 == unlimited ]] || ulimit -S -c 0 -t "$2"
    # Left behind by a killed runner, it would never end.
    exec setpriv --pdeathsig TERM qemu-system-x86_64 "${options[@]}" "${@:3}" \
      <$input 2>"$job/qemu.log"
  ) &
  qemu=$!
}

stop_qemu() {
  [[ -z $qemu ]] || kill "$qemu" 2>/dev/null || true
  wait
  qemu=
}

# The pipes are held open both ways, so nothing blocks if QEMU never opens them.
open_pipes() {
  mkfifo "$job"/{control,monitor}.{in,out}
  # shellcheck disable=SC2034
  exec {to_guest}<>"$job/control.in" {from_guest}<>"$job/control.out" \
    {to_monitor}<>"$job/monitor.in" {from_monitor}<>"$job/monitor.out"
}

close_pipes() {
  exec {to_guest}>&- {from_guest}>&- {to_monitor}>&- {from_monitor}>&-
  rm "$job"/{control,monitor}.{in,out}
}

# Sets "message" to the guest's next line. Fails if QEMU ends first. It waits
# without reading, since a read that times out drops the start of a line.
receive() {
  until read -r -t 0 -u "$from_guest"; do
    kill -0 "$qemu" 2>/dev/null || read -r -t 0 -u "$from_guest" || return 1
    sleep 0.05
  done
  read -r -t 60 -u "$from_guest" message
}

# migrate COMMAND: the memory is in a file of its own, and is left out.
migrate() {
  printf '%s\n' 'migrate_set_capability x-ignore-shared on' "$1" >&"$to_monitor"
}

print_console() {
  echo "guest: $1; its console follows"
  sed '/terminating on signal\|no active timers/d' "$job/qemu.log"
  tail -n 80 "$job/console"
} >&2

make_initrd() {
  local root=$snapshot/initrd.d path module
  mkdir -p "$root"/{guest,proc,sys,dev,run}
  mkdir -m 1777 "$root/tmp"
  cp "$here/init" "$root/init"
  cp "$(command -v busybox)" "$root/guest/busybox"
  cc -D_GNU_SOURCE -O2 -static -s -o "$root/guest/mount-share" "$here/mount-share.c" ||
    die "could not build mount-share, which needs a static C library"
  for path in /bin /sbin /lib /lib64; do
    [[ ! -L $path ]] || cp -P $path "$root$path"
  done
  for module in "${BASE_MODULES[@]}"; do add_module "$root/guest" "$module"; done
  (cd "$root" && find . | busybox cpio -o -H newc 2>/dev/null) >"$snapshot/initrd"
}

take_snapshot() {
  local interactive=false shares=("ro$job")
  rm -rf "$snapshot"
  echo "guest: booting Linux $release for a snapshot, this once" >&2
  make_initrd
  open_pipes
  # QEMU runs the commands of a migration in its own folder.
  pushd "$snapshot" >/dev/null || exit
  start_qemu on 300
  popd >/dev/null || exit
  if receive && [[ $message == ready ]]; then
    migrate 'migrate "exec:cat >state.new && mv state.new state"'
    echo quit >&"$to_monitor"
    wait "$qemu" || true
  fi
  stop_qemu
  close_pipes
  if [[ ! -s $snapshot/state ]]; then
    print_console "Linux $release did not boot"
    exit "$NO_GUEST"
  fi
  touch "$snapshot/used"
}

# Sets "snapshot" to the folder of a booted machine, and boots one if need be.
find_snapshot() {
  local key lock old
  key=$({
    stat -Lc '%s %Y' "$(command -v qemu-system-x86_64)" "$kernel/vmlinux"
    echo "$MEMORY"
    cat "$here"/{init,machine.sh,mount-share.c}
  } | cksum)
  snapshot=$kernel/snapshot-${key%% *}
  if [[ ! -e $snapshot/used ]]; then
    exec {lock}>"$kernel/lock"
    flock "$lock"
    [[ -e $snapshot/used ]] || take_snapshot
    while read -r old; do rm -rf "${old%/used}"; done \
      < <(find "$kernel"/snapshot-*/used -mtime +7 ! -path "$snapshot/*")
    exec {lock}>&-
  fi
  touch "$snapshot/used"
}

# resume_qemu CPU-SECONDS: the machine's writes never reach the snapshot.
resume_qemu() {
  pushd "$snapshot" >/dev/null || exit
  start_qemu off "$1" -incoming defer
  popd >/dev/null || exit
  migrate 'migrate_incoming "exec:cat state"'
}
