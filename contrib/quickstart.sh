#!/bin/bash
# Installs what is missing, builds, and solves the problem of the paper's section 5.
set -euo pipefail
cd "$(dirname "$0")/.."

TARGET=pddsparse contrib/setup.sh
build/pddsparse parameter_files/paper.prm --output output/paper --set "Execution/Checkpoint interval=0"
python3 contrib/beside_paper.py output/paper
