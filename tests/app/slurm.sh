#!/bin/bash
# Usage: slurm.sh PROGRAM BATCH_SCRIPT
# Runs the batch script with stand-ins for srun and scontrol.
set -u
program=$1
script=$2
# shellcheck source=tests/app/expect.sh
. "$(dirname "$0")/expect.sh"

mkdir bin
ln -s "$program" bin/pddsparse
# It starts one task. If SIGNAL is set, it sends that once the command in WHEN succeeds.
cat > bin/srun << 'END'
#!/bin/bash
echo "$*" > launch
while [[ $1 == --* ]]; do shift; done
"$@" &
task=$!
if [ -n "${SIGNAL:-}" ]; then
  until eval "$WHEN" || ! kill -0 $task; do :; done
  kill "-$SIGNAL" $task
  # Pre-emption signals the batch script too.
  [ "$SIGNAL" != TERM ] || kill -TERM "$(cat script.pid)"
fi
wait $task
END
printf '#!/bin/bash\necho "scontrol $*"\n' > bin/scontrol
chmod +x bin/srun bin/scontrol
export PATH=$PWD/bin:$PATH SLURM_JOB_ID=42 SLURM_CPUS_PER_TASK=1

printf 'subsection Problem\n set Source = 1\nend\n' > case.prm
job() {
  bash "$script" case.prm "$@" &
  echo $! > script.pid
  wait $!
}
slow=(slow --set "Monte Carlo/Warm-up paths=400000" --set "Monte Carlo/Stop after=warm-up"
  --set "Execution/Checkpoint interval=0.1")
requeue="scontrol requeue Incomplete 42"
was_not_requeued() {
  ! grep scontrol log || exit 1
}

expect 0 "Results are in quick" job quick
was_not_requeued
grep -qe "--mpi=pmix --cpus-per-task=1" launch && grep -q "Threads *= 1" quick/parameters.prm || exit 1
expect 2 "Tolerance" job wrong --set Method/Tolerance=-1
was_not_requeued

SIGNAL=USR1 WHEN='[ -e slow/checkpoint/tallies.0.bin ]' expect 1 "$requeue" job "${slow[@]}"
# While the libraries load, the signal must neither kill the task nor be lost.
# shellcheck disable=SC2016
SIGNAL=USR1 WHEN='[ "/proc/$task/exe" -ef bin/pddsparse ]' expect 1 "saved no new work" job "${slow[@]}"
was_not_requeued
# shellcheck disable=SC2016
has_saved_more='[ -n "$(find slow -name "tallies.*.bin" -newer launch 2> /dev/null)" ]'
SIGNAL=TERM WHEN=$has_saved_more expect 1 "$requeue" job "${slow[@]}"
SLURM_RESTART_COUNT=20 SIGNAL=USR1 WHEN=$has_saved_more expect 1 "after 20 restarts" job "${slow[@]}"
was_not_requeued
expect 0 "from the checkpoint" job "${slow[@]}" --verbose
