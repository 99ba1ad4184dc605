#!/bin/bash
# Usage: kernels.sh PROGRAM [sanitized]
set -u
program=$1

# Usage: expect STATUS WORDS ARGUMENTS...
expect() {
  local log status
  log=$("$program" "${@:3}" 2>&1)
  status=$?
  if [ "$status" != "$1" ] || ! grep -qF -- "$2" <<< "$log"; then
    echo "${*:3}: status $status, where $1 and '$2' were due"
    echo "$log"
    exit 1
  fi
}

expect 0 "Usage" --help
expect 2 "give --check or --benchmark"
expect 2 "no option or back end opencl" --check opencl
expect 2 "--quick is for --benchmark" --check --quick
CUDA_VISIBLE_DEVICES='' expect 1 "cuda has not run on a GPU" --check cuda
expect 0 "| textbook | time steps |" --benchmark --quick
expect 0 "(stand-in on the host) | one pass |" --benchmark --quick stand-in

# It must start on a machine that has only the C library. The sanitizers bring libraries of their own.
if [ "${2:-}" != sanitized ] && ldd "$program" | grep -vE 'linux-vdso|ld-linux|lib(c|m|dl|rt|pthread)\.so'; then
  echo "$program needs the libraries above"
  exit 1
fi
