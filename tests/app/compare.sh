#!/bin/bash
# Usage: compare.sh NAME.prm COMMAND...
# Runs the file, and compares the status, the messages and the probes with NAME.output.
# With UPDATE=1 it writes NAME.output instead.
set -u
file=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cd "$(dirname "$file")" || exit 1
"$@" "$(basename "$file")" --output "$scratch/out" > "$scratch/stdout" 2> "$scratch/stderr"
status=$?
{
  echo "status $status"
  grep '^pddsparse:' "$scratch/stderr"
  for probes in "$scratch"/out/probes.csv "$scratch"/out/*/probes.csv; do
    [ ! -e "$probes" ] || cut -d, -f"1-$(head -1 "$probes" | grep -q ,z, && echo 5 || echo 4)" "$probes" | tr ',' ' '
  done
} > "$scratch/result"

if [ "${UPDATE:-0}" = 1 ]; then
  cp "$scratch/result" "${file%.prm}.output"
elif ! numdiff --absolute-tolerance=1e-11 --relative-tolerance=1e-5 "${file%.prm}.output" "$scratch/result"; then
  cat "$scratch/stdout" "$scratch/stderr"
  exit 1
fi
