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
files '*.cc' | xargs -P "$(nproc)" -n 1 clang-tidy -p build --quiet 2> >(grep -v 'warnings\? generated' >&2)
echo "The linters found nothing."
