# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2034
# What the commands of ./run share: messages, packages and builds.

set -euo pipefail

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
tools=$root/tests/tools
# Below build/, so that a plain "meson setup build" can live beside them.
builds=${V4L2STD_BUILDS:-$root/build/run}
cache=${XDG_CACHE_HOME:-$HOME/.cache}/gst-v4l2std

say() {
  echo "run: $*" >&2
}

die() {
  say "$@"
  exit 1
}

# Prints the packages of the named groups.
list_packages() {
  awk -v groups=" $* " \
    'index(groups, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
    "$tools/packages.txt" | sort -u
}

missing_packages() {
  comm -23 <(list_packages "$@") <(dpkg-query -W \
    -f '${db:Status-Status} ${Architecture} ${Package}\n' |
    awk -v native="$(dpkg --print-architecture)" \
      '$1 == "installed" && ($2 == native || $2 == "all") { print $3 }' |
    sort -u)
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 "$@"
}

# Installs what the machine lacks of the named groups in packages.txt.
need() {
  local missing how=
  if ! command -v apt-get >/dev/null; then
    say "no apt here: install the like of '$*' in $tools/packages.txt yourself"
    return 0
  fi
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      die "as root, run: apt-get install ${missing[*]}"
    how=" through sudo"
  fi
  say "installing$how: ${missing[*]}"
  mkdir -p "$builds"
  apt_get update >&2 || say "apt-get update failed; using the lists at hand"
  apt_get install -y --no-install-recommends "${missing[@]}" \
    >"$builds/apt.log" 2>&1 || die "the installation failed: see $builds/apt.log"
}

# configure NAME [MESON OPTION]...: sets up build/run/NAME, anew if the options
# are not those of the last time.
configure() {
  local folder=$builds/$1 werror=false options
  shift
  [[ -z ${CI:-} ]] || werror=true
  set -- "-Dwerror=$werror" "$@"
  options="$root ${CC:-} $*"
  [[ ! -f $folder/options || $(<"$folder/options") != "$options" ]] || return 0
  rm -rf "$folder"
  mkdir -p "$folder"
  if ! meson setup "$folder" "$root" "$@" >"$folder/setup.log" 2>&1; then
    cat "$folder/setup.log" >&2
    return 1
  fi
  echo "$options" >"$folder/options"
}

# compile NAME [NINJA ARGUMENT]...: prints diagnostics, and progress on a
# terminal.
compile() {
  local folder=$builds/$1
  shift
  if [[ -t 2 ]]; then
    ninja -C "$folder" "$@" >&2
  else
    ninja -C "$folder" --quiet "$@" | sed '/^ninja: \(Entering\|no work\)/d' >&2
  fi
}

configure_fuzz() {
  CC=clang configure fuzz -Dtests=enabled -Doptimization=1 "-Dfuzz=$1" \
    -Db_sanitize=address,undefined -Db_lundef=false \
    '-Dc_args=-g1 -fsanitize=fuzzer-no-link'
}

# Some tests use recordings that are not the project's to ship.
find_samples() {
  if [[ ! -v V4L2STD_SAMPLES && -d $root/../shared/samples ]]; then
    V4L2STD_SAMPLES=$(realpath "$root/../shared/samples")
    export V4L2STD_SAMPLES
  fi
}

# Line tables are enough for a backtrace, and are quicker to write.
configure_test() {
  configure test -Dtests=enabled -Dc_args=-g1
}
