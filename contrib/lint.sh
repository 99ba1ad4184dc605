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

# Each unit of the build once, and the files that this build leaves out.
units() {
  /usr/bin/python3 -c 'import json; print(*sorted({unit["file"] for unit in json.load(open("build/compile_commands.json"))}), sep="\n")' |
    grep -v '\.cu$\|/gpu_tests.dir/'
  files 'source/*/no_*.cc'
}
# Version 14 crashes on deal.II's headers, and 19 rejects Trilinos's. Of the two warnings, one is of GCC's
# flags, and the other is in Boost.
units | xargs -d '\n' -P "$(nproc)" -n 1 clang-tidy-16 -p build --config-file=.clang-tidy --quiet \
  --extra-arg=-Wno-{unknown-warning-option,enum-constexpr-conversion}
echo "The linters found nothing."
