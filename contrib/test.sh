#!/bin/bash
# Installs what is missing, builds, and runs the tests. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

contrib/setup.sh "$@"
ctest --test-dir build --output-on-failure
