#!/bin/bash
# Usage: command_line.sh PROGRAM MPIRUN
set -u
program=$1
mpirun=$2
reference=$(realpath "$(dirname "$0")/../../docs/parameters.md")
stored=$(realpath "$(dirname "$0")/../checkpoint")
# shellcheck source=tests/app/expect.sh
. "$(dirname "$0")/expect.sh"

"$program" --print-parameters > defaults.prm
"$program" --print-reference | diff "$reference" - || exit 1
expect 0 "Exit status" "$program" --help
expect 0 "pddsparse 0." "$program" --version
expect 0 "valid" "$program" defaults.prm --validate --output fresh/folder
[ ! -e fresh ] || exit 1
expect 0 "Results are in fresh/folder" "$program" --set "Problem/Source = 1" defaults.prm --output fresh/folder
# Runs side by side share no temporary folder.
TMPDIR=/dev/null expect 0 "Results are in" "$program" defaults.prm --set Problem/Source=1
expect 0 "global reductions" "$mpirun" -np 2 "$program" defaults.prm --set Problem/Source=1 --compare schur,bddc
expect 2 "pddsparse, schur, bddc, global" "$program" defaults.prm --compare schur,feti
expect 2 "no parameter file" "$program"
expect 2 "--bogus" "$program" defaults.prm --bogus
expect 2 "Section/Key=value" "$program" defaults.prm --set Tolerance
expect 2 "absent.prm: cannot read" "$mpirun" -np 2 "$program" absent.prm
expect 2 "cannot write in 'defaults.prm/out'" "$mpirun" -np 2 "$program" defaults.prm --output defaults.prm/out
# Every release must go on from these checkpoints: a complete warm-up, and a mesh with its trace.
cp -r "$stored/format_1" old
expect 0 "paths, 0 steps and" "$program" old/case.prm --output old --resume --verbose
# Format 1 is for cells that a lattice chose, which here take a jump as it comes, and miss a well.
cp -r "$stored/format_1_rough" rough
expect 3 "0 steps and 299,428 from" "$program" rough/case.prm --output rough --resume --verbose
expect 3 "start afresh" "$program" rough/case.prm --output rough --resume
cp -r "$stored/format_2" meshed
expect 0 "DoFs, 0 + " "$program" meshed/case.prm --output meshed --resume --verbose
# A quench that was stopped on its way. Its centre is at 0.225138 in the end.
cp -r "$stored/format_4" quench
expect 0 "going on from t = 0.0" "$program" quench/case.prm --output quench --resume
grep -q "u(0.5, 0.5) = 0.22513" log || exit 1

# A signal saves and stops, and the run goes on from there on other ranks.
slow=(defaults.prm --set Problem/Source=1 --set "Monte Carlo/Warm-up paths=200000" --output slow
  --set "Execution/Checkpoint interval=0.1" --set "Monte Carlo/Stop after=warm-up")
signal_once_saved() {
  "$program" "${slow[@]}" "${@:3}" &
  until [ -e "slow/checkpoint/tallies.$2.bin" ] || ! kill -0 $!; do sleep 0.02; done
  kill "-$1" $!
  wait $!
}
expect 1 "--resume goes on" signal_once_saved TERM 0
expect 2 "unfinished run" "$program" "${slow[@]}"
expect 1 "--resume goes on" signal_once_saved USR1 3 --resume
expect 0 "from the checkpoint" "$mpirun" -np 2 "$program" "${slow[@]}" --resume --verbose
# One pass does the same between its rounds of refinement.
rounds=(defaults.prm --set Problem/Source=1 --set Method/Tolerance=1e-9 --output rounds --verbose
  --set "Decomposition/Subdomain degree=4" --set "Decomposition/Subdomains=40,40")
stop_in_a_later_round() {
  "$program" "${rounds[@]}" &
  until grep -q "iterations: error" log || ! kill -0 $!; do sleep 0.01; done
  kill -TERM $!
  wait $!
}
expect 1 "--resume goes on" stop_in_a_later_round
expect 0 "Largest error bar" "$mpirun" -np 2 "$program" "${rounds[@]}" --resume

# A run that lasts says where it is. mpirun gives its ranks a terminal, and its log must stay plain.
lasting=(defaults.prm --set Problem/Source=1 --set "Monte Carlo/Warm-up paths=1e7" --output lasting
  --set "Execution/Time limit=7" --set "Execution/Checkpoint interval=0")
TERM=xterm "$mpirun" -np 2 "$program" "${lasting[@]}" > log 2>&1
grep -q '^  \[[0-9]* s\] the paths of .*: about .* left$' log && ! grep -q $'[\r\033]' log || exit 1
TERM=xterm script -qc "$(printf '%q ' "$program" "${lasting[@]}" --set "Execution/Time limit=4")" typescript > log
[ "$(grep -c 'paths of' log)" = 1 ] && [ "$(grep -o 'paths of' log | wc -l)" -gt 2 ] || exit 1
CUDA_VISIBLE_DEVICES='' expect 2 "cuda needs a GPU" "$program" defaults.prm --set Execution/Backend=cuda
