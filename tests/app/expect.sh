# shellcheck shell=bash
# For the tests that are scripts. It moves to a scratch folder, which goes at the end.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1

# Usage: expect STATUS WORDS COMMAND...; the words must come exactly once.
expect() {
  "${@:3}" > log 2>&1
  local status=$?
  if [ "$status" != "$1" ] || [ "$(grep -cF -- "$2" log)" != 1 ]; then
    echo "${*:3}: status $status, where $1 and '$2' were due"
    cat log
    exit 1
  fi
}
