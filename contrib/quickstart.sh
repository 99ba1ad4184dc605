#!/bin/bash
# Installs what is missing, builds, and solves the problem of the paper's section 5: by the paper's
# method, and then in one pass.
set -euo pipefail
cd "$(dirname "$0")/.."

TARGET=pddsparse contrib/setup.sh
printf "\nBy the paper's method and with its settings, which takes up to a minute:\n"
build/pddsparse parameter_files/paper.prm --output output/paper --set "Execution/Checkpoint interval=0"
printf "\nIn one pass:\n"
build/pddsparse parameter_files/paper-auto.prm --output output/one-pass
python3 contrib/beside_paper.py output/paper output/one-pass
echo
build/pddsparse-report output/one-pass
echo "Open it in a browser, and go on with docs/first-hour.md."
