#!/bin/bash
# Usage: command_line.sh PROGRAM MPIRUN
set -u
program=$1
mpirun=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1

# Usage: expect STATUS WORDS COMMAND...; the words must come exactly once.
expect() {
  "${@:3}" > log 2>&1
  local status=$?
  if [ "$status" != "$1" ] || [ "$(grep -cF -- "$2" log)" != 1 ]; then
    echo "${*:3}: status $status, where $1 and '$2' were due"
    cat log
    exit 1
  fi
}

"$program" --print-parameters > defaults.prm
expect 0 "Exit status" "$program" --help
expect 0 "pddsparse 0." "$program" --version
expect 0 "valid" "$program" defaults.prm --validate --output fresh/folder
[ ! -e fresh ] || exit 1
expect 0 "Results are in fresh/folder" "$program" --set "Problem/Source = 1" defaults.prm --output fresh/folder
expect 0 "global reductions" "$mpirun" -np 2 "$program" defaults.prm --set Problem/Source=1 --compare schur,bddc
expect 2 "pddsparse, schur, bddc, global" "$program" defaults.prm --compare schur,feti
expect 2 "no parameter file" "$program"
expect 2 "--bogus" "$program" defaults.prm --bogus
expect 2 "Section/Key=value" "$program" defaults.prm --set Tolerance
expect 2 "absent.prm: cannot read" "$mpirun" -np 2 "$program" absent.prm
expect 2 "cannot write in 'defaults.prm/out'" "$mpirun" -np 2 "$program" defaults.prm --output defaults.prm/out
CUDA_VISIBLE_DEVICES='' expect 2 "cuda needs a GPU" "$program" defaults.prm --set Execution/Backend=cuda
