#!/bin/bash
# Usage: install.sh SOURCE BUILD MPIRUN
# Installs, moves the install, and uses it as a stranger would.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cmake --install "$2" --prefix first > /dev/null
mv first "moved here"
prefix="$scratch/moved here"
cp -r "$prefix/share/doc/pddsparse/tutorials" mine
cmake -S mine -B mine/build -DCMAKE_PREFIX_PATH="$prefix"
cmake --build mine/build --target step-1 step-3 --parallel 2
"$3" -np 3 mine/build/step-1
mine/build/step-3

"$prefix/bin/pddsparse" "$1/parameter_files/square.prm" --output out
"$prefix/bin/pddsparse-report" out
ldd "$prefix/bin/pddsparse" | grep -F "$prefix"
