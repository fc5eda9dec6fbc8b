# shellcheck shell=bash
# What scripts/try-package and scripts/try-install share. Source it after common.sh, and set `folder` to a scratch folder.
# shellcheck disable=SC2154

# step TITLE COMMAND...: shows the command's output only if it fails.
step() {
  echo "$1"
  "${@:2}" >"$folder/log" 2>&1 && return
  tail -n 60 "$folder/log" >&2
  die "this step failed: $1"
}

# Nothing of the caller's environment enters, but the way to the mirror.
as_root() {
  env -i PATH=/usr/sbin:/usr/bin HOME=/root DEBIAN_FRONTEND=noninteractive ${http_proxy:+"http_proxy=$http_proxy"} \
    chroot "$folder/system" "$@"
}

# make_system SUITE: a minimal Debian in $folder/system, from the mirror that this machine takes Debian's packages from.
make_system() {
  local source system=$folder/system
  # shellcheck disable=SC2016 # The format is apt's.
  source=$(apt-get indextargets --format '$(CODENAME) $(REPO_URI)' "Origin: Debian" "Identifier: Packages" | sed -nE '/^[a-z]+ /{s///p;q}')
  [[ $source ]] || die "apt knows no mirror of Debian; add one to its sources, and run apt-get update"
  if [[ ! ${http_proxy-} ]]; then
    eval "$(apt-config shell http_proxy Acquire::http::Proxy)"
    export http_proxy
  fi
  step "Making a minimal Debian $1" debootstrap --variant=minbase "$1" "$system" "$source"
  cp /etc/hosts "$system/etc/hosts"
  mount --bind "$system" "$system" # Or nothing within could make mounts of its own.
  mount -t proc proc "$system/proc"
  mount -t sysfs -o ro sysfs "$system/sys"
  mount -t tmpfs tmpfs "$system/dev/shm"
  mount -t devpts -o newinstance,ptmxmode=666 devpts "$system/dev/pts"
}

# in_namespaces COMMAND...: no mount and no process outlives it.
in_namespaces() {
  ((EUID == 0)) || die "debootstrap and chroot need root; run this through sudo"
  install_packages package
  PATH=$PATH:/usr/sbin unshare --mount --pid --kill-child --mount-proc "$@"
}

# Sets `folder` to one that is deleted at the end. /tmp often allows no devices.
make_scratch_folder() {
  folder=$(mktemp --directory --tmpdir="${TMPDIR:-/var/tmp}" metavie-trial.XXXXXX)
  trap 'rm -rf --one-file-system "$folder"' EXIT
}

# expect OUT NAME VALUE: that cross section of the first run is within the default accuracy of the value.
expect() {
  as_user python3 - "$@" <<'END' || die "the answer is wrong"
import json, sys
out, name, expected = sys.argv[1], sys.argv[2], float(sys.argv[3])
run = json.load(open(f"{out}/results.json"))["runs"][0]
found = run["cross_sections"][name]
print(f"  {name}: {found:.6g}, where {expected:.6g} is expected")
sys.exit(not (run["accuracy_met"] and abs(found / expected - 1) < 0.01))
END
}

# try_main_job PREFIX: through the caller's as_user. The values are MSTM's, as in benchmarks/cases/vogel-100/expected.json.
try_main_job() {
  local case_file=$1/share/doc/metavie/examples/spiral-100.json
  step "Solving the spiral on two ranks" as_user metavie run "$case_file" --out spiral --ranks 2
  expect spiral extinction 8068530
  expect spiral absorption 989869
  as_user grep -q "</html>" spiral/report.html || die "the report is not whole"
  step "Solving it from Python" as_user python3 -c \
    'import metavie, sys; metavie.run(sys.argv[1], "imported").plot_layout()' "$case_file"
  expect imported extinction 8068530
}
