#!/bin/bash
# Usage: sbatch contrib/slurm.sh CASE.prm OUTPUT_FOLDER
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

messages=$(mktemp)
trap 'rm -f "$messages"' EXIT
# --resume starts afresh if there is no checkpoint yet.
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" pddsparse "$1" --output "$2" --resume \
  --set "Execution/Threads=$SLURM_CPUS_PER_TASK" --set "Execution/Checkpoint interval=600" \
  2> "$messages"
status=$?
cat "$messages" >&2

# A run that failed would fail again, and one that saved nothing would never end.
if [ "$status" = 1 ] && grep -q 'was stopped; --resume goes on' "$messages"; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
