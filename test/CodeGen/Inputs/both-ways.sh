#!/usr/bin/env bash
# Compiles with every verifier on, prints the program's result, and runs it back to its start.
# Each `--set NAME=VALUE` goes to the simulator.
set -euo pipefail
program=$(mktemp --suffix=.pal)
trap 'rm -f "$program"' EXIT
flags=()
inputs=()
while (($#)); do
  if [[ $1 == --set ]]; then
    inputs+=("$1" "$2")
    shift
  else
    flags+=("$1")
  fi
  shift
done
rplc -mllvm -rpl-verify-each -mllvm -verify-machineinstrs "${flags[@]}" -o "$program"
pisa-sim --round-trip --max-steps 1000000000 "${inputs[@]}" "$program"
