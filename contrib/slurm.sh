#!/bin/bash
# Usage: sbatch [--ntasks-per-node=GPUS --gpus-per-task=1] contrib/slurm.sh CASE.prm OUTPUT_FOLDER [ARGUMENT...]
# Saves five minutes before the time is up, and queues itself again until the run is done.
#SBATCH --job-name=pddsparse
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=16
#SBATCH --cpus-per-task=4
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

output=${2:?give the parameter file and the output folder}
n_cpus=${SLURM_CPUS_PER_TASK:-1}
most_restarts=${PDDSPARSE_MOST_RESTARTS:-20}

# The checkpoints, less what changes when the same work is saved again.
saved_work() {
  grep -rhsv --include=manifest.json '"checksum"\|"state"\|"steps_per_second"\|"trace_number"' "$output"
}

# Pre-emption sends SIGTERM to this shell too, and the job would end before the ranks had saved.
trap '' TERM
messages=$(mktemp)
trap 'rm -f "$messages"' EXIT
saved_before=$(saved_work)

# Without an MPI plugin each task would be a run of its own. Since Slurm 22.05 srun does not inherit
# the count of CPUs. A signal waits until the program has loaded and can take it. --resume starts
# afresh if there is no checkpoint yet.
{
  srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$n_cpus" --wait=120 \
    env --block-signal=USR1,TERM pddsparse "$1" --output "$output" --resume \
    --set "Execution/Threads=$n_cpus" --set "Execution/Checkpoint interval=600" "${@:3}" 2>&1 >&3 |
    tee "$messages" >&2
  status=${PIPESTATUS[0]}
} 3>&1

# A run that failed would fail again.
grep -q 'the run was stopped' "$messages" || exit "$status"
if [ "$(saved_work)" = "$saved_before" ] || ! grep -q -- '--resume goes on' "$messages"; then
  echo "Not queued again, since this job saved no new work; give it more time or more nodes." >&2
elif [ "${SLURM_RESTART_COUNT:-0}" -ge "$most_restarts" ]; then
  echo "Not queued again after $most_restarts restarts; submit it anew to go on." >&2
else
  # This leaves out a job that its user has cancelled, or that Slurm has queued again itself.
  scontrol requeue Incomplete "$SLURM_JOB_ID"
fi
exit "$status"
