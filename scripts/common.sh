# shellcheck shell=bash
# What the scripts share. Source it; it sets `root` to the top of the checkout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

die() {
  echo "error: $*" >&2
  exit 1
}

# missing_packages PURPOSE...: those of packages.txt that are not installed.
missing_packages() {
  local package purpose
  while read -r package purpose; do
    [[ $package != \#* && " $* " == *" $purpose "* ]] || continue
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || echo "$package"
  done <"$root/scripts/packages.txt"
}

conda_program() {
  command -v micromamba || command -v mamba || command -v conda
}

# Makes the environment of environment.yml in build/conda, or updates it, and enters it.
enter_conda() {
  local program prefix=$root/build/conda script
  program=$(conda_program) || die "$1; or install micromamba, and the scripts take all from conda-forge"
  if ! cmp -s "$root/environment.yml" "$prefix/environment.yml"; then
    echo "Making the conda environment build/conda"
    rm -rf "$prefix"
    "$program" env create --yes --quiet --prefix "$prefix" --file "$root/environment.yml" >/dev/null ||
      die "the conda environment could not be made"
    cp "$root/environment.yml" "$prefix"
  fi
  export CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH
  set +u # They read variables that may be unset.
  for script in "$prefix"/etc/conda/activate.d/*.sh; do
    # shellcheck source=/dev/null
    source "$script" >/dev/null
  done
  set -u
}

# install_packages PURPOSE...: with apt if that is at hand and METAVIE_PACKAGES is not "conda"; else with conda.
install_packages() {
  local missing as_root=()
  [[ ${METAVIE_PACKAGES-} != own ]] || return 0
  if [[ ${METAVIE_PACKAGES-} == conda ]] || ! command -v dpkg-query >/dev/null; then
    enter_conda "install the equivalents of scripts/packages.txt, and set METAVIE_PACKAGES=own"
    return
  fi
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  local advice="as root, run: apt-get update && apt-get install --no-install-recommends ${missing[*]}"
  if ((EUID != 0)); then
    if ! { command -v sudo >/dev/null && sudo true; }; then
      enter_conda "packages are missing, and sudo is not at hand; $advice"
      return
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get -qq update || echo "warning: the package lists may be out of date" >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 \
    install --no-install-recommends "${missing[@]}" >/dev/null || die "the packages could not be installed; $advice"
}

# One compiler for each core, as far as each has 2 GB.
parallel_jobs() {
  awk -v cores="$(nproc)" '/^MemAvailable:/ { fit = int($2 / 2e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' \
    /proc/meminfo
}

# configure PRESET [FOLDER [OPTION...]]: once, since Ninja reconfigures when it must. FOLDER lies in build/, and has
# the preset's name by default. One that was made for another checkout or conda environment starts afresh.
configure() {
  local name=${2:-$1}
  local folder=$root/build/$name
  if [[ -f $folder/build.ninja && $folder/build.ninja -nt $root/CMakePresets.json ]] &&
    grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$folder/CMakeCache.txt" &&
    grep -qxF "METAVIE_ENVIRONMENT:STRING=${CONDA_PREFIX-}" "$folder/CMakeCache.txt"; then
    return
  fi
  echo "Configuring build/$name"
  cmake -S "$root" --preset "$1" -B "$folder" "${@:3}" --fresh --log-level=WARNING >/dev/null
}

# build FOLDER TARGET
build() {
  cmake --build "$root/build/$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(parallel_jobs)}" --target "$2"
}

# build_release TARGET
build_release() {
  configure release
  build release "$1"
}
