#!/bin/bash
# Usage: shared_machine.sh PROGRAM MPIRUN [sanitized]
# Runs that meet other runs, signals, and limits on memory and time.
set -u
program=$1
mpirun=$2
# shellcheck source=tests/app/expect.sh
. "$(dirname "$0")/expect.sh"

printf 'subsection Problem\n set Source = 1\nend\nsubsection Execution\n set Threads = 1\nend\n' > case.prm
endless=(case.prm --set "Method/Scheme=three phases" --set Method/Tolerance=1e-5)

"$program" "${endless[@]}" --output busy > first.log 2>&1 &
first=$!
until [ -s busy/.pddsparse.lock ] || ! kill -0 $first; do sleep 0.02; done
expect 2 "another run is using" "$program" case.prm --output busy
expect 2 "process $first" "$mpirun" -np 2 "$program" case.prm --output busy/../busy --resume
kill -KILL $first
wait $first
rm -rf busy/checkpoint
[ -e busy/.pddsparse.lock ] || exit 1
expect 0 "Results are in" "$program" case.prm --output busy
[ ! -e busy/.pddsparse.lock ] || exit 1

expect 3 "Time limit" "$program" "${endless[@]}" --set "Execution/Time limit=2" --output timed
[ -s timed/summary.json ] || exit 1
# One solve of some minutes, which has no answer to give before its end.
expect 1 "Time limit" timeout 300 "$program" case.prm --set "Execution/Time limit=1" --output cut \
  --set "Problem/Diffusion=2+sin(x*y)" --set Decomposition/Elements=deal.II \
  --set Decomposition/Subdomains=24,24 --set "Decomposition/Subdomain cells=4" \
  --set "Decomposition/Subdomain degree=8"

# The sanitizers reserve terabytes of addresses.
[ "${3:-}" != sanitized ] || exit 0
export OPENBLAS_NUM_THREADS=1
large=(case.prm --set "Decomposition/Subdomains=900,900" --output large)
within_megabytes() {
  prlimit --data="${1}000000" "${@:2}"
}
expect 0 "is free under ulimit -d" within_megabytes 900 "$program" "${large[@]}" --validate
at_start=$((900 - $(sed -n 's/.* and \([0-9]*\) MB is free.*/\1/p' log)))
expect 2 "GB of memory" within_megabytes 900 "$program" "${large[@]}"
expect 2 "for all ranks together" within_megabytes 900 "$mpirun" -np 2 "$program" "${large[@]}"
[ ! -e large ] || exit 1
expect 3 "more memory" within_megabytes $((at_start + 300)) "$program" case.prm --output short \
  --set Method/Tolerance=1e-11 --set "Decomposition/Subdomain degree=2"
[ -s short/solution.pvtu ]
