#!/bin/bash
# Runs the formatters and linters. It needs a configured build/.
set -euo pipefail
cd "$(dirname "$0")/.."

files() { git ls-files --cached --others --exclude-standard -- "$@"; }

files '*.h' '*.cc' '*.cu' | xargs clang-format --dry-run --Werror
files '*.sh' .ci/run | xargs shellcheck
files '*.py' | xargs /usr/bin/python3 -m flake8
files 'contrib/*.py' 'report/*.py' |
  MYPYPATH=report xargs /usr/bin/python3 -m mypy --strict --ignore-missing-imports
/usr/bin/python3 contrib/check_includes.py
doxygen docs/Doxyfile

# One check of clang-tidy 14 can crash on a bit-field in a library's template. Such a file gets all
# the other checks.
tidy() {
  local report status=0
  report=$(clang-tidy -p build --config-file=.clang-tidy --quiet "$1" 2>&1) || status=$?
  if [ "$status" -gt 128 ]; then
    echo "$1: clang-tidy crashed, and runs again without bugprone-narrowing-conversions"
    status=0
    report=$(clang-tidy -p build --config-file=.clang-tidy --quiet --checks=-bugprone-narrowing-conversions "$1" 2>&1) || status=$?
  fi
  [ "$status" = 0 ] || { echo "$report"; return 1; }
}
export -f tidy
# Each unit of the build once, and the files that this build leaves out.
units() {
  /usr/bin/python3 -c 'import json; print(*sorted({unit["file"] for unit in json.load(open("build/compile_commands.json"))}), sep="\n")' |
    grep -v '\.cu$\|/gpu_tests.dir/'
  files tests/fuzz/entry.cc 'source/*/no_*.cc'
}
# shellcheck disable=SC2016  # the inner shell expands it
units | xargs -d '\n' -P "$(nproc)" -n 1 bash -c 'tidy "$0"'
echo "The linters found nothing."
