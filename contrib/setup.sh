#!/bin/bash
# Installs the Debian packages that are missing, and builds into build/.
# Arguments go to CMake. EXTRA_PACKAGES names more packages to install, and BUILD another folder.
set -euo pipefail
cd "$(dirname "$0")/.."

read -ra packages <<< "g++ cmake ninja-build ccache mold python3-matplotlib openmpi-bin libdeal.ii-dev \
  trilinos-all-dev dpkg-dev file \
  libboost-test-dev libhwy-dev libopenblas-dev libmuparser-dev libtbb-dev zlib1g-dev \
  nlohmann-json3-dev libcli11-dev libgmsh-dev libnetcdf-dev libgdal-dev numdiff ${EXTRA_PACKAGES:-}"

missing=()
for package in "${packages[@]}"; do
  dpkg-query -W -f '${Status}' "$package" 2> /dev/null | grep -q 'ok installed' || missing+=("$package")
done
if [ ${#missing[@]} -gt 0 ]; then
  as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null
fi

build=${BUILD:-build}
generator=(-G Ninja)
[ ! -e "$build/CMakeCache.txt" ] || generator=()
# The default linker takes half a minute over deal.II's libraries, for every program.
linker=(-DCMAKE_{EXE,SHARED}_LINKER_FLAGS=-fuse-ld=mold)
cmake -B "$build" "${generator[@]}" "${linker[@]}" "$@"
cmake --build "$build" --parallel "$(nproc)" --target "${TARGET:-all}"
