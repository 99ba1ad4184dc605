#!/bin/bash
# Usage: install.sh SOURCE BUILD MPIRUN BUILD_TYPE FLAGS
# Installs, moves the install, and uses it as a stranger would.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cmake --install "$2" --prefix first > /dev/null
mv first "moved here"
prefix="$scratch/moved here"
cp -r "$prefix/share/doc/pddsparse/tutorials" mine
options=(-DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_FLAGS="${5:-}" -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold)
cmake -S mine -B mine/build "${options[@]}"
cmake --build mine/build --target step-3
"$3" -np 3 mine/build/step-3

# deal.II's usual project works in our build type, and is stopped with the remedy in the other.
mkdir usual
cp mine/step-1.cc usual
cat > usual/CMakeLists.txt << 'END'
cmake_minimum_required(VERSION 3.13)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(usual CXX)
find_package(PDDSparse REQUIRED)
add_executable(step-1 step-1.cc)
deal_ii_setup_target(step-1)
target_link_libraries(step-1 PDDSparse::pddsparse)
END
ours=Release other=Debug
[ "$4" != Debug ] || ours=Debug other=Release
if cmake -S usual -B usual/build "${options[@]}" -DCMAKE_BUILD_TYPE=$other 2> refusal; then
  exit 1
fi
grep -F -- "-DCMAKE_BUILD_TYPE=$ours" refusal
cmake -S usual -B usual/build -DCMAKE_BUILD_TYPE=$ours
cmake --build usual/build
usual/build/step-1

"$prefix/bin/pddsparse" "$1/parameter_files/square.prm" --output out
"$prefix/bin/pddsparse-report" out
ldd "$prefix/bin/pddsparse" | grep -F "$prefix"
