#!/bin/bash
# Usage: test.sh [--debug] [ARGUMENTS FOR CMAKE]
# Installs what is missing, builds, and runs the tests. With --debug it does so in build-debug/, with
# the assertions of deal.II, of the standard library and of our inner loops, and with the sanitizers.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ "${1:-}" = --debug ]; then
  shift
  export BUILD=build-debug
  # Without any optimisation the tests would take hours.
  set -- -DCMAKE_BUILD_TYPE=Debug "-DCMAKE_CXX_FLAGS_DEBUG=-O1 -g1" -DPDDSPARSE_SANITIZE=ON "$@"
fi

EXTRA_PACKAGES="python3-sympy chromium-driver python3-selenium ${EXTRA_PACKAGES:-}" contrib/setup.sh "$@"
ctest --test-dir "${BUILD:-build}" --output-on-failure --parallel 2
