#!/bin/bash
# Usage: fuzz.sh [SECONDS]
# Fuzzes our parsers with libFuzzer, after contrib/setup.sh. It needs clang and libclang-rt-dev.
# An input that fails is left in build/fuzz; once the fault is fixed, keep it in tests/fuzz/corpus.
set -euo pipefail
cd "$(dirname "$0")/.."

mkdir -p build/fuzz/corpus
parsers=(source/base/text{,_file}.cc source/settings/{keys,settings,statements,values}.cc
  source/expression/*.cc source/problem/{field,wall_ids,text_grid,grid_files,grid_layouts}.cc
  source/checkpoint/manifest.cc tests/fuzz/entry.cc)
flags=(-std=c++17 -O1 -g -Iinclude "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all -DOMPI_SKIP_MPICXX)
read -ra mpi <<< "$(mpicxx --showme:compile)"
# shellcheck disable=SC2016  # the inner shell expands these
printf '%s\n' "${parsers[@]}" | xargs -P "$(nproc)" -I '{}' sh -c \
  'file=$1; shift; ccache clang++ "$@" -c "$file" -o "build/fuzz/$(basename "$file").o"' - '{}' "${flags[@]}" "${mpi[@]}"
clang++ "${flags[@]}" build/fuzz/*.o -o build/fuzz/parsers -Lbuild/source -Wl,-rpath,"$PWD/build/source" \
  -lpddsparse -lmuparser -ltbb -lz

ASAN_OPTIONS=detect_odr_violation=0 build/fuzz/parsers -max_total_time="${1:-60}" -timeout=5 -max_len=2000 \
  -artifact_prefix=build/fuzz/ build/fuzz/corpus tests/fuzz/corpus
