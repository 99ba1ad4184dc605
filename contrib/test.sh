#!/bin/bash
# Installs what is missing, builds, and runs the tests. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

EXTRA_PACKAGES="python3-sympy ${EXTRA_PACKAGES:-}" contrib/setup.sh "$@"
ctest --test-dir build --output-on-failure --parallel 2
