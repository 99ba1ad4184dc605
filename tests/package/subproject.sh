#!/bin/bash
# Usage: subproject.sh SOURCE
# Configures projects that build us as a part of themselves, and checks the flags that our files get.
set -euo pipefail
source=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Usage: expect FLAG OPENING [ARGUMENTS FOR CMAKE]
expect() {
  rm -rf build
  cat > CMakeLists.txt << END
cmake_minimum_required(VERSION 3.21)
$2
project(theirs CXX)
add_subdirectory([[$source]] pddsparse)
END
  cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DPDDSPARSE_WITH_CUDA=OFF "${@:3}" > /dev/null
  grep '"command"' build/compile_commands.json > commands
  if grep -v -m 1 -F -- " $1 " commands; then
    echo "The command above lacks $1."
    exit 1
  fi
}

usual=$'find_package(deal.II REQUIRED)\ndeal_ii_initialize_cached_variables()'
expect -O3 "$usual" -DCMAKE_BUILD_TYPE=Release
expect -g "$usual" -DCMAKE_BUILD_TYPE=Debug
expect -O1 "$usual" -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_FLAGS_RELEASE=-O1
expect -O3 ""
expect -O3 "" -G Ninja
